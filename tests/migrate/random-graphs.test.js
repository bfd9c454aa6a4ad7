// Random programs must print the same after migration. To run more, or others:
//
//   ESMITH_GRAPHS=5000 ESMITH_SEED=7 npx vitest run random-graphs
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';

import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';

import { findingsOf, migrate } from '../support/migrate.js';
import { writeCase } from '../support/txtar.js';

import { moduleGraphs } from './random/module-graphs.js';

const numRuns = Number(process.env.ESMITH_GRAPHS ?? 80);
const seed = Number(process.env.ESMITH_SEED ?? 1);

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-graphs-')));
const [cwd, stateDir] = [path.join(scratch, 'project'), path.join(scratch, 'state')];
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

function run() {
  const { scripts } = JSON.parse(fs.readFileSync(path.join(cwd, 'package.json'), 'utf8'));
  const { status, stdout, stderr } = spawnSync(process.execPath, scripts.start.split(' ').slice(1), {
    cwd,
    env: {},
    encoding: 'utf8',
  });
  return { status, stdout, error: /^\w*Error\b.*/m.exec(stderr)?.[0] };
}

test(`${numRuns} random module graphs print the same after migration`, { timeout: numRuns * 5000 }, async () => {
  const outcomes = { native: 0, bridged: 0, kept: 0 };
  const property = fc.asyncProperty(moduleGraphs, async (files) => {
    await setImmediate(); // Lets the test runner hear from this worker.
    for (const folder of [cwd, stateDir]) fs.rmSync(folder, { recursive: true, force: true });
    writeCase({ files: new Map(Object.entries(files)) }, cwd);
    const before = run();
    fc.pre(before.status === 0);

    const report = await migrate(['.'], { cwd, stateDir });
    expect(findingsOf(report).filter(({ code }) => code === 'check-failed')).toEqual([]);
    expect(run()).toEqual(before);
    for (const { outcome } of report.files) outcomes[outcome] += 1;
  });
  await fc.assert(property, { seed, numRuns });

  // Keeping every file would pass too.
  expect(outcomes.native).toBeGreaterThan(outcomes.kept);
  expect(outcomes.bridged).toBeGreaterThan(0);
});
