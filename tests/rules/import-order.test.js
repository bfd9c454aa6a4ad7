import { expect, test } from 'vitest';

import { importOrder } from '../../rules/import-order.js';
import { reportedPlaces } from '../support/lint-project.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const [A, B, C] = ['a', 'b', 'c'].map((name) => `import ${name} from '${name}';`);
const importsOf = (...specifiers) =>
  specifiers.map((from, index) => (from ? `import m${index} from '${from}';` : '')).join('\n');
const sorted = (code, output) => ({ code, output, errors: [{ messageId: 'alphabet' }] });
const stays = (header) => sorted(`${header}\n${B}\n${A}`, `${header}\n${A}\n${B}`);
const travels = (comment) => sorted(`${comment}\n${B}\n${A}`, `${A}\n${comment}\n${B}`);

function reportedAt(messageId, lines, output, at) {
  const code = lines.join('\n');
  return { code, output: output.join('\n'), errors: [{ messageId, ...spanOf(code, at) }] };
}
const FS = "import fs from 'fs';";

testWithBothParsers(importOrder, {
  valid: [
    importsOf(
      'node:assert',
      'fs',
      'node:test',
      '',
      '@a/b',
      'a',
      '',
      '#a',
      '@/a',
      '~/a',
      '',
      '../../z',
      '../a',
      '',
      './a',
    ),
    importsOf('./api.js', './Button.js', './cart.js'),
    importsOf('./a.js', './a/b.js', './a-b.js'),
    `${B}\nimport 'setup';\n${A}`,
    `${B}\nimport {} from 'setup';\n${A}`,
    `${B}\nexport * from 'c';\n${A}`,
    `${B}\n/* eslint-disable no-undef */\n${A}`,
    `${B}\n// #region generated\n${A}`,
    `${FS}\n\n// Packages\n${A}`,
  ],
  invalid: [
    reportedAt('alphabet', [C, A, B], [A, B, C], A),
    reportedAt('group', [A, FS], [FS, '', A], FS),
    reportedAt('separate', [FS, A], [FS, '', A], A),
    reportedAt('separate', [FS, '', '', A], [FS, '', A], A),
    reportedAt('join', [A, '', B], [A, B], B),

    stays('#!/usr/bin/env node'),
    stays('/**\n * The entry point.\n */'),
    stays('// Copyright the authors.\n// Use is subject to terms.'),
    stays('// What this file is for.\n'),
    stays('/* eslint-disable no-undef */'),
    stays('/// <reference types="node" />'),
    stays('/** @jsx h */'),
    stays("'use client'; // for the browser"),
    travels('// About b.'),
    travels('// eslint-disable-next-line no-undef'),
    travels('/** @ts-expect-error no types */'),
    sorted(`// @ts-nocheck\n// About b.\n${B}\n${A}`, `// @ts-nocheck\n${A}\n// About b.\n${B}`),
    sorted(`${B}\n/* About a. */ ${A}`, `/* About a. */ ${A}\n${B}`),

    sorted(`${B} ${A}`, `${A}\n${B}`),
    sorted(`${B} // about b\n${A} run();`, `${A}\n${B} // about b\n run();`),
    sorted(
      "import b from 'b'\nimport a from 'a'\n\n;[a].map(b)",
      "import a from 'a'\nimport b from 'b'\n\n;[a].map(b)",
    ),
    sorted(`  ${B}\r\n  ${A}\r\n`, `  ${A}\r\n  ${B}\r\n`),
    sorted(`\uFEFF${B}\n${A}`, `\uFEFF${A}\n${B}`),
  ],
});

testTypeScript(importOrder, {
  valid: [`${B}\nimport c = require('c');\n${A}`, `import type { T } from 'a';\n${A}`],
  invalid: [
    sorted(`${B}\nimport type { T } from 'a';`, `import type { T } from 'a';\n${B}`),
    sorted(`declare module 'm' {\n  ${B}\n  ${A}\n}`, `declare module 'm' {\n  ${A}\n  ${B}\n}`),
  ],
});

const fromEach = (...specifiers) =>
  specifiers.map((from) => from && `import ${from.replaceAll(/\W/g, '_')} from '${from}';`).join('\n');
const reorders = (options, before, after, messageId = 'group') => ({
  options: [options],
  code: fromEach(...before),
  output: fromEach(...after),
  errors: [{ messageId }],
});
const sortsNames = (code, output) => ({
  options: [{ sortNames: true, sortReexports: true }],
  code: `import ${code} from 'a';`,
  output: output && `import ${output} from 'a';`,
  errors: [{ messageId: 'names' }],
});

