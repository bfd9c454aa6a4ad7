import type { Tool } from './tool.js';

export const prettier: Tool = {
  name: 'Prettier',
  docs: 'https://prettier.io/docs/configuration',
  packages: ['prettier', 'eslint-plugin-prettier'],
  scriptConfig: { name: /^(?:\.prettierrc|prettier\.config)\.js$/i, loading: 'commonjs', esmSince: '3.0.0' },
  typeScriptConfig: 'prettier',
  rewritesSources: ['-w'],
};
