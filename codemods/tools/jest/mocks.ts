// Jest's mocks hook into `require`. With Babel an `import` still is one, and without Babel it passes them by.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../../src/core/collections.js';
import { contains, enclosingFunction, isFunction, type Node } from '../../../src/core/syntax/nodes.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Constraints } from '../../analyze/constraints.js';
import type { Place } from '../../analyze/effects/values.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { TestLoads } from '../../analyze/test-loads.js';
import { reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isStyleSheet } from '../../project/file-roles.js';
import { isTest, type Load, type Module } from '../../read/module.js';

import { manualMockOf, type MockCall, mockedBy, readMockCalls, targetKey } from './mock-calls.js';
import { firstStubIn, NativeMocks } from './native-mocks.js';
import { isSetUpFile, jestModeOf } from './runtime.js';
import { type JestMode, jestSetUpOf } from './set-up.js';

/** Marks the modules for which a factory, or a file in `__mocks__`, stands in. */
function markMockedModules({ graph, constraints, codeMentions }: AnalysisContext): void {
  for (const module of graph.scripts)
    constraints.mark(module, 'isMockedByHand', manualMockOf(graph, module) !== undefined);
  for (const {
    target,
    use: { purpose, node },
  } of codeMentions)
    constraints.mark(
      target,
      'isMockedByHand',
      purpose === 'mock' && node.parent?.type === T.CallExpression && node.parent.arguments.length > 1,
    );
}

/** The first use of what Jest offers only to CommonJS. */
export function firstMockIn(module: Module): Place | undefined {
  const [call] = readMockCalls(module.syntax);
  return call && { module, node: call.node };
}

function loadsLate({ timing, target }: Load): boolean {
  return timing !== 'load' && target.kind !== 'builtin';
}

/** Babel moves `jest.mock` above the imports, which run its factory before any variable of the file is set. */
function factoryNeedsItsPlace({ syntax, requires }: Module, factory: Node | undefined): boolean {
  if (!isFunction(factory)) return false;
  const references = syntax.bindings.top.variables.flatMap((variable) => variable.references);
  return (
    references.some(({ identifier }) => enclosingFunction(identifier) === factory) ||
    requires.some(({ node: call }) => contains(factory, call))
  );
}

/** Keeps the files for which a mock cannot be carried over. */
class KeptForMocks {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #mocks: NativeMocks;
  readonly #referrer: Module;

  constructor({ graph, constraints }: AnalysisContext, mocks: NativeMocks, referrer: Module) {
    this.#graph = graph;
    this.#constraints = constraints;
    this.#mocks = mocks;
    this.#referrer = referrer;
  }

  #keep(modules: Iterable<Module>, what: string, place?: Node): void {
    const own = reasonAt('jest-mock', place, `It ${what}.`);
    const other = reasonAt('jest-mock', undefined, `${this.#graph.project.nameOf(this.#referrer.path)} ${what}.`);
    const cause = place && { ...own, file: this.#referrer.path };
    for (const module of modules)
      this.#constraints.keepFormat(module, module === this.#referrer ? own : { ...other, cause });
  }

  #underJest(accepts: (load: Load) => boolean): Module[] {
    return [...this.#graph.modules.values()].filter(
      (module) => jestModeOf(this.#constraints, module) && module.requires.some(accepts),
    );
  }

