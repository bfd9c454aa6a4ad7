import type { Tool } from './tool.js';

export const playwright: Tool = {
  name: 'Playwright',
  docs: 'https://playwright.dev/docs/test-configuration',
  packages: ['@playwright/test'],
  scriptConfig: { name: /^playwright\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'playwright',
  tests: { module: '@playwright/test' },
  keepsRunning: ['--ui', '--debug', 'show-report'],
  rewritesSources: ['-u', '--update-snapshots'],
};
