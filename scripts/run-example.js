// Migrates and lints a copy of examples/invoices, and shows each step. The copy stays, to be looked at.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { ESLint } from 'eslint';

import esmith from '../dist/src/index.js';

const EXAMPLE = fileURLToPath(new URL('../examples/invoices', import.meta.url));
const BIN = fileURLToPath(new URL('../dist/src/cli/bin.js', import.meta.url));

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-example-')));
const cwd = path.join(scratch, 'invoices');
const env = { ...process.env, ESMITH_STATE_DIR: path.join(scratch, 'state') };
fs.cpSync(EXAMPLE, cwd, { recursive: true });

function heading(text) {
  console.log(`\n== ${text}\n`);
}

function runProgram() {
  const output = execFileSync(process.execPath, ['main.js'], { cwd, encoding: 'utf8' });
  process.stdout.write(output);
  return output;
}

function runEsmith(...args) {
  execFileSync(process.execPath, [BIN, ...args], { cwd, env, stdio: 'inherit' });
}

async function runEslint({ fix }) {
  const eslint = new ESLint({ cwd, fix, overrideConfigFile: true, overrideConfig: esmith.configs.recommended });
  const results = await eslint.lintFiles('.');
  await ESLint.outputFixes(results);
  const formatter = await eslint.loadFormatter();
  const report = await formatter.format(results);
  console.log(report.replaceAll(cwd + path.sep, '').trim() || 'No problems.');
}

heading('node main.js, as CommonJS');
const before = runProgram();

heading('esmith migrate --named-exports --dry-run');
runEsmith('migrate', '--named-exports', '--dry-run');

heading('esmith migrate --named-exports');
runEsmith('migrate', '--named-exports');

heading('eslint');
await runEslint({ fix: false });

heading('eslint --fix');
await runEslint({ fix: true });

heading('node main.js, as ES modules');
const isSame = runProgram() === before;

console.log(`\nThe program prints ${isSame ? 'the same as before' : 'something else now'}. The copy is in ${cwd}`);
process.exitCode = isSame ? 0 : 1;
