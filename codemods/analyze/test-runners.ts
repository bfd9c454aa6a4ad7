// A runner that searches a folder for `.js` files would pass over a renamed test without a word.

import { memoize } from '../../src/core/collections.js';
import type { Package } from '../project/discover.js';
import { scriptsOf, commandWordsOf, isOlderThan } from '../project/tools.js';

import type { Constraints } from './constraints.js';
import { isTest, type ProjectGraph } from './graph.js';

/** The first release of each that also finds `.cjs` and `.mjs`, if there is one. */
const FINDS_ANY_ENDING = new Map([
  ['mocha', '7.1.0'],
  ['tap', '15.0.0'],
  ['ava', '3.0.0'],
  ...['jasmine', 'jasmine-node', 'nodeunit', 'vows', 'lab', 'expresso', 'tad'].map(
    (name) => [name, undefined] as const,
  ),
]);

function runnerOfOneEnding(owner: Package): string | undefined {
  const commands = new Set(scriptsOf(owner).flatMap(commandWordsOf));
  const found = [...FINDS_ANY_ENDING].find(
    ([name, since]) => commands.has(name) && (since === undefined || isOlderThan(owner, name, since)),
  );
  return found?.[0];
}

export function detectTestRunners({ modules, textMentions, usersOf }: ProjectGraph, constraints: Constraints): void {
  const runnerOf = memoize(runnerOfOneEnding);
  const named = new Set(textMentions.flatMap(({ role, targets }) => (role === 'command' ? targets : [])));
  for (const module of modules.values()) {
    const isFoundBySearch = isTest(module) && usersOf(module).length === 0 && !named.has(module.path);
    const runner = isFoundBySearch ? runnerOf(module.package) : undefined;
    if (runner !== undefined) constraints.keepName(module, `${runner} finds only tests that end in .js.`);
  }
}