testWithBothParsers(importOrder, {
  valid: [
    { options: [{ order: 'none' }], code: fromEach('b', 'a') },
    { options: [{ blankLines: 'ignore' }], code: fromEach('fs', 'a', '', '', 'b') },
    "import { b, a } from 'a';\nexport * from 'c';\nexport * from 'b';",
    { options: [{ sortReexports: true }], code: "export * from 'c';\nexport const a = 1;\nexport { z, y } from 'b';" },
  ],
  invalid: [
    reorders({ groups: ['sibling', 'package'] }, ['fs', 'a', './a'], ['./a', '', 'a', '', 'fs']),
    reorders(
      {
        groups: [
          ['builtin', 'package'],
          ['parent', 'sibling'],
        ],
      },
      ['./a', '../a', 'z', 'fs', 'a'],
      ['a', 'fs', 'z', '', '../a', './a'],
      'alphabet',
    ),
    reorders({ groups: ['sibling', 'index'] }, ['./index.js', './z'], ['./z', '', './index.js']),
    reorders(
      {
        groups: [
          { pattern: ['react', 'react-dom/**'] },
          'package',
          'parent',
          { pattern: '**/*.css' },
          { regex: '^@app/' },
        ],
      },
      ['@app/a', '../a.css', '../z', 'a', 'react-dom/client', 'react'],
      ['react', 'react-dom/client', '', 'a', '', '../z', '', '../a.css', '', '@app/a'],
    ),
    {
      ...reorders({ groups: [{ name: 'frameworks', pattern: 'vue' }] }, ['a', 'vue'], ['vue', '', 'a']),
      errors: [{ message: /since frameworks come before other imports/ }],
    },
    reorders({ blankLines: 'never' }, ['fs', '', 'a'], ['fs', 'a'], 'noBlankLines'),
    reorders({ blankLines: 'ignore' }, ['b', '', 'a', 'fs'], ['fs', '', 'a', 'b'], 'alphabet'),
    reorders({ order: 'natural' }, ['v10', 'v9'], ['v9', 'v10'], 'alphabet'),
    reorders({ order: 'none' }, ['b', 'a', 'fs'], ['fs', '', 'b', 'a']),
    reorders({ caseSensitive: true }, ['./a', './B'], ['./B', './a'], 'alphabet'),
    {
      options: [{ sortReexports: true }],
      code: "export * from './b.js';\n// About a.\nexport { a } from './a.js';",
      output: "// About a.\nexport { a } from './a.js';\nexport * from './b.js';",
      errors: [{ messageId: 'alphabet' }],
    },

    sortsNames('z, { c, B, a as x }', 'z, { a as x, B, c }'),
    sortsNames('{ b /* on b */, /* on a */ a }', '{ /* on a */ a, b /* on b */ }'),
    sortsNames('{ // all\n  // above b\n  b, // on b\n  a\n}', '{ // all\n  a,\n  // above b\n  b // on b\n}'),
    sortsNames('{ c, b, // unclear\n  a }', null),
    { ...sortsNames(''), code: "export { b, a } from 'a';", output: "export { a, b } from 'a';" },
  ],
});

testTypeScript(importOrder, {
  valid: [],
  invalid: [
    {
      options: [{ groups: ['package', 'sibling', 'type'] }],
      code: "import type { T } from 'a';\nimport { type U } from './b';",
      output: "import { type U } from './b';\n\nimport type { T } from 'a';",
      errors: [{ messageId: 'group' }],
    },
    sortsNames('{ b, type A }', '{ type A, b }'),
  ],
});

test('under baseUrl, files of the project are aliases, but workspaces and missing packages are not', async () => {
  const project = (code) => ({
    'package.json': { workspaces: ['packages/*'] },
    'packages/ui/package.json': { name: 'ui' },
    'packages/ui/index.js': '',
    'jsconfig.json': { compilerOptions: { baseUrl: 'src' } },
    'src/api.js': '',
    'src/main.js': code,
  });
  expect(await reportedPlaces('import-order', project(importsOf('ui', 'zod', '', 'api')))).toEqual([]);
  expect(await reportedPlaces('import-order', project(importsOf('api', 'ui', 'zod')))).toEqual(['src/main.js:2']);
});
