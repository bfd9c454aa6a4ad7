// Compiles into a clean dist/, so that a deleted source file is never packed.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { build } from 'rolldown';

const require = createRequire(import.meta.url);
const root = new URL('..', import.meta.url);

/**
 * The rules load every tool's record, and Node takes longer to open sixty small files than to run them.
 * So index.js gets the code of them all, and each of the others passes its exports on.
 */
async function joinTools() {
  const folder = fileURLToPath(new URL('dist/src/tools', root));
  const index = path.join(folder, 'index.js');
  const names = fs.readdirSync(folder).filter((name) => name.endsWith('.js') && !/^(?:index|tool)\.js$/.test(name));
  fs.appendFileSync(index, names.map((name) => `export * from './${name}';\n`).join(''));
  const external = (specifier) => /^node:|[\\/]core[\\/]/.test(specifier);
  await build({ input: index, external, output: { file: index } });
  for (const name of names) fs.writeFileSync(path.join(folder, name), "export * from './index.js';\n");
}

fs.rmSync(new URL('dist', root), { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc')], {
  cwd: root,
  stdio: 'inherit',
});
if (status !== 0) process.exit(status ?? 1);

await joinTools();

for (const bin of Object.values(require('../package.json').bin)) fs.chmodSync(new URL(bin, root), 0o755);
