import path from 'node:path';

import { dependsOn } from '../../src/core/packages/manifest.js';

import { bundlerConfigsOf } from './bundler-configs.js';
import type { Package, Project } from './discover.js';

export { type Aliases, readAliases } from './aliases.js';

const WEBPACK_BASED = ['webpack', 'react-scripts', 'next', '@rspack/core', '@vue/cli-service'];
const BUNDLERS = [...WEBPACK_BASED, 'vite', 'parcel', 'react-native'];

export function usesBundler(project: Project, owner: Package): boolean {
  return BUNDLERS.some((name) => dependsOn(owner.manifest, name)) || bundlerConfigsOf(project, owner).length > 0;
}

export function usesWebpack(project: Project, owner: Package): boolean {
  return (
    WEBPACK_BASED.some((name) => dependsOn(owner.manifest, name)) ||
    bundlerConfigsOf(project, owner).some((file) => !path.basename(file).startsWith('vite'))
  );
}
