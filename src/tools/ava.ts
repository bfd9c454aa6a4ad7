import type { Tool } from './tool.js';

export const ava: Tool = {
  name: 'AVA',
  docs: 'https://github.com/avajs/ava/blob/main/docs/06-configuration.md',
  settings: { files: /^ava\.config\./, manifestKey: 'ava' },
  scriptConfig: { name: /^ava\.config\.js$/, loading: 'import' },
  tests: { anyExtensionSince: '3.3.0', noCjsSince: '8.0.0', extensionOptions: ['extensions'], module: 'ava' },
  keepsRunning: ['-w'],
  rewritesSources: ['-u', '--update-snapshots'],
  testCount: /(?<tests>\d+) tests? passed$/,
};
