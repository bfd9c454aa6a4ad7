// A runner that searches a folder for `.js` files would skip a renamed test in silence.

import { memoize } from '../../src/core/collections.js';
import { TOOLS } from '../../src/tools/index.js';
import type { Package, Project } from '../project/discover.js';
import { isTest } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** Each of the package's test runners that misses some extension, with a test for the files that it finds. */
function limitsOf({ tools }: Project, owner: Package): { name: string; finds: (file: string) => boolean }[] {
  return TOOLS.flatMap((tool) => {
    const { anyExtensionSince: since, noCjsSince, extensionOptions = [] } = tool.tests ?? {};
    const use = since === undefined ? undefined : tools.useOf(tool, owner);
    if (since === undefined || !use?.runs.length) return [];
    const listed = [
      ...use.runs.flatMap(({ valuesOf }) =>
        valuesOf(...extensionOptions.map((name) => `--${name}`)).map(({ value }) => value),
      ),
      ...use.settings(...extensionOptions).flatMap((setting) => setting.strings()),
    ].flatMap((value) => value.split(','));
    const finds = (file: string): boolean => {
      if (since === 'never' || use.isOlderThan(since)) return false;
      if (listed.length > 0) return listed.some((extension) => file.endsWith(extension.replace(/^\.?/, '.')));
      return !file.endsWith('.cjs') || noCjsSince === undefined || use.isOlderThan(noCjsSince);
    };
    return [{ name: tool.name, finds }];
  });
}

export function detectTestRunners(
  { project, modules, textMentions, usersOf }: ProjectGraph,
  constraints: Constraints,
): void {
  const limitsIn = memoize((owner: Package) => limitsOf(project, owner));
  const named = new Set(textMentions.flatMap(({ role, targets }) => (role === 'command' ? targets : [])));
  for (const module of modules.values()) {
    const isFoundBySearch = isTest(module) && usersOf(module).length === 0 && !named.has(module.path);
    for (const { name, finds } of isFoundBySearch ? limitsIn(module.package) : [])
      constraints.keepName(module, `${name} would not find the test under another extension.`, finds);
  }
}
