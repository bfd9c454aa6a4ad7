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
