// How a package runs Jest, from its scripts and settings.

import path from 'node:path';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { babel, babelEmitsCommonJs, babelNeedsLooseModules } from '../../../src/tools/babel.js';
import { TOOLS } from '../../../src/tools/index.js';
import { jest } from '../../../src/tools/jest.js';
import type { ToolRun } from '../../../src/tools/tool.js';
import type { Package, Project } from '../../project/discover.js';
import { hasVersion } from '../../project/tool-uses.js';

export type JestMode = 'compiled' | 'native';

export interface JestSetUp {
  /** For JavaScript: `compiled` turns ES modules back into CommonJS, and `native` runs them behind a flag. */
  mode: JestMode;
  /** Babel would leave ES modules as they are, if Jest were given its flag. */
  canRunModules: boolean;
  /** A script runs it in a way that can be given Node's flag for ES modules. */
  canTakeFlag: boolean;
  /** It has patterns of its own to find tests by. */
  hasOwnPatterns: boolean;
  /** Its patterns find tests that end in `.cjs` and `.mjs`. */
  findsAnyExtension: boolean;
  /** It mocks every module without being asked. */
  automocks: boolean;
  /** It forgets the loaded modules before each test. */
  resetsModules: boolean;
  /** Its aliases are made by code or by search paths, and cannot be taught new extensions. */
  computesAliases: boolean;
}

/** Whether Jest's default patterns take a file of this name for a test. */
export function isJestTestName(name: string): boolean {
  return /(?:^|\/)__tests__\/|(?:^|[./])(?:test|spec)\.[cm]?[jt]sx?$/.test(name);
}

export function isJestConfig({ path: file }: { path: string }): boolean {
  return jest.settings?.files.test(path.basename(file)) ?? false;
}

export function hasModulesFlag({ command }: ToolRun): boolean {
  return [...command.variables, ...command.words].some(({ value }) => value.includes('--experimental-vm-modules'));
}

/** Where `jest` or `npx jest` starts, if nothing but variables stands before it. */
export function startOfDirectRun({ command, program }: ToolRun): number | undefined {
  const before = command.words.slice(0, command.words.indexOf(program));
  const [npx, ...others] = before.filter(({ value }) => value !== 'cross-env' && !/^\w+=/.test(value));
  const isDirect = program.value === 'jest' && others.length === 0 && (npx === undefined || npx.value === 'npx');
  return isDirect && !command.parent ? (npx ?? program).range[0] : undefined;
}

export function jestSetUpOf({ tools, packages, isLeaving }: Project, owner: Package): JestSetUp | undefined {
  if (isLeaving(jest, owner)) return undefined;
  const { allRuns, configs, settings } = tools.useOf(jest, owner);
  const isWrapped = TOOLS.some(
    (tool) => tool.tests?.runsJest && tools.useOf(tool, owner).allRuns.some(({ args }) => args[0]?.value === 'test'),
  );
  // A config may be left over from a Jest that is gone.
  const isDeclared = (): boolean =>
    [...packages.values()].some(({ manifest }) => ['jest', 'jest-cli'].some((name) => dependsOn(manifest, name)));
  if (!isWrapped && allRuns.length === 0 && (configs.length === 0 || !isDeclared())) return undefined;
  const isGiven = (option: string): boolean => allRuns.some(({ hasFlag }) => hasFlag(`--${option}`));
  const isOn = (option: string): boolean => isGiven(option) || settings(option).some(({ value }) => value === true);
  const hasNoTransform = settings('transform').some(({ kind, children }) => kind === 'object' && children.length === 0);
  const isCompiled =
    isWrapped ||
    configs.some((config) => config.strings().some((name) => /^(?:@swc|next)\/jest/.test(name))) ||
    (babelEmitsCommonJs(tools.useOf(babel, owner)) && !hasNoTransform);
  const babelUse = tools.useOf(babel, owner);
  const forcesCommonJs =
    isWrapped ||
    settings('transform', 'preset').length > 0 ||
    babelNeedsLooseModules(babelUse) ||
    !babelEmitsCommonJs(babelUse);
  const hasOwnPatterns = ['testMatch', 'testRegex'].some((option) => isGiven(option) || settings(option).length > 0);
  return {
    mode: isCompiled && !allRuns.some(hasModulesFlag) ? 'compiled' : 'native',
    canRunModules: !forcesCommonJs && !tools.useOf(jest, owner).isOlderThan('28.0.0'),
    canTakeFlag:
      allRuns.length > 0 && allRuns.every((run) => hasModulesFlag(run) || startOfDirectRun(run) !== undefined),
    hasOwnPatterns,
    findsAnyExtension: hasVersion(owner, 'jest', '>=30') === true && !hasOwnPatterns,
    automocks: isOn('automock'),
    resetsModules: isOn('resetModules'),
    computesAliases:
      settings('modulePaths', 'moduleDirectories').length > 0 ||
      settings('moduleNameMapper').some(({ kind, children }) => kind !== 'object' || children.some(({ key }) => !key)),
  };
}
