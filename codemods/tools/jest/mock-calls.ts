// Finds the calls by which a test changes what Jest's loader gives.
// https://jestjs.io/docs/jest-object#mock-modules

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { toPosix } from '../../../src/core/project/paths.js';
import { dottedName, lastName, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { keyOf } from '../../decide/interop.js';
import { readAliases } from '../../project/aliases.js';
import type { Module, Target } from '../../read/module.js';
import { resolveTarget } from '../../read/targets.js';

const KINDS = {
  mock: 'mock',
  doMock: 'mock',
  unmock: 'unmock',
  dontMock: 'unmock',
  requireActual: 'actual',
  requireMock: 'mocked',
  createMockFromModule: 'automock',
  genMockFromModule: 'automock',
  resetModules: 'reset',
  isolateModules: 'isolate',
  isolateModulesAsync: 'reset',
  setMock: 'other',
  deepUnmock: 'other',
  enableAutomock: 'other',
  disableAutomock: 'other',
} as const;
const HOISTED = /^(?:mock|unmock|deepUnmock|enableAutomock|disableAutomock)$/;

export interface MockCall {
  node: TSESTree.CallExpression;
  /** Without `jest.`. */
  name: keyof typeof KINDS;
  kind: (typeof KINDS)[keyof typeof KINDS];
  /** Babel moves it to the top of its block. */
  isHoisted: boolean;
  specifier: string | undefined;
  factory: Node | undefined;
}

export interface ResolvedMockCall extends MockCall {
  /** Computed also for a call that names no module. */
  target: Target;
  /** Set for a module of the project. */
  mocked: Module | undefined;
}

function isKnown(name: string): name is keyof typeof KINDS {
  return Object.hasOwn(KINDS, name);
}

/** Calls may be chained, as in `jest.mock('a').mock('b')`. */
function isJest(node: Node): boolean {
  const isChain = node.type === T.CallExpression && node.callee.type === T.MemberExpression;
  if (!isChain) return dottedName(node) === 'jest';
  return (
    node.callee.type === T.MemberExpression && HOISTED.test(lastName(node.callee) ?? '') && isJest(node.callee.object)
  );
}

export function readMockCalls(syntax: Syntax): MockCall[] {
  return (syntax.text.includes('jest') ? syntax.all(T.CallExpression) : []).flatMap((node): MockCall[] => {
    const { callee } = node;
    const name = lastName(callee) ?? '';
    if (callee.type !== T.MemberExpression || !isKnown(name) || !isJest(callee.object)) return [];
    const [first, second] = node.arguments;
    const factory = second && dottedName(second) !== 'undefined' ? second : undefined;
    return [{ node, name, kind: KINDS[name], isHoisted: HOISTED.test(name), specifier: staticString(first), factory }];
  });
}

/** Gives the reader of each module's calls. */
export function mockCallsIn({ project, moduleOf }: ProjectGraph): (module: Module) => ResolvedMockCall[] {
  const aliases = readAliases(project);
  return memoize((module: Module) =>
    readMockCalls(module.syntax).map((call) => {
      const target: Target =
        call.specifier === undefined
          ? { kind: 'computed' }
          : resolveTarget({ project, aliases }, module.path, call.specifier, 'require');
      return { ...call, target, mocked: moduleOf(target) };
    }),
  );
}

/** The same for a load and for a mock of one module. */
export function targetKey({ target, specifier }: { target: Target; specifier: string | undefined }): string {
  return keyOf(target, specifier ?? '');
}

/** The file in `__mocks__` that stands in for a module of the project. */
export function manualMockOf({ modules }: ProjectGraph, { path: file }: Module): Module | undefined {
  return modules.get(path.join(path.dirname(file), '__mocks__', path.basename(file)));
}

/** What a file in `__mocks__` stands in for: the module beside that folder, or else a package. */
export function mockedBy({ modules }: ProjectGraph, { path: file }: Module): Module | string | undefined {
  const [, folder, name] = /^(.*)[\\/]__mocks__[\\/](.*)$/.exec(file) ?? [];
  if (folder === undefined || name === undefined) return undefined;
  return modules.get(path.join(folder, name)) ?? toPosix(name).replace(/(?:\/index)?\.c?js$/, '');
}
