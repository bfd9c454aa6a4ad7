import type { Tool } from './tool.js';

export const vitest: Tool = {
  name: 'Vitest',
  docs: 'https://vitest.dev/guide/mocking/modules',
  scriptConfig: { name: /^vitest\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'vitest',
  transpiles: true,
  tests: { hasOwnLoader: true, module: 'vitest' },
  hoistedCalls: ['vi.mock', 'vi.unmock'],
  keepsRunning: ['-w', 'watch', 'dev', '--ui'],
  rewritesSources: ['-u', '--update'],
  testCount: /\bTests {2}.*?(?<tests>\d+) passed/,
};
