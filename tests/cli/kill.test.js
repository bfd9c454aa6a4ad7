import { isDeepStrictEqual } from 'node:util';

import { expect, it } from 'vitest';

import { createProject, migratedSnapshot } from './support/project.js';

/** Kills `command` at its first file-system step, then at its second, and so on until it gets through. */
async function killAtEveryStep(command, arrange) {
  const migrated = await migratedSnapshot();
  const seen = new Set();
  for (let killAt = 1; ; killAt++) {
    const project = createProject();
    const before = project.snapshot();
    await arrange?.(project);
    const { status } = await project.spawn([command], { killAt });
    if (status === 0) return seen;
    expect(status).toBe('SIGKILL');

    const left = project.snapshot();
    const isWhole = [before, migrated].some((whole) => isDeepStrictEqual(left, whole));
    const next = await project.run(['migrate', '--force'], { sketch: { changes: [] } });
    if (isWhole) expect(next.status, `step ${killAt}`).toBe(0);
    else if (differsInFiles(left, before) && differsInFiles(left, migrated)) {
      expect(next, `step ${killAt}`).toMatchObject({ status: 2, stderr: expect.stringContaining('Run `esmith undo`') });
    }
    seen.add(isWhole ? 'whole' : 'half-written');

    await project.run(['undo']);
    expect(project.snapshot(), `step ${killAt}`).toEqual(before);
    expect((await project.run(['migrate'])).status, `step ${killAt}`).toBe(0);
  }
}

/** An empty folder is cleared up by `undo`, but is no reason to stop a run. */
function differsInFiles(...snapshots) {
  const [first, second] = snapshots.map((entries) =>
    Object.entries(entries).filter(([, entry]) => entry.startsWith('10')),
  );
  return !isDeepStrictEqual(new Map(first), new Map(second));
}

it('undoes a migration that was killed at any step', async () => {
  expect(await killAtEveryStep('migrate')).toEqual(new Set(['whole', 'half-written']));
}, 180_000);

it('finishes an undo that was killed at any step', async () => {
  expect(await killAtEveryStep('undo', (project) => project.run(['migrate']))).toEqual(
    new Set(['whole', 'half-written']),
  );
}, 180_000);
