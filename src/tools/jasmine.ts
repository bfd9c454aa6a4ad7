import type { Tool } from './tool.js';

export const jasmine: Tool = {
  name: 'Jasmine',
  docs: 'https://jasmine.github.io/setup/nodejs.html',
  settings: { files: /^jasmine\.json$/ },
  tests: { anyExtensionSince: 'never', globals: ['jasmine'] },
  testCount: /(?<tests>\d+) specs?, \d+ failures?(?:, (?<skipped>\d+) pending)?/,
};
