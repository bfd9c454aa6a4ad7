// Runs a small project, changes it with a command, and runs it again. The headers are those of
// tests/migrate/behaviour.test.js, with `command` for the one to run in place of `migrate`.

import { exec } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';

import { compile } from './compile.js';
import { BOM, ENCODINGS, readTree, toBytes } from './file-bytes.js';
import { findingsOf, runCodemod } from './migrate.js';
import { readCase, writeCase } from './txtar.js';

const pairs = (testCase, key) => (testCase.headers.get(key) ?? []).map((value) => value.split(/ (.*)/, 2));
const bytesOf = (text) => toBytes(text).replaceAll('\\n', '\n').replaceAll('\\t', '\t');

export function casesIn(folder) {
  return fs.readdirSync(folder).map((file) => readCase(path.join(folder, file)));
}

function unpack(testCase, cwd) {
  fs.rmSync(cwd, { recursive: true, force: true });
  writeCase(testCase, cwd);
  for (const [name, encoding] of pairs(testCase, 'encode')) {
    const file = path.join(cwd, name);
    fs.writeFileSync(file, ENCODINGS[encoding].apply(fs.readFileSync(file, 'latin1')), 'latin1');
  }
  for (const [name, target] of pairs(testCase, 'link')) {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.symlinkSync(target, path.join(cwd, name));
  }
}

async function run(cwd, modules, hasRealCompiler) {
  const { scripts } = JSON.parse(fs.readFileSync(path.join(cwd, 'package.json'), 'latin1').replace(BOM, ''));
  const command = hasRealCompiler ? scripts.start : scripts.start.replace(/^tsc(?: -b)? && /, '');
  if (command !== scripts.start) compile(path.join(cwd, 'tsconfig.json'));
  const env = { PATH: [path.join(modules, '.bin'), process.env.PATH].join(path.delimiter), HOME: path.dirname(cwd) };
  try {
    return (await promisify(exec)(command, { cwd, env })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/**
 * @param {{ modules: string, hasRealCompiler?: boolean, command?: string }} setting `modules` is the node_modules
 *   folder that the project finds above itself.
 */
export async function checkCase(
  testCase,
  { expect, onTestFinished },
  { modules, hasRealCompiler, command = 'migrate' },
) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-case-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const folders = { cwd: path.join(scratch, 'project'), stateDir: path.join(scratch, 'state') };
  const { cwd } = folders;
  for (const name of hasRealCompiler ? [''] : ['@types/node']) {
    fs.mkdirSync(path.dirname(path.join(scratch, 'node_modules', name)), { recursive: true });
    fs.symlinkSync(path.join(modules, name), path.join(scratch, 'node_modules', name));
  }
  unpack(testCase, cwd);
  const oracle = await run(cwd, modules, hasRealCompiler);
  expect(oracle.trim(), 'what the original prints').not.toBe('');

  // A stale build must make no difference, so the cases that ignore theirs keep it.
  if (!testCase.files.has('.gitignore')) unpack(testCase, cwd);
  const before = readTree(cwd);
  const args = (testCase.headers.get('command')?.[0] ?? command).split(' ');
  const report = await runCodemod(args, folders);
  const after = readTree(cwd);
  const findings = findingsOf(report);
  const changed = (file) => after.get(report.changes.find((change) => change.path === file)?.newPath ?? file);

  expect(findings.filter(({ code }) => code === 'check-failed')).toEqual([]);
  const allowed = { native: ['native'], bridged: ['native', 'bridged'], kept: ['kept'] }[
    testCase.headers.get('expect')?.[0]
  ];
  expect(report.files.length + (report.defaultExports?.length ?? 0)).toBeGreaterThan(0);
  const left = (report.defaultExports ?? []).filter(({ names }) => names.length === 0).map((each) => each.path);
  expect(left.filter((file) => !pairs(testCase, 'reason').some(([name]) => name === file))).toEqual([]);
  expect(report.files.filter(({ outcome }) => allowed && !allowed.includes(outcome))).toEqual([]);
  for (const [file, code] of pairs(testCase, 'reason')) {
    const codes = findings.flatMap((finding) =>
      finding.names.includes(file) || finding.path === file ? finding.code : [],
    );
    expect(codes, `the reasons for ${file}`).toContain(code);
  }
  for (const [file, text] of pairs(testCase, 'contains')) expect(changed(file), file).toContain(bytesOf(text));
  for (const [file, text] of pairs(testCase, 'lacks')) expect(changed(file), file).not.toContain(bytesOf(text));
  for (const [file, encoding] of pairs(testCase, 'encode')) {
    expect(ENCODINGS[encoding].isKept(changed(file), before.get(file)), `${file} keeps ${encoding}`).toBe(true);
  }
  expect((await runCodemod(args, folders)).changes, 'what a second run changes').toEqual([]);
  expect(await run(cwd, modules, hasRealCompiler)).toBe(oracle);
}
