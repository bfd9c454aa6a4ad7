import type { Tool } from './tool.js';

export const browserify: Tool = {
  name: 'browserify',
  docs: 'https://github.com/browserify/browserify',
  linksModules: true,
  builds: true,
  note: 'browserify reads ES modules only through a plugin, such as esmify.',
};
