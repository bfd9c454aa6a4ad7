// A tool that loads one module its own way, to stub what it requires or to look into it, needs that module as CommonJS.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { reachable } from '../../src/core/collections.js';
import type { Tool } from '../../src/tools/tool.js';
import { reasonAt } from '../plan/reasons.js';
import { hasVersion } from '../project/tool-uses.js';
import { isTest, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

interface StubbedLoad {
  referrer: Module;
  target: Module;
  tool: Tool;
  call: TSESTree.CallExpression;
}

/** Whether each key of the call's stubs is written in its own file, where a rename is carried into it. */
function seesStubKeys({ usersOf, dependenciesOf }: ProjectGraph, { referrer, call }: StubbedLoad): boolean {
  const [, stubs] = call.arguments;
  const isLiteral =
    stubs?.type === T.ObjectExpression && stubs.properties.every((each) => each.type === T.Property && !each.computed);
  const mayShareStubs = usersOf(referrer).length > 0 || dependenciesOf(referrer).some(isTest);
  return !stubs || isLiteral || !mayShareStubs;
}

export function keepStubbedTarget(graph: ProjectGraph, constraints: Constraints, load: StubbedLoad): void {
  const { project, dependenciesOf } = graph;
  const { referrer, target, call } = load;
  const { name, loaderHook: hook } = load.tool;
  const isIn = (releases: string | undefined): boolean =>
    releases === 'all' || (releases !== undefined && hasVersion(target.package, name, releases) === true);

  const why = `${project.nameOf(referrer.path)} loads it through ${name}`;
  const cause = { ...reasonAt('loader-hook', undefined, `${why}, which works only on CommonJS.`), file: target.path };
  constraints.keepFormat(target, cause);
  if (!isIn(hook?.cjsReleases)) constraints.keepName(target, `${why}.`);
  if (isIn(hook?.stackReleases))
    constraints.keepFormat(referrer, reasonAt('loader-hook', call, `This version of ${name} mocks only for CommonJS.`));

  const mayEdit = hook?.ignoresSpecifiers ?? (hook?.stubKeysFrom !== undefined && seesStubKeys(graph, load));
  const message = `${name} loads it along with ${project.nameOf(target.path)}, and only as CommonJS.`;
  for (const module of isIn(hook?.deepReleases) ? reachable([target], dependenciesOf) : [target]) {
    constraints.keepFormat(module, { ...reasonAt('loader-hook', undefined, message), cause });
    // Otherwise its specifiers have to go on matching keys that cannot be edited.
    if (!mayEdit) constraints.add({ kind: 'keep-bytes', on: module });
    // A stub takes the place of what `require` gives, and has no `.default`.
    for (const on of dependenciesOf(module)) constraints.add({ kind: 'keep-exports', on, consumer: 'require' });
  }
}
