import path from 'node:path';

import type { Alias, Settings } from '../project/settings.js';

import { isRelative } from './specifier.js';

function replace({ find }: Alias, specifier: string, replacement: string): string | undefined {
  if (find instanceof RegExp) return specifier.search(find) === -1 ? undefined : specifier.replace(find, replacement);
  if (find.length > 1 && find.endsWith('$')) return specifier === find.slice(0, -1) ? replacement : undefined;
  const matches = specifier === find || specifier.startsWith(find.endsWith('/') ? find : `${find}/`);
  if (!matches) return undefined;
  const separator = find.endsWith('/') && !replacement.endsWith('/') ? '/' : '';
  return replacement + separator + specifier.slice(find.length);
}

function anchor(root: string, target: string): string[] {
  if (isRelative(target)) return [path.resolve(root, target)];
  // To Vite, `/src` is in the project.
  return target.startsWith('/') && !target.startsWith(root) ? [path.join(root, target), target] : [target];
}

/** The absolute paths or package specifiers that the first matching alias gives. Undefined if none matches. */
export function expandAlias({ root, aliases }: Settings, specifier: string): string[] | undefined {
  const alias = aliases.find((each) => replace(each, specifier, '') !== undefined);
  return alias?.replacements.flatMap((replacement) =>
    anchor(root, replace(alias, specifier, replacement) ?? specifier),
  );
}
