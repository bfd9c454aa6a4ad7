// When Jest runs ES modules, a mock acts only on the imports that run after it. This finds the loads that have to wait
// for one, and the mocks that cannot be carried over.
// https://jestjs.io/docs/ecmascript-modules#module-mocking-in-esm

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { groupBy, memoize, reachable } from '../../../src/core/collections.js';
import {
  ancestorsOf,
  contains,
  enclosingFunction,
  isDiscarded,
  isFunction,
  lastName,
  type Node,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { jest } from '../../../src/tools/jest.js';
import type { Constraints } from '../../analyze/constraints.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import type { TestLoads } from '../../analyze/test-loads.js';
import { refusal } from '../../decide/interop.js';
import { isTest, type Load, localName, type Module } from '../../read/module.js';
import { asyncChangeFor, isSuiteCallback } from '../../read/test-callbacks.js';
import { usageOf } from '../../read/usage.js';
import { isPlainObject, resultsOf } from '../mocks/factories.js';

import { mockCallsIn, mockedBy, type ResolvedMockCall, targetKey } from './mock-calls.js';
import { isSetUpFile, jestModeOf } from './runtime.js';
import { isJestTestName, jestSetUpOf } from './set-up.js';

const STUBBING_METHODS = /^(?:spyOn|replaceProperty|useFakeTimers|mock(?:Return|Resolved|Rejected|Implementation)\w*)$/;

/** The first stub that a file sets up as it loads. */
export function firstStubIn(syntax: Syntax): Node | undefined {
  return syntax
    .all(T.CallExpression)
    .find((call) => STUBBING_METHODS.test(lastName(call.callee) ?? '') && !enclosingFunction(call));
}

/** The mocks of the files that Jest runs as ES modules. */
export class NativeMocks {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly callsIn: (module: Module) => ResolvedMockCall[];
  readonly files: Module[];

  constructor(graph: ProjectGraph, constraints: Constraints) {
    this.#graph = graph;
    this.#constraints = constraints;
    this.callsIn = mockCallsIn(graph);
    this.files = graph.scripts.filter((module) => jestModeOf(constraints, module) === 'native');
  }

  /** The module, and all that it may load. */
  readonly loadedBy = memoize((module: Module): Set<Module> => {
    const named = this.callsIn(module).flatMap(({ mocked }) => mocked ?? []);
    return loadedFrom(this.#graph, this.#constraints, [module, ...named]);
  });

  /** All that shares a registry with the file. A helper's calls act for the tests that load it, and a setup file's for all. */
  loadedAlong(file: Module): Module[] {
    if (isSetUpFile(this.#graph, file)) return this.files;
    return [...reachable([file], this.#graph.usersOf)].flatMap((user) => [...this.loadedBy(user)]);
  }

  /** The packages that a file in `__mocks__` replaces without being asked. */
  readonly #mockedPackages = memoize(
    () => new Set(this.files.map((module) => mockedBy(this.#graph, module)).filter((each) => typeof each === 'string')),
  );

  /** A load for each such package that the test needs, and that it does not name in a call of its own. */
  implicitMocksOf(test: Module): Load[] {
    if (this.#mockedPackages(undefined).size === 0 || !isJestTestName(localName(test))) return [];
    const named = this.callsIn(test).flatMap((call) => (call.kind.endsWith('mock') ? [call.specifier] : []));
    const loads = [...this.loadedBy(test)]
      .flatMap(({ requires }) => requires)
      .filter(({ target, specifier }) => target.kind !== 'builtin' && this.#mockedPackages(undefined).has(specifier));
    return [...groupBy(loads, ({ specifier }) => specifier)].flatMap(([specifier, [load]]) =>
      load && !named.includes(specifier) ? [load] : [],
    );
  }

  /** The keys of what the file and its helpers mock. */
  #mockedFor(file: Module): Set<string> {
    const calls = [...this.loadedBy(file)]
      .flatMap(this.callsIn)
      .filter(({ kind }) => kind === 'mock' || kind === 'unmock');
    return new Set([...calls, ...this.implicitMocksOf(file)].map(targetKey));
  }

  #reaches(load: Load, keys: Set<string>): boolean {
    const first = this.#constraints.candidates.get(load) ?? [this.#graph.moduleOf(load.target) ?? []].flat();
    const later = first.flatMap((module) => [...this.loadedBy(module)]).flatMap(({ loads }) => loads);
    return [load, ...later].some((each) => keys.has(targetKey(each))) || first.some((each) => keys.has(each.path));
  }

  #isMockedInSetUp(call: ResolvedMockCall): boolean {
    return this.files.some(
      (file) =>
        isSetUpFile(this.#graph, file) &&
        this.callsIn(file).some((other) => other.kind === 'mock' && targetKey(other) === targetKey(call)),
    );
  }

  #canCarryOver(file: Module, call: ResolvedMockCall): boolean {
    const { node, kind, mocked, target } = call;
    const isOlderThan = (version: string): boolean =>
      this.#graph.project.tools.useOf(jest, file.package).isOlderThan(version);
    if (kind === 'reset') return true;
    if (kind === 'isolate') return !isOlderThan('29.7.0') && asyncChangeFor(file.syntax, node) !== undefined;
    if (kind === 'other' || target.kind === 'computed' || mocked?.language === 'ts') return false;
    const isStatement = isDiscarded(node) || node.parent.type === T.ArrowFunctionExpression;
    if (kind === 'mock') return isStatement && !isOlderThan('27.1.1') && !(mocked && mocked.format === 'module');
    if (kind === 'unmock') {
      const isMocked = this.callsIn(file).some(
        (other) => other.kind === 'mock' && targetKey(other) === targetKey(call),
      );
      return isStatement && (!isOlderThan('30.0.0') || (!isMocked && !this.#isMockedInSetUp(call)));
    }
    if (!mocked) return true;
    if (kind === 'mocked') return !enclosingFunction(node);
    // The real module can be imported only before it is mocked.
    return (
      mockedBy(this.#graph, file) === undefined && (isSetUpFile(this.#graph, file) || !this.#isMockedInSetUp(call))
    );
  }

  /** The first call that works only while the file, and all that it loads, are CommonJS. */
  obstacleIn(file: Module): ResolvedMockCall | undefined {
    const { kept, isOutOfScope } = this.#constraints.of(file);
    // A file that is an ES module already has mocks that work there.
    if (file.format === 'module') return undefined;
    const isConverted = !kept && !isOutOfScope;
    return this.callsIn(file).find((call) => !isConverted || !this.#canCarryOver(file, call));
  }

  /** A mock that a namespace cannot stand for needs a module whose default is its one value. */
  #keepObjects(file: Module): void {
    for (const { kind, node, factory, mocked } of this.callsIn(file)) {
      const needsObject =
        kind === 'mock'
          ? factory !== undefined && !resultsOf(factory)?.every(isPlainObject)
          : kind !== 'unmock' && usageOf([node], file.syntax.bindings).writes.size > 0;
      if (mocked && needsObject)
        this.#constraints.add({ kind: 'keep-exports', on: mocked, consumer: 'import', isGuess: true });
    }
  }

  placeLoads(file: Module, testLoads: TestLoads): void {
    const { syntax, requires } = file;
    const calls = this.callsIn(file);
    const keys = this.#mockedFor(file);
    const resets =
      [...this.loadedBy(file)].flatMap(this.callsIn).some(({ kind }) => kind === 'reset' || kind === 'isolate') ||
      jestSetUpOf(this.#graph.project, file.package)?.resetsModules === true;
    const stub = firstStubIn(syntax);
    const setsGlobals = /\b(?:process\.env|global|globalThis)\b[\w.]*\s*=[^=]/.test(syntax.text);
    this.#keepObjects(file);
    const { isRun, isPublic } = this.#constraints.of(file);
    const isOnlyInTests = [...reachable([file], this.#graph.usersOf)].every((user) => user === file || isTest(user));
    if (isOnlyInTests && !isRun && !isPublic) testLoads.mayAwait.add(file);
    for (const { kind, node } of calls) if (kind === 'isolate') testLoads.waitingCalls.add(node);
    for (const load of requires) {
      const { node, timing, target } = load;
      const functions = [...ancestorsOf(node)].filter(isFunction);
      const isInFactory = calls.some(({ factory }) => factory && contains(factory, node));
      const followsStub = timing === 'load' && stub !== undefined && stub.range[1] < node.range[0];
      const needsFreshCopy = timing === 'lazy' && resets && !isInFactory;
      const isMocked = keys.size > 0 && this.#reaches(load, keys);
      if (isMocked || ((followsStub || needsFreshCopy) && target.kind !== 'builtin')) {
        const what = isMocked ? 'a mock is set up' : followsStub ? 'a stub is set up' : 'Jest’s modules are reset';
        testLoads.inPlace.set(load, refusal('jest-mock', load, `it has to run after ${what}`));
      }
      const isInSuite =
        functions.every(isSuiteCallback) &&
        !setsGlobals &&
        !calls.some((call) => enclosingFunction(call.node) && call.kind !== 'actual');
      if (timing === 'lazy' && !load.inTry && (isInFactory ? !isMocked : isInSuite)) testLoads.hoistable.add(load);
    }
  }
}
