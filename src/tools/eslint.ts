import type { Tool } from './tool.js';

export const eslint: Tool = {
  name: 'ESLint',
  docs: 'https://eslint.org/docs/latest/use/configure/configuration-files',
  scriptConfig: { name: /^eslint\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'eslint',
};

/** ESLint with the config format that it had before version 9. */
export const eslintrc: Tool = {
  name: 'ESLint (eslintrc)',
  docs: 'https://eslint.org/docs/user-guide/configure/configuration-files-deprecated',
  packages: ['eslint'],
  commands: ['eslint'],
  settings: { files: /^\.eslintrc/, manifestKey: 'eslintConfig' },
  scriptConfig: { name: /^\.eslintrc\.js$/, loading: 'commonjs' },
};
