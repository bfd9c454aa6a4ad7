import type { Tool } from './tool.js';

export const cypress: Tool = {
  name: 'Cypress',
  docs: 'https://docs.cypress.io/app/references/configuration',
  scriptConfig: { name: /^cypress\.config\.js$/, loading: 'commonjs' },
  typeScriptConfig: 'cypress',
  tests: { hasOwnLoader: true },
  keepsRunning: ['open'],
};
