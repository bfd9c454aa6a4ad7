import fs from 'node:fs';

import { describe, expect, it } from 'vitest';

import { systemError, watchSteps } from './support/faults.js';
import { createProject, migratedSnapshot } from './support/project.js';

const TAKES_SPACE = new Set(['mkdirSync', 'openSync', 'writeFileSync']);

const FAULTS = {
  'one refusal': { code: 'EACCES', strikes: (step, at) => step === at, rollsBack: true },
  'a disk that stays full': {
    code: 'ENOSPC',
    strikes: (step, at, name) => step >= at && TAKES_SPACE.has(name),
    rollsBack: true,
  },
  'a disk that refuses everything': { code: 'EACCES', strikes: (step, at) => step >= at, rollsBack: false },
};

/** Gives no result once `at` is past the last step. */
async function runWithFault(project, command, { code, strikes }, at) {
  let step = 0;
  const stop = watchSteps((name) => {
    if (strikes(++step, at, name)) throw systemError(code);
  });
  const result = await project.run([command]).finally(stop);
  // A claim that could not be removed goes stale when its process ends, and this process goes on.
  fs.rmSync(`${project.state}/locks`, { recursive: true, force: true });
  if (result.status !== 0) expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(`(${code})`) });
  return step < at ? undefined : result;
}

describe.each(Object.entries(FAULTS))('%s at any step', (_name, fault) => {
  it('leaves a migration done, not done, or ready for undo', async () => {
    const migrated = await migratedSnapshot();
    for (let at = 1; ; at++) {
      const project = createProject();
      const before = project.snapshot();
      const result = await runWithFault(project, 'migrate', fault, at);
      if (!result) return expect(at).toBeGreaterThan(30);

      const asksForUndo = result.stderr.includes('then run `esmith undo`');
      if (fault.rollsBack) expect(asksForUndo, `step ${at}`).toBe(false);
      if (!asksForUndo) expect(project.snapshot(), `step ${at}`).toEqual(result.status === 0 ? migrated : before);
      await project.run(['undo']);
      expect(project.snapshot(), `step ${at}`).toEqual(before);
    }
  });

  it('lets undo be run again', async () => {
    for (let at = 1; ; at++) {
      const project = createProject();
      const before = project.snapshot();
      await project.run(['migrate']);
      const result = await runWithFault(project, 'undo', fault, at);
      if (!result) return expect(at).toBeGreaterThan(30);

      if (result.status !== 0) expect((await project.run(['undo'])).status, `step ${at}`).toBe(0);
      expect(project.snapshot(), `step ${at}`).toEqual(before);
    }
  });
});
