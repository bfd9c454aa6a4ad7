import type { Tool } from './tool.js';

export const rollup: Tool = {
  name: 'Rollup',
  docs: 'https://rollupjs.org/command-line-interface/#configuration-files',
  settings: { files: /^rollup\b.*\.[cm]?js$/, isNested: true },
  scriptConfig: { name: /^rollup\.config\.js$/, loading: 'commonjs' },
  linksModules: true,
  builds: true,
  keepsRunning: ['-w'],
};
