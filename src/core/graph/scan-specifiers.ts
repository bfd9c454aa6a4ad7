import { parse as lex } from 'es-module-lexer';

import type { Script } from './component-scripts.js';

export interface Scan {
  /** Every specifier that may be loaded along with the module. */
  specifiers: string[];
  /** False when it takes a syntax tree to tell which of them really are. */
  isExact: boolean;
}

const REQUIRE_CALL = /(?<![\w$.])require\s*\(\s*(?:(['"])([^'"\\\n]*)\1\s*\))?/g;
// A type-only import is matched only to be passed over.
const IMPORT_LIKE =
  /\b(?:import|export)\s+type\s*\{[\w$\s,]*\}\s*from|\b(?:from|import)\s*(?:\/\*.*?\*\/\s*)?(?=(['"])(.*?)\1)/g;

function lexImports(code: string): string[] | undefined {
  try {
    const [imports] = lex(code);
    return imports.flatMap((entry) =>
      entry.type === 'dynamic' || entry.type === 'import-meta' || entry.typeOnly || entry.phase ? [] : entry.specifier,
    );
  } catch {
    return undefined;
  }
}

/** A quick look at a module, without a syntax tree. Undefined when it could miss a specifier. */
export function scanSpecifiers({ code, isTypeScript, hasJsx }: Script): Scan | undefined {
  // The lexer does not know JSX. Matching the text finds too much there, but misses nothing.
  const lexed = hasJsx ? undefined : lexImports(code);
  const specifiers = lexed ?? Array.from(code.matchAll(IMPORT_LIKE)).flatMap((match) => match[2] ?? []);
  let isExact = lexed !== undefined && !isTypeScript;

  if (code.includes('require')) {
    for (const [, , specifier] of code.matchAll(REQUIRE_CALL)) {
      if (specifier === undefined) return undefined;
      specifiers.push(specifier);
      isExact = false;
    }
  }
  return { specifiers, isExact };
}
