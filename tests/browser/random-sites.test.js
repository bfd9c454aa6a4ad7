// A longer run: ESMITH_SITES=2000 ESMITH_SEED=7 npx vitest run random-sites
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';

import { findingsOf, migrate } from '../support/migrate.js';
import { writeCase } from '../support/txtar.js';

import { sites } from './random/sites.js';

const numRuns = Number(process.env.ESMITH_SITES ?? 60);
const seed = Number(process.env.ESMITH_SEED ?? 1);
const runner = fileURLToPath(new URL('random/run-page.js', import.meta.url));

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-sites-')));
const [cwd, stateDir] = [path.join(scratch, 'site'), path.join(scratch, 'state')];
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

function run() {
  const { status, stdout, stderr } = spawnSync(process.execPath, [runner], { cwd, env: {}, encoding: 'utf8' });
  return { status, stdout, error: /^\w*Error\b.*/m.exec(stderr)?.[0] };
}

test(`${numRuns} random pages log the same after migration`, { timeout: numRuns * 5000 }, async () => {
  const outcomes = { native: 0, kept: 0 };
  const property = fc.asyncProperty(sites, async (files) => {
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

  // Keeping every script would pass too.
  expect(outcomes.native).toBeGreaterThan(outcomes.kept * 2);
});
