// A scratch folder in which the package is installed as a user would, and small projects to use it on.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const ESLINT_CONFIG = `import { defineConfig } from 'eslint/config';
import esmith from 'eslint-plugin-esmith';

export default defineConfig(esmith.configs.recommended);
`;
const COMMONJS_PROJECT = {
  'main.js':
    "const { greet } = require('./lib');\nconst path = require('node:path');\n\nconsole.log(greet(path.basename(__filename)));\n",
  'lib/index.js': 'exports.greet = (name) => `Hello from ${name}`;\n',
};
const UNTIDY_PROJECT = {
  'main.js':
    "import { greet } from './lib';\nimport path from 'node:path';\n\nconsole.log(greet(path.basename(import.meta.filename)));\n",
  'lib/index.js': 'export let greet = (name) => `Hello from ${name}`;\n',
};
const GREETING = 'Hello from main.js\n';

export const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-install-')));
const env = {
  // `npm run` passes on its own package's settings and programs, which would hide a missing dependency.
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)_/.test(name)),
  ),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((dir) => !dir.endsWith(path.join('node_modules', '.bin')))
    .join(path.delimiter),
  ESMITH_STATE_DIR: path.join(scratch, 'state'),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  // If our command is missing, npx must fail rather than fetch a package of that name.
  npm_config_yes: 'false',
};

/** Where a project's own Node goes: beside it, out of the way of ESLint and the migration. It then runs everything. */
export function nodeFolderOf(project) {
  return `${project}-node`;
}

export function run(cwd, command, ...args) {
  const PATH = [path.join(nodeFolderOf(cwd), 'bin'), env.PATH].join(path.delimiter);
  return execFileSync(command, args, { cwd, env: { ...env, PATH }, encoding: 'utf8', stdio: 'pipe' });
}

function read(dir, file) {
  return fs.readFileSync(path.join(dir, file), 'utf8');
}

export function writeFiles(dir, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), text);
  }
}

function writeProject(dir, type, files) {
  const manifest = { ...JSON.parse(read(dir, 'package.json')), type };
  writeFiles(dir, { ...files, 'package.json': `${JSON.stringify(manifest, null, 2)}\n` });
}

export function checkMigrate(dir, command) {
  writeProject(dir, undefined, COMMONJS_PROJECT);
  assert.equal(run(dir, 'node', 'main.js'), GREETING);
  assert.match(run(dir, 'npx', command, 'migrate'), /Finished: 2 of 2 files native/);
  assert.equal(JSON.parse(read(dir, 'package.json')).type, 'module');
  assert.match(read(dir, 'main.js'), /^import \{ greet \} from '\.\/lib\/index\.js';$/m);
  assert.equal(run(dir, 'node', 'main.js'), GREETING);
}

export function checkLint(dir) {
  writeProject(dir, 'module', { ...UNTIDY_PROJECT, 'eslint.config.mjs': ESLINT_CONFIG });
  assert.throws(() => run(dir, 'node', 'main.js'), /ERR_UNSUPPORTED_DIR_IMPORT/);
  run(dir, 'npx', 'eslint', '--fix');
  assert.match(read(dir, 'main.js'), /^import path from 'node:path';\n\nimport \{ greet \} from '\.\/lib\/index\.js';/);
  assert.match(read(dir, 'lib/index.js'), /^export const greet/);
  assert.equal(run(dir, 'node', 'main.js'), GREETING);
}

/** Packs the last commit in a clone, so that uncommitted changes are not checked and this checkout's dist/ is left alone. */
export function withPackedClone(check) {
  try {
    const clone = path.join(scratch, 'clone');
    run(scratch, 'git', 'clone', fileURLToPath(new URL('../..', import.meta.url)), clone);
    run(clone, 'npm', 'ci', '--ignore-scripts');
    const tarball = run(clone, 'npm', 'pack', '--pack-destination', scratch).trim().split('\n').at(-1);
    check(path.join(scratch, tarball), clone);
    fs.rmSync(scratch, { recursive: true, force: true });
  } catch (error) {
    console.error(`${error.stdout ?? ''}${error.message}\nThe folders are kept in ${scratch}`);
    process.exitCode = 1;
  }
}

export function newProject() {
  const dir = fs.mkdtempSync(path.join(scratch, 'project-'));
  writeFiles(dir, { 'package.json': '{ "private": true }\n' });
  return dir;
}
