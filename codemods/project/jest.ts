import { babelEmitsCommonJs } from './babel.js';
import type { Package, Project } from './discover.js';
import { hasVersion, scriptsOf, settingsOf } from './tools.js';

/** `jest` as the command of a script, or of one of its steps. */
export const JEST_COMMAND = /(?<=(?:^|&&|\|\||;)\s*(?:cross-env\s+)?(?:\w+=\S+\s+)*)(?:npx\s+)?jest(?=\s|$)/g;
export const JEST_CONFIG = /^jest(?:[.-][\w-]+)?\.config\./;

export interface JestSetUp {
  mode: 'babel' | 'native';
  /** A script runs it in a way that can be given Node's flag for ES modules. */
  canTakeFlag: boolean;
  /** It has patterns of its own to find tests by. */
  hasOwnPatterns: boolean;
  /** Its patterns find tests that end in `.cjs` and `.mjs`. */
  findsAnyEnding: boolean;
  /** It mocks every module without being asked. */
  automocks: boolean;
  /** It forgets the loaded modules before each test. */
  resetsModules: boolean;
}

/** Whether Jest's default patterns take a file of this name for a test. */
export function isJestTestName(name: string): boolean {
  return /(?:^|\/)__tests__\/|(?:^|[./])(?:test|spec)\.[cm]?[jt]sx?$/.test(name);
}

export function jestSetUpOf(project: Project, owner: Package): JestSetUp | undefined {
  const scripts = [owner, project.packages.get(project.root) ?? owner].flatMap(scriptsOf);
  const settings = settingsOf(project, owner, 'jest', JEST_CONFIG);
  const isWrapped = scripts.some((script) => /\b(?:react-scripts|craco|vue-cli-service) test/.test(script));
  const runs = scripts.filter((script) => /(?:^|[\s/])jest(?:\.js)?(?:\s|$)/.test(script));
  if (!isWrapped && runs.length === 0 && settings.trim() === '') return undefined;

  // A generated config lists every option in a comment.
  const options = [settings.replaceAll(/^\s*\/\/.*/gm, ''), ...runs].join('\n');
  const isOn = (option: string): boolean =>
    new RegExp(String.raw`--${option}\b|\b${option}["']?\s*:\s*true`).test(options);
  const hasFlag = (script: string): boolean => script.includes('--experimental-vm-modules');
  const isCompiled =
    isWrapped ||
    /@swc\/jest|next\/jest/.test(options) ||
    (babelEmitsCommonJs(project, owner) && !/transform["']?\s*:\s*\{\s*\}/.test(options));
  const hasOwnPatterns = /test(?:Match|Regex)/.test(options);
  return {
    mode: isCompiled && !runs.some(hasFlag) ? 'babel' : 'native',
    canTakeFlag: runs.length > 0 && runs.every((script) => hasFlag(script) || script.search(JEST_COMMAND) !== -1),
    hasOwnPatterns,
    findsAnyEnding: hasVersion(owner, 'jest', '>=30') === true && !hasOwnPatterns,
    automocks: isOn('automock'),
    resetsModules: isOn('resetModules'),
  };
}
