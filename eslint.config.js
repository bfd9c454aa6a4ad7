import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import eslintPlugin from 'eslint-plugin-eslint-plugin';
import globals from 'globals';
import tseslint from 'typescript-eslint';

import esmith from './dist/src/index.js';

/** Each part of the source, and how a relative specifier that leads into it continues after the dots. */
const LAYERS = {
  'src/index.ts': String.raw`(src/|(?<=\.\./))index\.js$`,
  'src/cli/': '(src/)?cli/',
  'rules/': 'rules/',
  'codemods/': 'codemods/',
};

/** Forbids `layer` to import from any other layer than those in `allowed`. All may use src/core/. */
function importsOnly(layer, allowed) {
  const patterns = Object.entries(LAYERS)
    .filter(([other]) => other !== layer && !allowed.includes(other))
    .map(([other, tail]) => ({
      regex: String.raw`^(\.\.?/)+${tail}`,
      message: `Imports run one way, and ${layer} may not use ${other}. Move what both need to src/core/.`,
    }));
  return { files: [layer.replace(/\/$/, '/**')], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  globalIgnores(['dist/', 'examples/', 'tests/cases/', 'tests/fixtures/']),
  js.configs.recommended,
  tseslint.configs.strict,
  esmith.configs.strict,
  { languageOptions: { globals: globals.nodeBuiltin } },
  {
    files: ['{src,rules,codemods}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  // Test harnesses stub builtins, and load what they are told to.
  {
    files: ['tests/support/**', 'tests/*/support/**', 'tests/corpus/lib/**'],
    rules: {
      'esmith/no-global-assignments': 'off',
      'esmith/no-import-mutation': 'off',
      'esmith/no-unsafe-dynamic-import': 'off',
    },
  },
  // These are copied beside the package that they import.
  { files: ['tests/corpus/large/*'], rules: { 'esmith/no-unresolved': 'off' } },
  { files: ['rules/*.ts'], extends: [eslintPlugin.configs.recommended] },

  importsOnly('src/index.ts', ['rules/']),
  importsOnly('rules/', []),
  // The paired rules offer their codemod's conversion of one file.
  { ...importsOnly('rules/', ['codemods/']), files: ['rules/support/conversion.ts'] },
  importsOnly('src/cli/', ['codemods/']),
  importsOnly('codemods/', []),
  importsOnly('src/core/', []),
);
