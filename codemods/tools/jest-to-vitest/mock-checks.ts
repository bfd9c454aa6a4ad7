// Vitest mocks and resets only what is imported through it. What is required, or loaded by a package, passes it by.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { exportedNamesOf } from '../../../src/core/syntax/module-syntax.js';
import { enclosingFunction } from '../../../src/core/syntax/nodes.js';
import { packageAround } from '../../project/package-around.js';
import { bindingsOf } from '../../read/usage.js';

import { regExpOf } from './file-patterns.js';
import { suitesOf } from './jest-configs.js';
import { manualMockFor, nameOfManualMock } from './mock-factories.js';
import { difference, Obstacle } from './obstacle.js';
import type { PlannedLoad, Resolved } from './planned-modules.js';
import { objectOf } from './read-settings.js';
import type { MoveContext } from './test-editor.js';

/** They work without Jest's `jest` object and its runtime. */
const WORKS_WITHOUT_JEST =
  /^(?:@jest\/globals|@testing-library\/jest-dom|jest-(?:extended|diff|matcher-utils|mock|get-type|worker|docblock|axe|serializer-.*|snapshot-serializer-.*))$/;

export function needsJest(specifier: string): boolean {
  const name = splitPackageSpecifier(specifier)?.name ?? '';
  return /\bjest\b/.test(name) && !WORKS_WITHOUT_JEST.test(name);
}

/** The packages that a file in `__mocks__` replaces in every test, which Jest did without a call. */
export function implicitMocksOf({ move, modules, loaded }: MoveContext): Resolved[] {
  const loads = loaded.flatMap(modules.loadsOf).filter(({ target, own }) => !own && target.kind !== 'builtin');
  return move.manualMocks.flatMap((file) => loads.find(({ specifier }) => specifier === nameOfManualMock(file)) ?? []);
}

function obstacleAt({ modules }: MoveContext, { file, node }: PlannedLoad, message: string): Obstacle {
  return new Obstacle(file, message, modules.offsetOnDisk(file, node));
}

/** A manual mock has to be a module with the default export, if any, that the importers take. */
function checkManualMock(context: MoveContext, mocked: Resolved, loads: PlannedLoad[]): void {
  const { modules } = context;
  const mock = manualMockFor(context, mocked);
  if (mock === undefined || !modules.isModule(mock)) return;
  const { program } = modules.syntaxOf(mock);
  const names = [
    ...exportedNamesOf(modules.syntaxOf(mock)),
    ...(program.body.some(({ type }) => type === T.ExportDefaultDeclaration) ? ['default'] : []),
  ];
  const isOneValue = modules.isDefault({ ...mocked, own: mock });
  for (const load of loads.filter(({ key }) => key === mocked.key)) {
    const taken = bindingsOf(load, modules.syntaxOf(load.file).bindings).flatMap(({ imported }) => imported ?? []);
    const missing = taken.find((name) => !names.includes(name) && (name === 'default' || isOneValue));
    if (missing !== undefined)
      throw obstacleAt(
        context,
        load,
        `This import takes \`${missing}\`, which ${context.analysis.project.nameOf(mock)} would not export.`,
      );
  }
}

function usesModule({ target }: PlannedLoad, { target: mocked, specifier }: Resolved): boolean {
  if (target.kind !== 'package') return false;
  if (mocked.kind === 'builtin')
    return new RegExp(String.raw`['"](?:node:|graceful-)?${mocked.name}['"]`).test(readText(target.path));
  const { dependencies, peerDependencies } = packageAround(target.path)?.manifest ?? {};
  return dependsOn({ dependencies, peerDependencies }, specifier);
}

/** A mock that no load names is meant for a path that is computed. */
function checkUnnamed({ modules }: MoveContext, test: string, loads: PlannedLoad[]): void {
  const mock = modules
    .mockCallsOf(test)
    .find(({ kind, key }) => kind === 'mock' && !loads.some((load) => load.key === key));
  if (
    mock &&
    modules.loadedFrom([test]).some((file) => /\brequire(?:\.resolve)?\((?!\s*['"])/.test(modules.syntaxOf(file).text))
  )
    throw new Obstacle(
      test,
      'No import names this module, and Vitest would not mock it for a `require`.',
      modules.offsetOnDisk(test, mock.node),
    );
}

function checkTest(context: MoveContext, test: string, implicit: Resolved[]): void {
  const { move, modules, notes, analysis } = context;
  const roots = [test, ...move.setUpFiles];
  const calls = modules.loadedFrom(roots).flatMap(modules.mockCallsOf);
  const mocks = calls.filter(({ kind }) => kind === 'mock');
  const isReplaced = (mock: (typeof mocks)[number]): boolean =>
    (mock.factory ?? manualMockFor(context, mock)) !== undefined &&
    !calls.some(({ kind, key }) => kind === 'actual' && key === mock.key);
  const replaced = new Set(mocks.filter(isReplaced).map(({ key }) => key));
  const loads = modules.loadedFrom(roots, replaced).flatMap(modules.loadsOf);
  const mocked = [...mocks, ...implicit];
  const resets = calls.some(({ kind }) => kind === 'reset' || kind === 'isolate');
  for (const load of loads.filter(({ form }) => form === 'require' || form === 'import-equals')) {
    const behind = [load, ...modules.loadedFrom(load.own ? [load.own] : []).flatMap(modules.loadsOf)];
    const passed = mocked.find(({ key }) => behind.some((each) => each.key === key));
    const name = analysis.project.nameOf(test);
    if (passed)
      throw obstacleAt(
        context,
        load,
        `This \`require\` stays, and would pass by the mock of '${passed.specifier}' in ${name}.`,
      );
    if (resets && load.own && (load.file !== test || enclosingFunction(load.node)))
      throw obstacleAt(context, load, `This \`require\` stays, and Vitest would not load it afresh for ${name}.`);
  }
  checkUnnamed(context, test, loads);
  for (const mock of [...mocks.filter(({ factory }) => !factory), ...implicit]) checkManualMock(context, mock, loads);
  for (const mock of modules.mockCallsOf(test).filter(({ kind, own }) => kind === 'mock' && !own)) {
    const user = loads.find((load) => !mocked.some(({ key }) => key === load.key) && usesModule(load, mock));
    const message = `Vitest does not apply this mock inside the package ${user?.specifier ?? ''}, which gets the real '${mock.specifier}'.`;
    if (user) notes.push(difference(test, message, modules.offsetOnDisk(test, mock.node)));
  }
}

export function checkMocks(context: MoveContext): void {
  const { move, modules, loaded } = context;
  const mappers = suitesOf(move.configs).flatMap((config) =>
    Object.entries(objectOf(config.settings.moduleNameMapper)).flatMap(([pattern, to]) =>
      to === '$1' ? [] : regExpOf(config, pattern),
    ),
  );
  for (const load of loaded.flatMap(modules.loadsOf)) {
    const { form, specifier, own } = load;
    if (!own && needsJest(specifier)) throw obstacleAt(context, load, `The package ${specifier} needs Jest.`);
    if (form === 'require' && mappers.some((each) => each.test(specifier)))
      throw obstacleAt(context, load, 'This `require` stays, and Vitest applies aliases only to imports.');
  }
  const implicit = implicitMocksOf(context);
  // One `require` in a function keeps others as they are, so that is the one to report.
  const requiresLate = (test: string): number =>
    Number(modules.loadsOf(test).some(({ form, own, node }) => form === 'require' && own && enclosingFunction(node)));
  for (const test of move.tests.toSorted((a, b) => requiresLate(b) - requiresLate(a)))
    checkTest(context, test, implicit);
}
