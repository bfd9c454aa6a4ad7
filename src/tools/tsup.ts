import type { Tool } from './tool.js';

export const tsup: Tool = {
  name: 'tsup',
  docs: 'https://tsup.egoist.dev/',
  typeScriptConfig: 'tsup',
  linksModules: true,
  builds: true,
};
