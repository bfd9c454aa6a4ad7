// The cache of pristine packages, and disposable copies of them.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { firstError, run } from './package-process.mjs';

const CORPUS = path.resolve(process.env.ESMITH_CORPUS || path.join(os.tmpdir(), 'esmith-corpus'));

const digest = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 10);
const remove = (dir) => fs.rmSync(dir, { recursive: true, force: true });

/** Changes when any file below dir is written, added or removed. */
function fingerprint(dir) {
  const describe = (folder) =>
    fs.readdirSync(folder, { withFileTypes: true }).map((item) => {
      const file = path.join(folder, item.name);
      if (item.isDirectory()) return [item.name, describe(file)];
      const { size, mtimeMs } = fs.lstatSync(file);
      return [item.name, size, mtimeMs];
    });
  return digest(
    ['package', 'node_modules'].map((name) => fs.existsSync(path.join(dir, name)) && describe(path.join(dir, name))),
  );
}

async function download({ name, version, dev, resolvedBefore }, root) {
  const step = async (command, ...args) => {
    const result = await run(command, args, { cwd: root, timeout: 600 });
    if (result.status !== 0) throw new Error(`cannot install ${name}: ${firstError(result)}`);
    return result.stdout.trim();
  };
  fs.mkdirSync(path.join(root, 'package'));
  fs.writeFileSync(path.join(root, 'package.json'), '{}');
  const tarball = await step('npm', 'pack', `${name}@${version}`, '--ignore-scripts', '--loglevel=error');
  await step('tar', '-xzf', tarball, '-C', 'package', '--strip-components=1', '--no-same-owner');
  const { dependencies } = JSON.parse(fs.readFileSync(path.join(root, 'package/package.json'), 'utf8'));
  fs.writeFileSync(path.join(root, 'package.json'), JSON.stringify({ dependencies: { ...dependencies, ...dev } }));
  await step(
    'npm',
    'install',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--prefer-offline',
    `--before=${resolvedBefore}`,
  );
  fs.mkdirSync(path.join(root, 'node_modules'), { recursive: true });
  fs.writeFileSync(path.join(root, 'fingerprint'), fingerprint(root));
}

/** Makes sure that the cache holds an untouched install of the entry. */
export async function install(entry) {
  const root = path.join(CORPUS, `${entry.name}@${entry.version}-${digest([entry.dev, entry.resolvedBefore])}`);
  const discardIfChanged = () => {
    const stamp = path.join(root, 'fingerprint');
    const changed = !fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== fingerprint(root);
    if (changed) remove(root);
    return changed;
  };
  if (!fs.existsSync(root) || discardIfChanged()) {
    fs.mkdirSync(CORPUS, { recursive: true });
    const staging = fs.mkdtempSync(path.join(CORPUS, 'staging-'));
    try {
      await download(entry, staging);
      if (!fs.existsSync(root)) fs.renameSync(staging, root); // A parallel run may have been faster.
    } finally {
      remove(staging);
    }
  }
  return {
    dir: path.join(root, 'package'),
    modules: path.join(root, 'node_modules'),
    baselineFile: path.join(root, `baseline-${digest([entry, process.version])}.json`),
    discardIfChanged,
  };
}

/**
 * Calls `use` with a fresh copy of the package, laid out as
 *   root/package         the copy
 *   root/node_modules/*  links to the cached dependencies; the package's own name links to the copy
 * so the tool's directory holds nothing shared, and a self-reference cannot reach a pristine version.
 */
export async function withCopy(entry, cache, { keep }, use) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `esmith-${entry.name}-`)));
  const dir = path.join(root, 'package');
  const modules = path.join(root, 'node_modules');
  try {
    fs.cpSync(cache.dir, dir, { recursive: true });
    fs.mkdirSync(modules);
    for (const name of fs.readdirSync(cache.modules)) {
      if (name !== entry.name) fs.symlinkSync(path.join(cache.modules, name), path.join(modules, name));
    }
    fs.symlinkSync(dir, path.join(modules, entry.name));
    return await use({ root, dir });
  } finally {
    if (!keep) remove(root);
  }
}
