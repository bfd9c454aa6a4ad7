import path from 'node:path';

import { dependsOn } from '../../src/core/packages/manifest.js';
import { isWithin } from '../../src/core/project/paths.js';

import type { Package, Project } from './discover.js';
import { isTestPath } from './file-roles.js';

const WEBPACK_BASED = ['webpack', 'react-scripts', 'next', '@rspack/core', '@vue/cli-service'];
const BUNDLERS = [...WEBPACK_BASED, 'vite', 'parcel', 'react-native'];

export function isBundlerConfig(file: string): boolean {
  const name = path.basename(file);
  const isTest = isTestPath(name) && !name.includes('.conf');
  return /^(?:(?:webpack|rspack)\b.*|(?:vite|vue|craco)\b.*\bconfig\b.*)\.[cm]?js$/.test(name) && !isTest;
}

export function bundlerConfigsOf(project: Project, owner: Package): string[] {
  return project.files.filter(
    (file) => isBundlerConfig(file) && isWithin(owner.folder, file) && project.packageOf(file) === owner,
  );
}

export function usesBundler(project: Project, owner: Package): boolean {
  return BUNDLERS.some((name) => dependsOn(owner.manifest, name)) || bundlerConfigsOf(project, owner).length > 0;
}

export function usesWebpack(project: Project, owner: Package): boolean {
  return (
    WEBPACK_BASED.some((name) => dependsOn(owner.manifest, name)) ||
    bundlerConfigsOf(project, owner).some((file) => !path.basename(file).startsWith('vite'))
  );
}
