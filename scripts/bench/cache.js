// Other people's code, installed by name into a folder outside the repository.

import { execSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const CACHE = path.resolve(process.env.ESMITH_BENCH ?? path.join(os.tmpdir(), 'esmith-bench'));

/** Gives a folder of the cache, which `fill` is asked to make unless it has already done so for this `recipe`. */
export function cachedFolder(name, recipe, fill) {
  const folder = path.join(CACHE, name);
  // Written last, so that interrupted work is done again.
  const receipt = `${folder}.json`;
  if (!fs.existsSync(receipt) || fs.readFileSync(receipt, 'utf8') !== JSON.stringify(recipe)) {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    fill(folder);
    fs.writeFileSync(receipt, JSON.stringify(recipe));
  }
  return fs.realpathSync(folder);
}

/** Gives a folder that has these packages in its node_modules. */
export function install(name, dependencies) {
  return cachedFolder(name, dependencies, (folder) => {
    fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ private: true, dependencies }));
    execSync('npm install --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'pipe' });
  });
}

/** Gives a package as a project: outside node_modules, which tools skip, but with its dependencies in reach. */
export function checkOut(name, version) {
  const folder = install(`${name}@${version}`, { [name]: version });
  const project = path.join(folder, 'project');
  if (!fs.existsSync(project)) fs.renameSync(path.join(folder, 'node_modules', name), project);
  return project;
}
