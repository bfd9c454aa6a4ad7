// A runner that searches a folder for `.js` files would skip a renamed test in silence.

import { memoize } from '../../src/core/collections.js';
import { TOOLS } from '../../src/tools/index.js';
import { packagesOf, type Tool } from '../../src/tools/tool.js';
import type { Package, Project } from '../project/discover.js';
import { isOlderThan } from '../project/tool-uses.js';
import { isTest } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** The package's test runner, if it finds only tests that end in `.js`. */
function runnerOfJsFiles({ tools }: Project, owner: Package): Tool | undefined {
  return TOOLS.find((tool) => {
    const since = tool.tests?.anyExtensionSince;
    if (since === undefined || tools.useOf(tool, owner).runs.length === 0) return false;
    return since === 'never' || isOlderThan(owner, packagesOf(tool)[0] ?? '', since);
  });
}

export function detectTestRunners(
  { project, modules, textMentions, usersOf }: ProjectGraph,
  constraints: Constraints,
): void {
  const runnerOf = memoize((owner: Package) => runnerOfJsFiles(project, owner)?.name);
  const named = new Set(textMentions.flatMap(({ role, targets }) => (role === 'command' ? targets : [])));
  for (const module of modules.values()) {
    const isFoundBySearch = isTest(module) && usersOf(module).length === 0 && !named.has(module.path);
    const runner = isFoundBySearch ? runnerOf(module.package) : undefined;
    if (runner !== undefined) constraints.keepName(module, `${runner} finds only tests that end in .js.`);
  }
}
