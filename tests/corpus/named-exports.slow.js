import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { expect, onTestFinished, test } from 'vitest';

import { createLinter } from '../support/lint-project.js';
import { runCodemod } from '../support/migrate.js';

import { install } from './support/installed.js';

function namesIn(cwd, entry) {
  const script = `globalThis.self = globalThis; globalThis.navigator ??= {};
    console.log(JSON.stringify(Object.entries(await import('./src/${entry}')).map(([name, value]) => [name, typeof value])));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd, encoding: 'utf8' }));
}

test('three keeps its API when its default exports get names', async () => {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-three-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const cwd = path.join(scratch, 'three');
  const installed = path.join(install('three', { three: '0.170.0' }), 'three');
  for (const name of ['src', 'package.json'])
    fs.cpSync(path.join(installed, name), path.join(cwd, name), { recursive: true });

  // One import lacks its ending, and Node could not load it.
  const fixed = (await createLinter(cwd, ['extensions'], { fix: true }).lintFiles('src')).filter(
    ({ output }) => output,
  );
  expect(fixed).toHaveLength(1);
  for (const { filePath, output } of fixed) fs.writeFileSync(filePath, output);
  const entries = ['Three.js', 'Three.WebGPU.js'];
  const before = entries.map((entry) => namesIn(cwd, entry));
  expect(before.map((names) => names.length)).toEqual([415, 1067]);

  const folders = { cwd, stateDir: path.join(scratch, 'state') };
  const { defaultExports } = await runCodemod(['named-exports', 'src'], folders);
  expect(defaultExports).toHaveLength(358);
  expect(entries.map((entry) => namesIn(cwd, entry))).toEqual(before);

  const results = await createLinter(cwd, ['named-exports']).lintFiles('src');
  const reported = results.filter(({ messages }) => messages.some(({ ruleId }) => ruleId === 'esmith/named-exports'));
  const left = defaultExports.filter(({ names }) => names.length === 0);
  expect(reported.map(({ filePath }) => path.relative(cwd, filePath))).toEqual(left.map((each) => each.path));
  expect(left).toEqual([]);
  expect((await runCodemod(['named-exports', 'src'], folders)).changes).toEqual([]);
});
