// Random programs must print the same after migration. To run more, or others:
//
//   ESMITH_GRAPHS=5000 ESMITH_SEED=7 npx vitest run random-graphs

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { checkRandomProjects } from '../support/random-projects.js';

import { indexCycles } from './random/index-cycles.js';
import { moduleGraphs } from './random/module-graphs.js';

const numRuns = Number(process.env.ESMITH_GRAPHS ?? 80);

function run(cwd) {
  const { scripts } = JSON.parse(fs.readFileSync(path.join(cwd, 'package.json'), 'utf8'));
  const { status, stdout, stderr } = spawnSync(process.execPath, scripts.start.split(' ').slice(1), {
    cwd,
    env: {},
    encoding: 'utf8',
  });
  return { status, stdout, error: /^\w*Error\b.*/m.exec(stderr)?.[0] };
}

test(`${numRuns} random module graphs print the same after migration`, { timeout: numRuns * 5000 }, async () => {
  const counts = await checkRandomProjects(moduleGraphs, { numRuns, run, works: ({ status }) => status === 0 });

  // Keeping every file would pass too.
  expect(counts.native).toBeGreaterThan(counts.kept);
  expect(counts.bridged).toBeGreaterThan(0);
});

test(
  `${numRuns} random cycles through an index print the same after migration`,
  { timeout: numRuns * 5000 },
  async () => {
    const counts = await checkRandomProjects(indexCycles, { numRuns, run, works: ({ status }) => status === 0 });

    expect(counts.native).toBeGreaterThan(counts.kept / 2);
  },
);
