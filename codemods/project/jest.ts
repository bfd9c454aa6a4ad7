import path from 'node:path';

import { isJsonObject, parseManifest } from '../../src/core/packages/manifest.js';
import { scriptsOf } from './bundlers.js';
import type { Package, Project } from './discover.js';
import { readText } from './paths.js';

/** `jest` as the command of a script, or of one of its steps. */
export const JEST_COMMAND = /(?<=(?:^|&&|\|\||;)\s*(?:cross-env\s+)?(?:\w+=\S+\s+)*)(?:npx\s+)?jest(?=\s|$)/g;

export interface JestSetUp {
  mode: 'babel' | 'native';
  /** A script runs it in a way that can be given Node's flag for ES modules. */
  canTakeFlag: boolean;
  /** Its patterns find tests that end in `.cjs` and `.mjs`. */
  findsAnyEnding: boolean;
}

/** The text of a tool's settings, wherever the package keeps them. */
export function settingsOf(project: Project, owner: Package, field: string, fileName: RegExp): string {
  const folders = [owner.folder, project.root];
  const files = project.files.filter((file) => fileName.test(path.basename(file)) && folders.includes(path.dirname(file)));
  const inManifest = owner.manifest[field];
  return [isJsonObject(inManifest) ? JSON.stringify(inManifest) : '', ...files.map(readText)].join('\n');
}

export function babelEmitsCommonJs(project: Project, owner: Package): boolean {
  const settings = settingsOf(project, owner, 'babel', /^(?:\.babelrc|babel\.config\.)/);
  return /preset-env|\/env\b|["']env["']\s*[,\]]|modules-commonjs|es2015|react-app|next\/babel|react-native|preset-expo/.test(settings);
}

export function jestSetUpOf(project: Project, owner: Package): JestSetUp | undefined {
  const scripts = [owner, project.packages.get(project.root) ?? owner].flatMap(scriptsOf);
  const settings = settingsOf(project, owner, 'jest', /^jest\.config\./);
  const isWrapped = scripts.some((script) => /\b(?:react-scripts|craco|vue-cli-service) test/.test(script));
  const runs = scripts.filter((script) => /(?:^|[\s/])jest(?:\.js)?(?:\s|$)/.test(script));
  if (!isWrapped && runs.length === 0 && settings.trim() === '') return undefined;

  const hasFlag = (script: string): boolean => script.includes('--experimental-vm-modules');
  const isCompiled = isWrapped || settings.includes('@swc/jest') || (babelEmitsCommonJs(project, owner) && !/transform["']?\s*:\s*\{\s*\}/.test(settings));
  const installed = project.resolver.resolve(path.join(owner.folder, 'package.json'), 'jest/package.json', 'require');
  const version = installed.kind === 'file' ? parseManifest(readText(installed.path))?.version : undefined;
  return {
    mode: isCompiled && !runs.some(hasFlag) ? 'babel' : 'native',
    canTakeFlag: runs.length > 0 && runs.every((script) => hasFlag(script) || script.search(JEST_COMMAND) !== -1),
    findsAnyEnding: typeof version === 'string' && Number.parseInt(version, 10) >= 30 && !/test(?:Match|Regex)/.test(settings),
  };
}
