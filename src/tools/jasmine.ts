import path from 'node:path';

import type { Tool } from './tool.js';

export const jasmine: Tool = {
  name: 'Jasmine',
  docs: 'https://jasmine.github.io/setup/nodejs.html',
  settings: { files: /^jasmine\.json$/, isNested: true },
  // It looks for its config as .mjs, .json and .js, but not as .cjs.
  entries: ({ folder }) => [
    { pattern: path.join(folder, 'spec/support/jasmine.js'), loading: 'import', readsDefault: true },
  ],
  tests: { anyExtensionSince: 'never', globals: ['jasmine'] },
  testCount: /(?<tests>\d+) specs?, \d+ failures?(?:, (?<skipped>\d+) pending)?/,
};
