import path from 'node:path';

import type { Package, Project } from './discover.js';
import { isTestPath } from './file-roles.js';
import { isWithin } from './paths.js';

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
