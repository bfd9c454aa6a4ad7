import type { Tool } from './tool.js';
import { webpack } from './webpack.js';

export const vueCli: Tool = {
  name: 'Vue CLI',
  docs: 'https://cli.vuejs.org/config/',
  packages: ['@vue/cli-service'],
  commands: ['vue-cli-service'],
  settings: { files: /^vue\b.*\bconfig\b.*\.[cm]?js$/, isNested: true },
  scriptConfig: { name: /^vue\.config\.js$/, loading: 'commonjs' },
  linksModules: true,
  bundles: 'strict',
  aliases: webpack.aliases,
  tests: { runsJest: true },
  keepsRunning: ['serve'],
  rewritesSources: ({ hasFlag }) => hasFlag('lint') && !hasFlag('--no-fix'),
};
