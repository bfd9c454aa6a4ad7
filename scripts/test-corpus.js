// Runs the slow checks against real npm packages and tools. Each runs even if an earlier one has failed.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const CHECKS = {
  packages: ['tests/corpus/packages.mjs', '--min-native', '88', '--max-changed', '12'],
  'more packages': ['tests/corpus/packages.mjs', '--manifest', 'tests/corpus/more-packages.json'],
  'large packages': ['tests/corpus/large.mjs'],
  applications: ['node_modules/vitest/vitest.mjs', 'run', '--config', 'vitest.corpus.config.js'],
};

const stateDir = fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-state-'));
const options = { cwd: new URL('..', import.meta.url), env: { ...process.env, ESMITH_STATE_DIR: stateDir } };
const failed = [];
for (const [name, args] of Object.entries(CHECKS)) {
  console.log(`\n== ${name}`);
  const { status } = spawnSync(process.execPath, args, { ...options, stdio: 'inherit' });
  if (status !== 0) failed.push(name);
}
fs.rmSync(stateDir, { recursive: true, force: true });

console.log(failed.length === 0 ? '\nThe corpus passes.' : `\nFailed: ${failed.join(', ')}.`);
process.exitCode = failed.length === 0 ? 0 : 1;
