// https://vitest.dev/guide/mocking/modules
// Vitest runs what is imported itself, and leaves what is required to Node. A module that is loaded both ways runs twice.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../../src/core/collections.js';
import { isReassigned } from '../../../src/core/syntax/bindings.js';
import { ancestorsOf, dottedName, enclosingFunction } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { jest } from '../../../src/tools/jest.js';
import { vitest } from '../../../src/tools/vitest.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import { loaderPatchIn } from '../../analyze/require-hooks.js';
import type { Runtime } from '../../analyze/runtime.js';
import { keyOf, refusal } from '../../decide/interop.js';
import { reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isFixturePath } from '../../project/file-roles.js';
import { isTest, type Load, localName, type Module } from '../../read/module.js';
import { resolveTarget } from '../../read/targets.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';

/** Whether a second copy could be told from the first. */
function hasState(graph: ProjectGraph, module: Module): boolean {
  const { syntax, exports } = module;
  const objects = [
    T.ArrayExpression,
    T.ObjectExpression,
    T.NewExpression,
    T.ClassDeclaration,
    T.ClassExpression,
  ].flatMap((type) => syntax.all(type));
  return (
    objects.some(
      (node) =>
        !enclosingFunction(node) &&
        !(node.type === T.ObjectExpression && exports.assignments.some(({ right }) => right === node)),
    ) ||
    syntax.bindings.top.variables.some(isReassigned) ||
    graph.requirersOf(module).some(({ usage }) => usage.writes.size > 0 || (usage.whole && usage.members.size > 0))
  );
}

/** It has always run the `import` statements of TypeScript as imports, and gives it `require` whatever "type" says. */
const RUNTIME: Runtime = { name: 'Vitest', lacks: [], traits: ['keepsImportSemantics', 'ignoresPackageType'] };

/** `vi.hoisted` runs before any `createRequire` of the file could, so such a test goes on using Vitest's own `require`. */
const WITH_OWN_REQUIRE: Runtime = { name: 'Vitest', lacks: [], traits: ['keepsModuleVariables'] };

function isInHoistedCall({ node }: Load): boolean {
  return [...ancestorsOf(node)].some(
    (each) => each.type === T.CallExpression && /^vi\.(?:hoisted|mock)$/.test(dottedName(each.callee) ?? ''),
  );
}

function testsOf({ project, modules }: ProjectGraph): Module[] {
  const runsVitest = memoize(
    (owner: Package) => project.tools.useOf(vitest, owner).allRuns.length > 0 || project.isLeaving(jest, owner),
  );
  return [...modules.values()].filter(
    (module) => runsVitest(module.package) && isTest(module) && !isFixturePath(localName(module)),
  );
}

function assignRuntimes({ graph, constraints }: AnalysisContext): void {
  for (const test of testsOf(graph)) {
    if (test.language === 'ts') constraints.runIn(test, RUNTIME);
    else if (test.requires.some(isInHoistedCall)) constraints.runIn(test, WITH_OWN_REQUIRE);
  }
}

/** The modules that a test mocks for imports alone. One that a helper's patch of the loader names is mocked both ways. */
function mockedForImports(graph: ProjectGraph, test: Module): string[] {
  const patches = graph.dependenciesOf(test).filter(loaderPatchIn);
  return test.syntax.all(T.CallExpression).flatMap(({ callee, arguments: [first] }) => {
    const specifier = dottedName(callee) === 'vi.mock' ? staticString(first) : undefined;
    if (
      specifier === undefined ||
      patches.some(({ syntax }) => syntax.all(T.Literal).some(({ value }) => value === path.parse(specifier).name))
    )
      return [];
    return keyOf(
      resolveTarget({ project: graph.project, aliases: () => undefined }, test.path, specifier, 'require'),
      specifier,
    );
  });
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const keep = (load: Load, code: ReasonCode, why: string): void => {
    constraints.add({ kind: 'keep-require', on: load, reason: refusal(code, load, why) });
  };
  const tests = testsOf(graph).filter(({ language }) => language === 'ts');
  for (const module of loadedFrom(graph, constraints, tests))
    if (module.language === 'ts') constraints.keepName(module, 'Vitest does not compile .cts files.');
  for (const test of testsOf(graph)) {
    for (const load of test.requires.filter(isInHoistedCall))
      keep(load, 'load-order', 'Vitest runs it before the imports');
    const mocked = mockedForImports(graph, test);
    for (const { requires } of mocked.length > 0 ? loadedFrom(graph, constraints, [test]) : []) {
      for (const load of requires.filter(
        ({ form, target, specifier }) => form === 'require' && mocked.includes(keyOf(target, specifier)),
      ))
        keep(
          load,
          'loader-hook',
          `it passes by a \`vi.mock\` in ${graph.project.nameOf(test.path)}, which an import would not`,
        );
    }
  }
}

/** Only the decisions tell which calls of `require` remain, so a module that would run twice takes another attempt. */
function rewrite({ analysis, decisions, failures }: RewriteContext): void {
  const { constraints, loadTime, moduleOf } = analysis;
  const stays = (load: Load): boolean =>
    load.form === 'require' &&
    (decisions.conversions.get(load.module)?.loads.get(load)?.kind ?? 'require') === 'require';
  const targetsOf = (load: Load): Module[] => loadTime.modulesLoadedBy(load);
  const imported = reachable(testsOf(analysis), (module) => [
    ...module.requires.filter((load) => !stays(load)).flatMap(targetsOf),
    ...module.imports.flatMap(({ target }) => moduleOf(target) ?? []),
  ]);
  const roots = [...imported].flatMap(({ requires }) => requires.filter(stays).flatMap(targetsOf));
  const message = 'A `require` that stays loads it, and Vitest would give an `import` a second copy.';
  for (const module of loadedFrom(analysis, constraints, roots)) {
    if (
      module.language === 'ts' ||
      !imported.has(module) ||
      constraints.of(module).needsRequire ||
      !hasState(analysis, module)
    )
      continue;
    failures.push(
      { kind: 'keep-format', on: module, reason: reasonAt('loader-hook', undefined, message) },
      { kind: 'keep-required', on: module },
    );
  }
}

export const vitestMigration: ToolMigration = { assignRuntimes, constrain, rewrite };
