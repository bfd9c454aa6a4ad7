import type { Tool } from './tool.js';

export const tsdown: Tool = {
  name: 'tsdown',
  docs: 'https://tsdown.dev/options/output-format',
  settings: { files: /^tsdown\.config\./, manifestKey: 'tsdown' },
  scriptConfig: { name: /^tsdown\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'tsdown',
  linksModules: true,
  builds: true,
  keepsRunning: ['-w'],
};
