import type { Tool } from './tool.js';

export const browserify: Tool = {
  name: 'browserify',
  docs: 'https://github.com/browserify/browserify',
  linksModules: true,
  builds: true,
};
