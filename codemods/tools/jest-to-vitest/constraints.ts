// What the tests need of the migration once Vitest runs them. It hoists `vi.mock` as Babel did, and waits for the rest.

import fs from 'node:fs';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { reachable } from '../../../src/core/collections.js';
import { ancestorsOf, contains, enclosingFunction, isFunction } from '../../../src/core/syntax/nodes.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import type { Runtime } from '../../analyze/runtime.js';
import { refusal } from '../../decide/interop.js';
import { isTest, type Module } from '../../read/module.js';
import { isSuiteCallback } from '../../read/test-callbacks.js';
import { type MockCall, mockCallsIn, mockedBy, readMockCalls, targetKey } from '../jest/mock-calls.js';
import { firstStubIn } from '../jest/native-mocks.js';

import type { Move } from './move.js';

const FOR_TYPESCRIPT: Runtime = { name: 'Vitest', lacks: [], traits: ['keepsImportSemantics'] };

/** It compiles a test whatever "type" says. */
const ONLY_IN_VITEST: Runtime = { name: 'Vitest', lacks: [], traits: ['ignoresPackageType'] };

export function snapshotFileOf(test: string): string {
  return path.join(path.dirname(test), '__snapshots__', `${path.basename(test)}.snap`);
}

/** Whether the call acts only on what is loaded after it. */
export function actsInPlace({ kind, isHoisted, node }: MockCall): boolean {
  if (kind !== 'mock' && kind !== 'unmock') return kind === 'reset' || kind === 'isolate';
  return !isHoisted || node.parent.parent?.type !== T.Program;
}

/** ts-jest ran each import where it stood, so a variable that is set above one may be meant for it. */
function setsGlobals({ syntax }: Module, end = Infinity): boolean {
  return /\b(?:process\.env|global|globalThis)\b[\w.]*\s*=[^=]/.test(syntax.text.slice(0, end));
}

function placeLoads({ graph, constraints, testLoads }: AnalysisContext, file: Module, resetsModules: boolean): void {
  const { syntax, requires } = file;
  const calls = readMockCalls(syntax);
  const users = [...reachable([file], graph.usersOf)];
  const along = [...loadedFrom(graph, constraints, users)].filter((each) => each === file || isTest(each));
  const isChangedLater = resetsModules || along.some((each) => readMockCalls(each.syntax).some(actsInPlace));
  const firstChange = Math.min(
    ...[firstStubIn(syntax), ...calls.filter(actsInPlace).map(({ node }) => node)].map((node) =>
      node && !enclosingFunction(node) ? node.range[0] : Infinity,
    ),
  );
  if (!constraints.of(file).isPublic && users.every((user) => user === file || isTest(user)))
    testLoads.mayAwait.add(file);
  // Vitest waits for a factory and for a suite by itself, so the `await` before these calls is taken out again.
  const suites = syntax.all(T.CallExpression).filter((call) => call.arguments.some(isSuiteCallback));
  for (const node of [...calls.map((call) => call.node), ...(isChangedLater ? suites : [])])
    testLoads.waitingCalls.add(node);
  for (const load of requires) {
    const { node, timing, target } = load;
    const isInFactory = calls.some(({ factory }) => factory && contains(factory, node));
    const isLate = timing === 'lazy' ? isChangedLater : firstChange < node.range[0];
    const mocksBuiltin = calls.some((call) => actsInPlace(call) && call.specifier === load.specifier);
    if (isInFactory || (isLate && (target.kind !== 'builtin' || mocksBuiltin)))
      testLoads.inPlace.set(load, refusal('loader-hook', load, 'it has to run after a mock is set up'));
    else if (timing === 'lazy' && !load.inTry && !setsGlobals(file))
      if ([...ancestorsOf(node)].filter(isFunction).every(isSuiteCallback)) testLoads.hoistable.add(load);
  }
}

function constrainManualMock({ graph, constraints, testLoads }: AnalysisContext, mock: Module): void {
  const mocked = mockedBy(graph, mock);
  constraints.keepName(mock, 'Vitest pairs it with a module by name.');
  if (typeof mocked === 'object') {
    constraints.keepName(mocked, 'Vitest pairs it with its mock by name.');
    testLoads.standIns.set(mock, mocked);
    return;
  }
  // It has to give all that the imports of the real package take.
  const names = [...graph.modules.values()]
    .flatMap(({ loads }) => loads.filter(({ specifier }) => specifier.replace(/^node:/, '') === mocked))
    .filter(({ node: { parent } }) => parent.type !== T.VariableDeclarator || parent.id.type !== T.Identifier)
    .flatMap(({ usage }) => [...usage.members]);
  constraints.add({ kind: 'export-names', on: mock, names, withDefault: true });
}

/** A `require` passes a mock by, so one of a mocked module becomes an import even where it stands in a function. */
function hoistMockedLoads({ graph, testLoads }: AnalysisContext, testFiles: Module[], loaded: Set<Module>): void {
  const mocked = new Set(testFiles.flatMap(mockCallsIn(graph)).map(targetKey));
  for (const load of [...loaded].flatMap(({ requires }) => requires))
    if (load.timing === 'lazy' && load.target.kind === 'builtin' && mocked.has(targetKey(load)))
      testLoads.hoistable.add(load);
}

export function constrainTests(context: AnalysisContext, move: Move): void {
  const { graph, constraints } = context;
  const modulesOf = (files: string[]): Module[] => files.flatMap((file) => graph.modules.get(file) ?? []);
  const roots = modulesOf([...move.tests, ...move.setUpFiles, ...move.manualMocks]);
  const loaded = loadedFrom(graph, constraints, roots);
  const testFiles = [...loaded].filter((module) => roots.includes(module) || isTest(module));
  const resetsModules = move.configs.some(({ settings }) => settings.resetModules === true);
  for (const file of testFiles) {
    const lastImport = file.syntax.all(T.ImportDeclaration).at(-1);
    if (file.language === 'ts' && !setsGlobals(file, lastImport?.range[0] ?? 0))
      constraints.runIn(file, FOR_TYPESCRIPT);
    if (file.language === 'js' && roots.includes(file) && graph.usersOf(file).length === 0)
      constraints.runIn(file, ONLY_IN_VITEST);
    placeLoads(context, file, resetsModules);
  }
  hoistMockedLoads(context, testFiles, loaded);
  for (const test of modulesOf(move.tests)) {
    const why = fs.existsSync(snapshotFileOf(test.path)) ? 'Its snapshots are stored under its name.' : undefined;
    constraints.keepName(test, why ?? 'Vitest finds this test by its name.');
  }
  for (const mock of modulesOf(move.manualMocks)) constrainManualMock(context, mock);
  for (const file of modulesOf(move.globalFiles)) {
    constraints.withdrawGuesses(file);
    constraints.add({ kind: 'keep-exports', on: file, consumer: 'import' });
  }
}
