import fs from 'node:fs';
import path from 'node:path';

import { afterEach, beforeEach, expect, test, vi } from 'vitest';

import { runProgram } from '../src/cli/program.js';
import { applyPlan, planMigration, planNamedExports, UserError } from '../src/codemods.js';

import { readTree } from './support/file-bytes.js';
import { createProject } from './support/lint-project.js';

const FILES = {
  'package.json': { private: true },
  'main.js': "require('./sum')(1);\n",
  'sum.js': 'module.exports = function sum() {};\n',
};

beforeEach(() => vi.stubEnv('ESMITH_STATE_DIR', createProject({})));
afterEach(() => vi.unstubAllEnvs());

test('a plan writes nothing until it is applied, and undo takes it back', async () => {
  const cwd = createProject(FILES);
  const before = readTree(cwd);
  const plan = await planMigration({ cwd });
  expect(readTree(cwd)).toEqual(before);

  await applyPlan(plan);
  await applyPlan(await planNamedExports({ cwd }));
  expect(readTree(cwd).get('main.js')).toBe("import { sum } from './sum.js';\n\nsum(1);\n");

  const host = { cwd: () => cwd, env: process.env, stdout: { write: vi.fn() }, stderr: process.stderr };
  for (const status of [await runProgram(['undo'], host), await runProgram(['undo'], host)]) expect(status).toBe(0);
  expect(readTree(cwd)).toEqual(before);
});

test('a plan is refused once a file has changed under it', async () => {
  const cwd = createProject(FILES);
  const plan = await planMigration({ cwd });
  fs.appendFileSync(path.join(cwd, 'sum.js'), '// Edited.\n');
  const edited = readTree(cwd);
  await expect(applyPlan(plan)).rejects.toThrow(UserError);
  expect(readTree(cwd)).toEqual(edited);
});
