// Uses the packed last commit on each Node, ESLint, package manager and TypeScript that it claims, and lints the package.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

import {
  checkLint,
  checkMigrate,
  newProject,
  nodeFolderOf,
  run,
  withPackedClone,
  writeFiles,
} from './install/trial.js';

// Node 20 is pinned to an early patch, to stay near the floor of `engines`.
const PLATFORMS = [
  // npm would install TypeScript by itself, as a peer of typescript-eslint's packages.
  { manager: 'npm', node: '20.19.3', packages: ['eslint@9', '--legacy-peer-deps'] },
  { manager: 'npm', node: '22', packages: ['eslint@10', 'typescript@7'] },
  { manager: 'npm', node: '24', packages: ['eslint@9', 'typescript@5'] },
  { manager: 'pnpm', packages: ['eslint@10'] },
  { manager: 'pnpm', packages: ['eslint@10', 'typescript@7'] },
];
const TYPESCRIPT_PROJECT = {
  'tsconfig.json':
    '{ "compilerOptions": { "module": "commonjs", "target": "es2022", "outDir": "out", "types": [] }, "include": ["*.ts"] }\n',
  'package.json': '{ "private": true }\n',
  'main.ts': "import sum = require('./sum');\n\nsum(1, 2);\n",
  'sum.ts': 'export = function sum(a: number, b: number): number {\n  return a + b;\n};\n',
};
const USE_EXPORTS = `
import { planMigration } from 'eslint-plugin-esmith/codemods';
import transform from 'eslint-plugin-esmith/jscodeshift/commonjs';
const { files } = await planMigration({ cwd: 'typed' });
console.log(files.map(({ outcome }) => outcome).join(), transform({ path: 'typed/a.js', source: "require('os');" }));
`;

function installNode(dir, version) {
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run(dir, 'micromamba', 'create', '--yes', '--prefix', nodeFolderOf(dir), ...channel, `nodejs=${version}`);
}

function checkPlatform(tools, tarball, { manager, node, packages }) {
  const dir = newProject();
  if (node) installNode(dir, node);
  if (manager === 'npm') run(dir, 'npm', 'install', '--save-dev', ...packages, tarball);
  else run(dir, path.join(tools, 'pnpm'), 'add', '--save-dev', ...packages, tarball);
  const version = run(dir, 'node', '--version').trim();
  assert.ok(!node || `${version}.`.startsWith(`v${node}.`), `Node is ${version}`);
  assert.equal(fs.existsSync(path.join(dir, 'node_modules/typescript')), packages.join().includes('typescript'));

  checkMigrate(dir, 'esmith');
  checkLint(dir);
  writeFiles(path.join(dir, 'typed'), TYPESCRIPT_PROJECT);
  writeFiles(dir, { 'use.mjs': USE_EXPORTS });
  assert.equal(run(dir, 'node', 'use.mjs'), "native,native import 'os';\n");
  console.log(`ok: ${manager}, Node ${version}, ${packages.join(', ')}`);
}

if (spawnSync('micromamba', ['--version']).error) {
  console.error('Put micromamba on PATH: it installs each Node.');
  process.exit(1);
}

withPackedClone((tarball) => {
  const home = newProject();
  run(home, 'npm', 'install', 'pnpm@10', 'publint', '@arethetypeswrong/cli');
  const tools = path.join(home, 'node_modules/.bin');
  run(home, path.join(tools, 'publint'), '--strict', tarball);
  // The package is ES modules only, which Node can require and older resolutions cannot see.
  run(home, path.join(tools, 'attw'), '--profile', 'esm-only', tarball);
  console.log('ok: publint and @arethetypeswrong/cli');
  for (const platform of PLATFORMS) checkPlatform(tools, tarball, platform);
});
