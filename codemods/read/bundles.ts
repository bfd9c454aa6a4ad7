import { generatedBecause } from '../project/file-roles.js';

const SMALLEST_SKIPPED = 50_000;

function namesOtherFile(text: string): boolean {
  // A bundle may list the specifiers that it has resolved, each with the number of its module.
  const bundled = new Set(Array.from(text.matchAll(/[{,]"(\.[^"\n]*)":\d/g), ([, specifier]) => specifier));
  const relative = text.matchAll(/\b(?:require\s*\(|from|import\s*\(?)\s*['"](\.[^'"\n]*)/g);
  return [...relative].some(([, specifier]) => !bundled.has(specifier));
}

/** A large library or bundle that names no other file and leaves the process alone. Parsing it would tell nothing. */
export function isSelfContainedBundle(name: string, text: string): boolean {
  return (
    text.length > SMALLEST_SKIPPED &&
    generatedBecause(name, text) !== undefined &&
    !/\bprocess\.env\.\w+\s*=[^=]|^(?:import|export)\b/m.test(text) &&
    !namesOtherFile(text)
  );
}
