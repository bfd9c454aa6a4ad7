// Compiles into a clean dist/, so that a deleted source file is never packed, and then joins the compiled files.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';

import { joinModules } from './join-modules.js';

const require = createRequire(import.meta.url);
const root = new URL('..', import.meta.url);

fs.rmSync(new URL('dist', root), { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc')], {
  cwd: root,
  stdio: 'inherit',
});
if (status !== 0) process.exit(status ?? 1);

await joinModules(new URL('dist', root));

for (const bin of Object.values(require('../package.json').bin)) fs.chmodSync(new URL(bin, root), 0o755);
