import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { run } from './package-process.mjs';

const BIN = fileURLToPath(new URL('../../../dist/src/cli/bin.js', import.meta.url));

/** Runs the built `esmith migrate`, or the shell command `tool`, in `cwd`. Its journal is thrown away. */
export async function runMigration(cwd, { tool, timeout }) {
  const stateDir = fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-state-'));
  const [command, args] = tool ? ['sh', ['-c', tool]] : [process.execPath, [BIN, 'migrate', '--format', 'json']];
  try {
    return await run(command, args, { cwd, timeout, env: { ...process.env, ESMITH_STATE_DIR: stateDir } });
  } finally {
    fs.rmSync(stateDir, { recursive: true, force: true });
  }
}

/** The files that a migration's JSON report calls fixtures or generated, by their new names. None for another tool. */
export function filesApart({ stdout }) {
  const { files } = stdout.startsWith('{') ? JSON.parse(stdout) : { files: [] };
  const isApart = ({ reasons }) => reasons.some(({ code }) => code === 'fixture' || code === 'generated');
  return new Set(files.filter(isApart).map((file) => file.newPath ?? file.path));
}
