import type { Tool } from './tool.js';

export const mocha: Tool = {
  name: 'Mocha',
  docs: 'https://mochajs.org/explainers/nodejs-native-esm-support/',
  settings: { files: /^\.mocharc/, manifestKey: 'mocha' },
  scriptConfig: { name: /^\.mocharc\.js$/, loading: 'commonjs' },
  runsPrograms: true,
  tests: { anyExtensionSince: '7.1.0', extensionOptions: ['extension'] },
  keepsRunning: ['-w'],
  testCount: /(?<tests>\d+) passing \(/,
};
