// What the text of a site's scripts shows about a global, before any of them has been analysed.

import { memoize } from '../../../src/core/collections.js';
import type { Script } from '../project/model.js';

import { literalPattern } from './names.js';

export interface GlobalFacts {
  /** The global is never reassigned, so a parameter that copies it can be dropped. */
  isAssignedOnce: (name: string) => boolean;
  /** Only one place defines the global, so the guard in `App || …` is never true. */
  isDefinedOnce: (name: string) => boolean;
}

export const NO_FACTS: GlobalFacts = { isAssignedOnce: () => false, isDefinedOnce: () => false };

/** `isWhole` means that the site has no other scripts, such as remote ones. */
export function readGlobalFacts(scripts: Script[], isWhole: boolean): GlobalFacts {
  const own = scripts.flatMap(({ role, text }) => (role === 'third-party' ? [] : [text])).join('\n');
  const all = scripts.map(({ text }) => text).join('\n');
  const count = (code: string, name: string, pattern: string): number =>
    code.match(
      new RegExp(
        pattern.replaceAll('NAME', () => literalPattern(name)),
        'g',
      ),
    )?.length ?? 0;
  // `App = App || {}` and `App || (App = {})` give no second value.
  const write = String.raw`(?<![\w$.])(?:\w+\.)?NAME\s*=(?!=|\s*(?:\w+\.)?NAME\s*(?:\|\||=)|\s*\{\s*\}\s*\))`;
  const definition = String.raw`(?<![\w$])NAME\s*(?:=(?!=)|:)|\b(?:function|class)\s+NAME\b|["']NAME["']`;
  return {
    isAssignedOnce: memoize((name: string) => count(own, name, write) <= 1 && !own.includes('noConflict')),
    isDefinedOnce: (name) => isWhole && count(all, name, definition) === 1,
  };
}
