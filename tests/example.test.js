import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { expect, onTestFinished, test } from 'vitest';

import { readTree } from './support/file-bytes.js';

const root = fileURLToPath(new URL('..', import.meta.url));

test('the example script migrates and lints a copy, which then prints the same', () => {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-example-test-'));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const original = readTree(path.join(root, 'examples'));

  const output = execFileSync(process.execPath, ['scripts/run-example.js'], {
    cwd: root,
    env: { PATH: process.env.PATH, TMPDIR: scratch, TEMP: scratch },
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const [, before, diff, report, linted, fixed, after] = output.split(/^== .*\n/m);
  const rulesIn = (section) => new Set(section.match(/esmith\/[\w-]+$/gm));

  expect(before).toMatch(/^Total +61\.20 EUR$/m);
  for (const added of [
    'export function loadOrder',
    'export class Invoice',
    "with { type: 'json' }",
    'import.meta.dirname',
  ]) {
    expect(diff).toContain(added);
  }
  expect(report).toContain('optional-require (1 bridged)');
  expect(report).toContain('Not finished: 4 of 5 files native.');
  expect(report).toContain('1 default export named, 0 left in place');
  expect(rulesIn(linted)).toEqual(new Set(['esmith/import-order']));
  expect(fixed.trim()).toBe('No problems.');
  expect(after).toContain(before);
  expect(readTree(path.join(root, 'examples'))).toEqual(original);
});
