// A longer run: ESMITH_SITES=2000 ESMITH_SEED=7 npx vitest run random-sites
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';

import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';

import { findingsOf, migrate } from '../support/migrate.js';
import { writeCase } from '../support/txtar.js';

import { sites } from './random/sites.js';

const numRuns = Number(process.env.ESMITH_SITES ?? 60);
const seed = Number(process.env.ESMITH_SEED ?? 1);
const runner = new URL('random/run-page.js', import.meta.url);

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-sites-')));
const [cwd, stateDir] = [path.join(scratch, 'site'), path.join(scratch, 'state')];
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

async function run() {
  const worker = new Worker(runner, { workerData: cwd, env: {}, execArgv: [], stdout: true });
  const [stdout, error] = await Promise.all([text(worker.stdout), once(worker, 'exit').then(() => undefined, String)]);
  return { stdout, error };
}

test(`${numRuns} random pages log the same after migration`, { timeout: numRuns * 5000 }, async () => {
  const outcomes = { native: 0, kept: 0, logged: 0 };
  const property = fc.asyncProperty(sites, async (files) => {
    for (const folder of [cwd, stateDir]) fs.rmSync(folder, { recursive: true, force: true });
    writeCase({ files: new Map(Object.entries(files)) }, cwd);
    const before = await run();
    fc.pre(before.error === undefined);

    const report = await migrate(['.'], { cwd, stateDir });
    expect(findingsOf(report).filter(({ code }) => code === 'check-failed')).toEqual([]);
    expect(await run()).toEqual(before);
    outcomes.logged += Number(before.stdout !== '');
    for (const { outcome } of report.files) outcomes[outcome] += 1;
  });
  await fc.assert(property, { seed, numRuns });

  // Keeping every script would pass too, and so would pages that say nothing.
  expect(outcomes.logged).toBeGreaterThan(numRuns / 2);
  expect(outcomes.native).toBeGreaterThan(outcomes.kept * 2);
});
