// npm packages, installed once into a cache outside the repository.

import { execSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Returns the `node_modules` folder that holds them. */
export function install(name, dependencies) {
  const folder = path.resolve(process.env.ESMITH_CORPUS ?? path.join(os.tmpdir(), 'esmith-corpus'), 'installed', name);
  const manifest = JSON.stringify({ private: true, dependencies });
  // Written last, so that an interrupted install is done again.
  const receipt = path.join(folder, 'installed.json');
  if (!fs.existsSync(receipt) || fs.readFileSync(receipt, 'utf8') !== manifest) {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, 'package.json'), manifest);
    execSync('npm install --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'pipe' });
    fs.writeFileSync(receipt, manifest);
  }
  return fs.realpathSync(path.join(folder, 'node_modules'));
}
