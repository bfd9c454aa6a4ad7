import type { Tool } from './tool.js';

export const tsup: Tool = {
  name: 'tsup',
  docs: 'https://tsup.egoist.dev/',
  settings: { files: /^tsup\.config\./, manifestKey: 'tsup' },
  scriptConfig: { name: /^tsup\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'tsup',
  linksModules: true,
  builds: true,
};
