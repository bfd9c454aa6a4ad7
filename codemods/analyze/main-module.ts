// `require.main` is undefined when the program is an ES module. Its path can still be had from the command line.

import { reachable } from '../../src/core/collections.js';
import { isWritten, memberOf, type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { isTest, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

interface MainPath {
  node: Node;
  kind: 'path' | 'filename';
}

function mainPathAt(reference: Node): MainPath | undefined {
  const main = memberOf(reference);
  const node = main && propertyName(main) === 'main' ? memberOf(main) : undefined;
  const kind = node && !isWritten(node) ? propertyName(node) : undefined;
  return node && (kind === 'path' || kind === 'filename') ? { node, kind } : undefined;
}

/**
 * Each `require.main.filename` and `require.main.path`, if they are all that the module asks of `require.main`, and if
 * only the project's own programs load it. Those are started from a file, so `process.argv[1]` names one.
 */
export function mainPathsOf(graph: ProjectGraph, constraints: Constraints, module: Module): MainPath[] {
  const { loader, syntax } = module;
  if (!loader.readsMain || constraints.of(module).kept || syntax.text.includes('mainModule')) return [];
  const found = loader.requireApi.filter(({ member }) => member === 'main').map(({ node }) => mainPathAt(node));
  const isInProgram = (user: Module): boolean => {
    const { isRun, isPublic, externalConsumer } = constraints.of(user);
    return !isPublic && !externalConsumer && !isTest(user) && (isRun || graph.usersOf(user).length > 0);
  };
  const isWrapped = graph.project.tools.inUse(module.package, (tool) => tool.programVariable).length > 0;
  const isReplaceable = !isWrapped && [...reachable([module], graph.usersOf)].every(isInProgram);
  return isReplaceable && found.every((each) => each !== undefined) ? found : [];
}
