// A longer run: ESMITH_SITES=2000 ESMITH_SEED=7 npx vitest run random-sites

import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';

import { expect, test } from 'vitest';

import { checkRandomProjects } from '../support/random-projects.js';

import { sites } from './random/sites.js';

const numRuns = Number(process.env.ESMITH_SITES ?? 60);
const runner = new URL('random/run-page.js', import.meta.url);

async function run(cwd) {
  const worker = new Worker(runner, { workerData: cwd, env: {}, execArgv: [], stdout: true });
  const [stdout, error] = await Promise.all([text(worker.stdout), once(worker, 'exit').then(() => undefined, String)]);
  return { stdout, error };
}

test(`${numRuns} random pages log the same after migration`, { timeout: numRuns * 5000 }, async () => {
  const counts = await checkRandomProjects(sites, { numRuns, run, works: ({ error }) => error === undefined });

  // Keeping every script would pass too, and so would pages that say nothing.
  expect(counts.printed).toBeGreaterThan(numRuns / 2);
  expect(counts.native).toBeGreaterThan(counts.kept * 2);
});
