import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';

import fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';

import { findingsOf, migrate } from './migrate.js';
import { writeCase } from './txtar.js';

const seed = Number(process.env.ESMITH_SEED ?? 1);

/**
 * Asserts that `run` gives the same before and after a migration, for each of the `projects` that `works` at first.
 * Returns how many files came to each outcome, and how many projects printed anything.
 */
export async function checkRandomProjects(projects, { numRuns, run, works, onMigrated }) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-random-')));
  const [cwd, stateDir] = [path.join(scratch, 'project'), path.join(scratch, 'state')];
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));

  const counts = { native: 0, bridged: 0, kept: 0, printed: 0 };
  const property = fc.asyncProperty(projects, async (files) => {
    await setImmediate(); // Lets the test runner hear from this worker.
    for (const folder of [cwd, stateDir]) fs.rmSync(folder, { recursive: true, force: true });
    writeCase({ files: new Map(Object.entries(files)) }, cwd);
    const before = await run(cwd);
    fc.pre(works(before));

    const report = await migrate(['.'], { cwd, stateDir });
    expect(findingsOf(report).filter(({ code }) => code === 'check-failed')).toEqual([]);
    expect(await run(cwd)).toEqual(before);
    await onMigrated?.(files, report);
    counts.printed += Number(before.stdout !== '');
    for (const { outcome } of report.files) counts[outcome] += 1;
  });
  await fc.assert(property, { seed, numRuns });
  return counts;
}
