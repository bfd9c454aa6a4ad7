// The built command line with a hand-made plan, and optionally a SIGKILL at one file-system step.

import fs from 'node:fs';
import process from 'node:process';

import { runInProcess } from '../../../dist/src/cli/run-in-process.js';

import { watchSteps } from './faults.js';
import { planOf } from './plans.js';

const { root, sketch, killAt } = JSON.parse(fs.readFileSync(process.env.TEST_SETTINGS, 'utf8'));

let step = 0;
watchSteps(() => {
  step += 1;
  if (step === killAt) process.kill(process.pid, 'SIGKILL');
});

await runInProcess(async () => () => planOf(root, sketch));
