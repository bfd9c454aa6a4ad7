import type { Tool } from './tool.js';
import { readAliases } from './webpack.js';

export const vite: Tool = {
  name: 'Vite',
  docs: 'https://vite.dev/config/',
  settings: { files: /^vite\b.*\bconfig\b.*\.[cm]?js$/, isNested: true },
  scriptConfig: { name: /^vite\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'vite',
  linksModules: true,
  bundles: 'loose',
  aliases: readAliases,
  keepsRunning: ({ args, hasFlag }) => hasFlag('-w') || !args.some(({ value }) => value === 'build'),
};
