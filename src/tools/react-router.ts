import path from 'node:path';

import { relativePath } from '../core/project/folders.js';
import { matcherOf } from '../core/project/globs.js';
import { type ProjectFiles, readScript } from '../core/project/project-files.js';

import type { Tool } from './tool.js';

const CONFIGS = ['react-router.config', 'remix.config', 'vite.config'];

/** Besides the conventional files, a route module is any file that routes.ts names. */
function isRoute(name: string, root: string, project: ProjectFiles): boolean {
  const configs = CONFIGS.map((config) => readScript(project, root, config)).join('\n');
  const appFolder = /\bappDirectory\s*:\s*['"](.+?)['"]/.exec(configs)?.[1] ?? 'app';
  const inApp = relativePath(path.resolve(root, appFolder), path.join(root, name));
  if (matcherOf(['{root,routes,entry.server}', 'routes/**'])(inApp)) return true;
  const routes = readScript(project, root, appFolder, 'routes') ?? '';
  return [...routes.matchAll(/['"`](?:\.\/)?([^'"`\n]+)\.[jt]sx?['"`]/g)].some(([, named]) => named === inApp);
}

export const reactRouter: Tool = {
  name: 'React Router',
  docs: 'https://reactrouter.com/start/framework/route-module',
  packages: ['react-router', '@react-router/dev', '@remix-run/dev', '@remix-run/react', '@remix-run/node'],
  defaultExports: { configs: CONFIGS, files: isRoute },
};
