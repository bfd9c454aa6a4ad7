import path from 'node:path';

import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import eslintPlugin from 'eslint-plugin-eslint-plugin';
import globals from 'globals';
import tseslint from 'typescript-eslint';

import esmith from './dist/src/index.js';

const PHASES = ['project', 'read', 'analyze', 'decide', 'rewrite', 'check'];
const inFolder = (folder, names) => names.map((name) => `${folder}/${name}/`);
const ENGINE = inFolder('codemods', ['plan', ...PHASES, 'tools', 'typescript']);
const BROWSER = inFolder('codemods/browser', PHASES);
const PLANNERS = inFolder('codemods', ['browser', 'named-exports', 'single-file', 'jscodeshift']);

/** In each list, a part may import from those before it and from none after it. */
const ORDERS = [
  ['src/core/', 'src/tools/', 'rules/', 'src/index.ts'],
  ['src/core/', 'src/tools/', 'codemods/', 'src/cli/', 'src/codemods.ts'],
  [...ENGINE, ...PLANNERS, 'codemods/index.ts'],
  BROWSER,
  ['codemods/', 'rules/'],
  ['rules/', 'src/cli/'],
  ['src/cli/', 'rules/'],
  // The paired rules offer their codemod's conversion of one file.
  ['rules/', ...ENGINE, 'codemods/browser/', 'codemods/named-exports/', 'codemods/index.ts'],
];

const oneWayImports = {
  meta: {
    messages: {
      upward: 'Imports run one way, and {{from}} may not use {{to}}. Move what both need to an earlier part.',
    },
  },
  create(context) {
    const nameOf = (file) =>
      path
        .relative(import.meta.dirname, file)
        .replaceAll(path.sep, '/')
        .replace(/\.js$/, '.ts');
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const names = [context.filename, path.resolve(context.filename, '..', source.value)].map(nameOf);
      for (const order of ORDERS) {
        const [from, to] = names.map((name) => order.findIndex((part) => name.startsWith(part)));
        if (from !== -1 && to > from)
          return context.report({ node: source, messageId: 'upward', data: { from: order[from], to: order[to] } });
      }
    };
    return { 'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression': check };
  },
};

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

  {
    files: ['{src,rules,codemods}/**/*.ts'],
    plugins: { layers: { rules: { 'one-way-imports': oneWayImports } } },
    rules: { 'layers/one-way-imports': 'error' },
  },
);
