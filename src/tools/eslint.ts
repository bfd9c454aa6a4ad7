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
  note({ configs, settings }) {
    const sourceTypes = settings('sourceType').map(({ value }) => value);
    // A shared config, or a parser, may well set it.
    const mayBeSet =
      sourceTypes.includes('module') ||
      settings('parser').length > 0 ||
      settings('extends').some((setting) => !setting.strings().every((name) => name.startsWith('eslint:')));
    const isNeeded = configs.length > 0 && (!mayBeSet || sourceTypes.some((type) => type !== 'module'));
    return isNeeded ? 'ESLint needs "sourceType": "module" in its parser options to read ES modules.' : undefined;
  },
};
