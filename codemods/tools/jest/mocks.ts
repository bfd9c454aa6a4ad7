// Jest's mocks hook into `require`. With Babel an `import` still is one, and without Babel it passes them by.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { groupBy, memoize, reachable } from '../../../src/core/collections.js';
import { toPosix } from '../../../src/core/project/paths.js';
import {
  contains,
  dottedName,
  enclosingFunction,
  isFunction,
  lastName,
  type Node,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Constraints } from '../../analyze/constraints.js';
import type { Place } from '../../analyze/effects/values.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { CodeMention } from '../../analyze/path-uses.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isStyleSheet } from '../../project/file-roles.js';
import { type Load, localName, type Module } from '../../read/module.js';

import { jestModeOf } from './runtime.js';
import { isJestTestName, type JestMode, jestSetUpOf } from './set-up.js';

const HOISTED_CALLS = /^jest\.(?:mock|unmock|deepUnmock|enableAutomock|disableAutomock)$/;
const REGISTRY_CALLS = /^jest\.(?:doMock|dontMock|setMock|resetModules|isolateModules(?:Async)?)$/;
const LOADING_CALLS = /^jest\.(?:requireActual|requireMock|(?:create|gen)MockFromModule)$/;
const STUBBING_METHODS = /^(?:spyOn|replaceProperty|useFakeTimers|mock(?:Return|Resolved|Rejected|Implementation)\w*)$/;

function nameOf(call: TSESTree.CallExpression): string {
  // `jest.mock('a').mock('b')`
  const { callee } = call;
  const isChained =
    callee.type === T.MemberExpression &&
    callee.object.type === T.CallExpression &&
    HOISTED_CALLS.test(nameOf(callee.object));
  return isChained ? `jest.${lastName(callee) ?? ''}` : (dottedName(callee) ?? '');
}

function manualMockOf({ modules }: ProjectGraph, module: Module): Module | undefined {
  return modules.get(path.join(path.dirname(module.path), '__mocks__', path.basename(module.path)));
}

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

function isMockCall(name: string): boolean {
  return [HOISTED_CALLS, REGISTRY_CALLS, LOADING_CALLS].some((calls) => calls.test(name));
}

