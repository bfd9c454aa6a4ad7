import tsParser from '@typescript-eslint/parser';
import { Linter } from 'eslint';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import esmith from '../../src/index.js';
import { createProject } from '../support/lint-project.js';

const linter = new Linter({
  cwd: createProject({ 'src/a.js': '', 'src/B.js': '', 'src/dir/index.js': '', 'up.js': '' }),
});
const SPECIFIERS = [
  'fs',
  'node:path',
  'v9',
  'v10',
  '@x/y',
  '#z',
  '../up',
  './a',
  './a.js',
  './B.js',
  './dir',
  './a.css',
];

const statements = fc.record({
  form: fc.constantFrom('default', 'names', 'names', 'lines', 'both', 'namespace', 'type', 'bare', 'reexport', 'code'),
  from: fc.constantFrom(...SPECIFIERS),
  above: fc.constantFrom('', '', '', '\n', '// @\n', '/* @ */ ', '/**\n * @\n */\n', '\n// @\n\n', '// #region @\n'),
  after: fc.constantFrom('\n', '\n', '\n', ' // @\n', ' /* @ */\n', ' '),
});
const files = fc.record({
  lines: fc.array(statements, { minLength: 2, maxLength: 9 }),
  newline: fc.constantFrom('\n', '\r\n'),
  hasSemicolons: fc.boolean(),
});
const orderOptions = fc.record({
  groups: fc.constantFrom(
    ['builtin', 'package', 'alias', 'parent', 'sibling'],
    ['type', ['sibling', 'package'], { pattern: '**/*.css' }],
  ),
  blankLines: fc.constantFrom('always', 'never', 'ignore'),
  order: fc.constantFrom('alphabetical', 'natural', 'none'),
  caseSensitive: fc.boolean(),
  sortNames: fc.boolean(),
  sortReexports: fc.boolean(),
});

/** Each `$` in a name and each `@` in a comment gets a number of its own. */
function print({ lines, newline, hasSemicolons }) {
  const clauses = {
    default: 'import d$ from',
    names: 'import { z$, /* @ */ a$ as m$ } from',
    lines: 'import {\n  // @\n  y$, // @\n  b$\n} from',
    both: 'import d$, { x$, c$, } from',
    namespace: 'import * as n$ from',
    type: 'import type { T$ } from',
    bare: 'import',
    reexport: 'export { r$, e$ } from',
  };
  let count = 0;
  const text = lines.map(({ form, from, above, after }) => {
    const statement = form === 'code' ? 'run$()' : `${clauses[form]} '${from}'`;
    return above + statement + (hasSemicolons || after === ' ' ? ';' : '') + after;
  });
  return text
    .join('')
    .replaceAll(/\$|@(?!x)/g, () => `_${count++}`)
    .replaceAll('\n', newline);
}

/** What must be the same after a fix: every binding with its source, every comment, and the order of the other code. */
function contentsOf(code) {
  const { body, comments } = tsParser.parse(code, { comment: true, range: true });
  const sourceOf = ({ source }) => source.value.replace(/(?:\/index)?\.js$/, '');
  const namesOf = (node) =>
    node.specifiers.map(({ type, importKind, imported, local }) => {
      const name = type === 'ImportDefaultSpecifier' ? 'default' : imported?.name;
      return [node.type, [node.importKind, importKind].includes('type'), sourceOf(node), name, local.name].join();
    });
  return {
    bindings: body
      .filter((node) => node.source)
      .flatMap(namesOf)
      .sort(),
    comments: comments.map(({ value }) => value.trimEnd()).sort(),
    effects: [...new Set(body.filter((node) => node.source && node.specifiers.length === 0).map(sourceOf))],
    code: body.filter((node) => !node.source).map(({ expression }) => expression.callee.name),
  };
}

function checkFixes(file, rules) {
  const code = print(file);
  const config = [{ files: ['**/*.ts'], languageOptions: { parser: tsParser }, plugins: { esmith }, rules }];
  const { output, messages } = linter.verifyAndFix(code, config, { filename: 'src/main.ts' });
  expect(messages.filter(({ fix, ruleId }) => fix ?? !ruleId)).toEqual([]);
  expect(contentsOf(output)).toEqual(contentsOf(code));
  if (code.includes('\n')) expect(output.match(/\r?\n/g)?.filter((each) => each !== file.newline) ?? []).toEqual([]);
  return messages;
}

test('the fixes of import-order are stable, and lose no import or comment', () => {
  const property = fc.property(files, orderOptions, (file, options) => {
    expect(checkFixes(file, { 'esmith/import-order': ['error', options] })).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('the fixes of all four rules that edit imports settle in one run, and lose nothing', () => {
  const property = fc.property(files, orderOptions, fc.boolean(), (file, options, inlineTypes) => {
    checkFixes(file, {
      'esmith/extensions': 'error',
      'esmith/import-order': ['error', options],
      'esmith/imports-first': 'error',
      'esmith/no-duplicate-imports': ['error', { inlineTypes }],
    });
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