  /** A mock that stays as it is acts on `require` alone, so the module and those that load it go on using that. */
  native({ node, name }: MockCall): void {
    const calls = this.#mocks.callsIn(this.#referrer);
    const keys = new Set(calls.map(targetKey));
    const along = this.#mocks.loadedAlong(this.#referrer);
    const actsOnAll = calls.some(
      ({ kind, target }) => target.kind === 'computed' && kind !== 'reset' && kind !== 'isolate',
    );
    const users = along.filter((module) => actsOnAll || module.requires.some((load) => keys.has(targetKey(load))));
    const named = calls.flatMap(({ mocked }) => mocked ?? []);
    const manual = named.flatMap((module) => manualMockOf(this.#graph, module) ?? []);
    this.#keep(
      [this.#referrer, ...named, ...manual, ...users],
      `calls jest.${name} in a way that works only on CommonJS`,
      node,
    );
  }

  compiled(): void {
    const referrer = this.#referrer;
    const { syntax, requires } = referrer;
    const lastAtLoad = requires.findLast(({ timing, target }) => timing === 'load' && target.kind !== 'builtin');
    const stub = firstStubIn(syntax);
    if (stub && lastAtLoad && lastAtLoad.node.range[0] > stub.range[1])
      this.#keep([referrer], 'sets up a stub before a `require`, and an import would load first', stub);
    for (const { node, name, kind, isHoisted, factory, mocked } of this.#mocks.callsIn(referrer)) {
      if (factory && syntax.text.slice(...factory.range).includes('__esModule'))
        this.#keep(this.#loadedAlong(), 'has a mock with `__esModule`, which `import` would read differently', node);
      if (/^(?:actual|mocked|automock)$/.test(kind)) {
        this.#keep(mocked ? [mocked] : [], `calls jest.${name} on it, which would give another value for an ES module`);
      } else if (!isHoisted) {
        const late = isSetUpFile(this.#graph, referrer)
          ? this.#underJest(loadsLate)
          : this.#loadedAlong().filter((module) => module.requires.some(loadsLate));
        this.#keep([referrer, ...late], `calls jest.${name}, which acts only on a later \`require\``, node);
      } else if (factoryNeedsItsPlace(referrer, factory)) {
        this.#keep([referrer], 'has a mock factory that would run too early for what it uses', node);
      }
    }
  }

  #loadedAlong(): Module[] {
    return [...reachable([this.#referrer], this.#graph.usersOf)].flatMap((user) => [...this.#mocks.loadedBy(user)]);
  }

  manualMock(mode: JestMode, testLoads: TestLoads): void {
    const referrer = this.#referrer;
    const mocked = mockedBy(this.#graph, referrer);
    if (mocked === undefined) return;
    const isOwn = typeof mocked !== 'string';
    if (isOwn && mode === 'native') testLoads.standIns.set(referrer, mocked);
    else this.#keep([referrer], 'is a manual mock, which has to give `require` the same value');
    for (const module of isOwn ? [referrer, mocked] : [referrer])
      this.#constraints.keepName(module, 'Jest pairs it with its mock by name.');
  }
}

export function detectJestMocks(context: AnalysisContext): void {
  const { graph, constraints, testLoads } = context;
  const setUpOf = memoize((owner: Package) => jestSetUpOf(graph.project, owner));
  const mocks = new NativeMocks(graph, constraints);
  markMockedModules(context);
  // TypeScript goes on being compiled to CommonJS for as long as it has mocks.
  for (const referrer of graph.scripts) {
    const mode = jestModeOf(constraints, referrer);
    if (!mode) continue;
    const keep = (code: ReasonCode, place: Load | undefined, message: string): void => {
      constraints.keepFormat(referrer, reasonAt(code, place?.node, message));
    };
    const styles = referrer.requires.find(
      ({ specifier, usage }) => isStyleSheet(specifier) && (usage.whole || usage.members.size > 0),
    );
    if (styles && constraints.has(referrer, 'bundles'))
      keep('no-bridge', styles, 'No import gives the class names of both this style sheet and Jest’s mock of it.');

    const kept = new KeptForMocks(context, mocks, referrer);
    const setUp = setUpOf(referrer.package);
    kept.manualMock(mode, testLoads);
    for (const { node, name, isHoisted } of mocks.callsIn(referrer)) {
      if (isHoisted && referrer.requires.some((load) => load.node.range[0] < node.range[0]))
        constraints.keepName(
          referrer,
          `Jest moves jest.${name} to the top only in a file with this extension.`,
          (file) => mode === 'native' && file.endsWith('.mjs'),
        );
    }
    if (mode === 'compiled') {
      kept.compiled();
      const late = setUp?.resetsModules ? referrer.requires.find(loadsLate) : undefined;
      if (late) keep('jest-mock', late, 'Jest’s `resetModules` gives this `require` a fresh module in each test.');
      continue;
    }
    if (setUp?.automocks) keep('jest-mock', undefined, 'Jest’s `automock` works only on CommonJS.');
    const obstacle = mocks.obstacleIn(referrer);
    if (obstacle) kept.native(obstacle);
    else if (isTest(referrer) || mocks.callsIn(referrer).length > 0) mocks.placeLoads(referrer, testLoads);
  }
}