/** The first use of what Jest offers only to CommonJS. */
export function firstMockIn(module: Module): Place | undefined {
  const node = module.syntax.all(T.CallExpression).find((call) => isMockCall(nameOf(call)));
  return node && { module, node };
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

class Mocks {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #referrer: Module;
  readonly #mentions: CodeMention[];

  constructor(graph: ProjectGraph, constraints: Constraints, referrer: Module, mentions: CodeMention[]) {
    this.#graph = graph;
    this.#constraints = constraints;
    this.#referrer = referrer;
    this.#mentions = mentions;
  }

  #keep(modules: Iterable<Module>, what: string, place?: Node): void {
    for (const module of modules) {
      const isReferrer = module === this.#referrer;
      this.#constraints.keepFormat(
        module,
        reasonAt(
          'loader-hook',
          isReferrer ? place : undefined,
          `${isReferrer ? 'It' : this.#graph.project.nameOf(this.#referrer.path)} ${what}.`,
        ),
      );
    }
  }

  #namedIn(call: TSESTree.CallExpression): Module[] {
    return this.#mentions.filter(({ use }) => use.node === call.arguments[0]).map(({ target }) => target);
  }

  #underJest(accepts: (load: Load) => boolean): Module[] {
    return [...this.#graph.modules.values()].filter(
      (module) => jestModeOf(this.#constraints, module) && module.requires.some(accepts),
    );
  }

  /** All that shares a test's registry with the referrer. A helper's calls act for the tests that load it. */
  #loadedAlong(): Set<Module> {
    const users = reachable([this.#referrer], this.#graph.usersOf);
    return reachable([...users, ...this.#mentions.map(({ target }) => target)], this.#graph.dependenciesOf);
  }

  /** A setup file acts for every test. */
  #isSetUpFile(): boolean {
    return !isJestTestName(localName(this.#referrer)) && this.#graph.usersOf(this.#referrer).length === 0;
  }

  #requirersOf(specifier: string | undefined, named: Module[]): Module[] {
    const bare = (name: string | undefined): string | undefined => name?.replace(/^node:/, '');
    return this.#underJest((load) =>
      load.target.kind === 'module' && named.length > 0
        ? named.some(({ path: file }) => 'path' in load.target && load.target.path === file)
        : bare(load.specifier) === bare(specifier),
    );
  }

  #callWithoutBabel(call: TSESTree.CallExpression, name: string): void {
    const requirers = this.#isSetUpFile()
      ? this.#requirersOf(staticString(call.arguments[0]), this.#namedIn(call))
      : [];
    this.#keep([...this.#loadedAlong(), ...requirers], `calls ${name}, which works only on CommonJS`, call);
  }

  #callWithBabel(call: TSESTree.CallExpression, name: string): void {
    const [, factory] = call.arguments;
    if (LOADING_CALLS.test(name))
      this.#keep(this.#namedIn(call), `calls ${name} on it, which would give another value for an ES module`);
    if (factory && this.#referrer.syntax.text.slice(...factory.range).includes('__esModule'))
      this.#keep([...this.#loadedAlong()], 'has a mock with `__esModule`, which `import` would read differently', call);
    if (REGISTRY_CALLS.test(name))
      this.#keep([this.#referrer], `calls ${name}, which acts only on a later \`require\``, call);
    else if (factoryNeedsItsPlace(this.#referrer, factory))
      this.#keep([this.#referrer], 'has a mock factory that would run too early for what it uses', call);
  }

  calls(mode: JestMode): void {
    const { syntax, requires } = this.#referrer;
    const atLoad = requires.filter(({ timing, target }) => timing === 'load' && target.kind !== 'builtin');
    for (const call of syntax.all(T.CallExpression)) {
      const name = nameOf(call);
      if (
        STUBBING_METHODS.test(lastName(call.callee) ?? '') &&
        !enclosingFunction(call) &&
        atLoad.some((load) => load.node.range[0] > call.range[1])
      ) {
        this.#keep([this.#referrer], 'sets up a stub before a `require`, and an import would load first', call);
      }
      if (HOISTED_CALLS.test(name) && requires.some((load) => load.node.range[0] < call.range[0])) {
        this.#constraints.keepName(this.#referrer, `Jest moves ${name} to the top only in a file with this extension.`);
      }
      if (REGISTRY_CALLS.test(name)) {
        const late = this.#isSetUpFile()
          ? this.#underJest(loadsLate)
          : [...this.#loadedAlong()].filter((module) => module.requires.some(loadsLate));
        this.#keep(late, `calls ${name}, which acts only on a later \`require\``, call);
      }
      if (!isMockCall(name)) continue;
      if (mode === 'native') this.#callWithoutBabel(call, name);
      else this.#callWithBabel(call, name);
    }
  }

  manualMock(mode: JestMode): void {
    const [, folder, name] = /^(.*)[\\/]__mocks__[\\/](.*)$/.exec(this.#referrer.path) ?? [];
    if (folder === undefined || name === undefined) return;
    const mocked = this.#graph.modules.get(path.join(folder, name));
    this.#keep([this.#referrer], 'is a manual mock, which has to give `require` the same value');
    for (const module of mocked ? [this.#referrer, mocked] : [this.#referrer])
      this.#constraints.keepName(module, 'Jest pairs it with its mock by name.');
    // The mock of a package applies without being asked for.
    if (mode === 'native')
      this.#keep(
        mocked ? [mocked] : this.#requirersOf(toPosix(name).replace(/\.js$/, ''), []),
        'is a manual mock, which works only on CommonJS',
      );
  }
}

export function detectJestMocks(context: AnalysisContext): void {
  const { graph, constraints, codeMentions } = context;
  const setUpOf = memoize((owner: Package) => jestSetUpOf(graph.project, owner));
  const mentions = groupBy(codeMentions, ({ referrer }) => referrer);
  markMockedModules(context);
  // TypeScript goes on being compiled to CommonJS for as long as it has mocks.
  for (const referrer of graph.scripts) {
    const mode = jestModeOf(constraints, referrer);
    if (!mode) continue;
    const styles = referrer.requires.find(
      ({ specifier, usage }) => isStyleSheet(specifier) && (usage.whole || usage.members.size > 0),
    );
    if (styles && constraints.has(referrer, 'bundles'))
      constraints.keepFormat(
        referrer,
        reasonAt(
          'no-bridge',
          styles.node,
          'No import gives the class names of both this style sheet and Jest’s mock of it.',
        ),
      );
    const mocks = new Mocks(graph, constraints, referrer, mentions.get(referrer) ?? []);
    mocks.calls(mode);
    mocks.manualMock(mode);

    const setUp = setUpOf(referrer.package);
    const late = setUp?.resetsModules ? referrer.requires.find(loadsLate) : undefined;
    if (late)
      constraints.keepFormat(
        referrer,
        reasonAt('loader-hook', late.node, 'Jest’s `resetModules` gives this `require` a fresh module in each test.'),
      );
    if (setUp?.automocks && mode === 'native')
      constraints.keepFormat(referrer, reasonAt('loader-hook', undefined, 'Jest’s `automock` works only on CommonJS.'));
  }
}
