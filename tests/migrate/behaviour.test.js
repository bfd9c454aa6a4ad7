// Each file in tests/cases/commonjs/ is a small project. What it prints before the migration is the oracle: a migrated
// copy must print the same, leave node_modules alone, meet the case's headers, and stay as it is in a second run.
//
//   run: <command>             default: scripts.start, as package.json has it at the time
//   args: <arguments>          given to `esmith migrate` in place of `.`; quotes group words
//   expect: native             every file is plain ESM (files that began as .cjs may stay)
//   expect: bridged            every file is ESM; createRequire is allowed
//   expect: any                only behaviour counts
//   reason: <path> <code>      the file is reported with this code
//   contains: <path> <text>    text that the migrated file must have (\n and \t are understood)
//   lacks: <path> <text>       text that it must not have
//   encode: <path> <encoding>  crlf, bom or latin1: applied on unpacking, and must be kept
//   link: <path> <target>      a symbolic link to create
//   lookalikes: <path>         this file has a `require` or `module` of its own
//
// `reason`, `contains` and `lacks` take a renamed file by either name. The `expect` labels are model-labelled.
// To run one case: npx vitest run behaviour -t <name>

import { exec } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

import { afterAll, test } from 'vitest';

import { BOM, changedFiles, ENCODINGS, readTree, toBytes } from '../support/file-bytes.js';
import { findingsOf, migrate } from '../support/migrate.js';
import { readCase, writeCase } from '../support/txtar.js';

const HEADERS = ['run', 'args', 'expect', 'reason', 'contains', 'lacks', 'encode', 'link', 'lookalikes'];
const COMMENTS_AND_STRINGS = /\/\/.*|\/\*[^]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/g;
const HUNG_PROGRAM_MS = 50_000;

const folder = fileURLToPath(new URL('../cases/commonjs', import.meta.url));
const caseNames = fs.readdirSync(folder).map((file) => path.basename(file, '.txtar'));
const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-behaviour-')));
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

test.concurrent.for(caseNames)('%s', async (name, { expect }) => {
  const testCase = readCase(path.join(folder, `${name}.txtar`));
  expect(HEADERS).toEqual(expect.arrayContaining([...testCase.headers.keys()]));
  expect(['native', 'bridged', 'any']).toContain(header(testCase, 'expect')[0]);
  const cwd = path.join(scratch, name, 'project');
  const stateDir = path.join(scratch, name, 'state');
  if (testCase.files.has('tsconfig.json')) linkTypeScript(path.dirname(cwd));

  unpack(testCase, cwd);
  const oracle = await runProject(testCase, cwd);
  expect(oracle.trim(), 'what the original prints').not.toBe('');

  unpack(testCase, cwd);
  const before = readTree(cwd);
  const args = argumentsOf(testCase);
  const report = await migrate(args, { cwd, stateDir });
  const after = readTree(cwd);
  const newName = (file) => report.changes.find((change) => change.path === file)?.newPath ?? file;
  const migrated = (file) => {
    expect([...after.keys()]).toContain(newName(file));
    return after.get(newName(file));
  };

  expect(failedChecks(report)).toEqual([]);
  expect(await runProject(testCase, cwd)).toBe(oracle);
  expect(changedFiles(before, after).filter(isDependency), 'changed dependencies').toEqual([]);
  expect(unconvertedFiles(testCase, before, after)).toEqual([]);
  for (const [file, code] of pairs(testCase, 'reason')) {
    const codes = findingsOf(report).flatMap((finding) => (finding.names.includes(file) ? finding.code : []));
    expect(codes, `the reasons for ${file}`).toContain(code);
  }
  for (const [file, text] of pairs(testCase, 'contains')) expect(migrated(file), file).toContain(bytesOf(text));
  for (const [file, text] of pairs(testCase, 'lacks')) expect(migrated(file), file).not.toContain(bytesOf(text));
  for (const [file, encoding] of pairs(testCase, 'encode')) {
    expect(ENCODINGS[encoding].isKept(migrated(file), before.get(file)), `${file} keeps ${encoding}`).toBe(true);
  }

  const writtenByProject = [...readTree(cwd).keys()].filter((file) => !after.has(file));
  for (const file of writtenByProject) fs.rmSync(path.join(cwd, file));
  const secondReport = await migrate(args.map(newName), { cwd, stateDir });
  expect(failedChecks(secondReport), 'in the second run').toEqual([]);
  expect(readTree(cwd), 'the project after a second run').toEqual(after);
});

function header(testCase, key) {
  return testCase.headers.get(key) ?? [];
}

/** The values of a `key: <path> <rest>` header, as [path, rest] pairs. */
function pairs(testCase, key) {
  return header(testCase, key).map((value) => value.split(/ (.*)/, 2));
}

function argumentsOf(testCase) {
  const words = header(testCase, 'args')
    .join(' ')
    .match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g) ?? ['.'];
  return words.map((word) => word.replace(/(['"])(.*?)\1/g, '$2'));
}

function bytesOf(headerText) {
  return toBytes(headerText).replaceAll('\\n', '\n').replaceAll('\\t', '\t');
}

function unpack(testCase, dir) {
  fs.rmSync(dir, { recursive: true, force: true });
  writeCase(testCase, dir);
  for (const [name, encoding] of pairs(testCase, 'encode')) {
    const file = path.join(dir, name);
    fs.writeFileSync(file, ENCODINGS[encoding].apply(fs.readFileSync(file, 'latin1')), 'latin1');
  }
  for (const [name, target] of pairs(testCase, 'link')) link(path.join(dir, name), target);
}

function link(file, target) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.symlinkSync(target, file);
}

function linkTypeScript(dir) {
  for (const name of ['typescript', '@types/node', '.bin/tsc']) {
    link(path.join(dir, 'node_modules', name), fileURLToPath(new URL(`../../node_modules/${name}`, import.meta.url)));
  }
}

/** Gives what the project prints, and rejects unless it exits 0. */
async function runProject(testCase, cwd) {
  const manifest = fs.readFileSync(path.join(cwd, 'package.json'), 'latin1').replace(BOM, '');
  const command = header(testCase, 'run')[0] ?? JSON.parse(manifest).scripts.start;
  const bins = [cwd, path.dirname(cwd)].map((dir) => path.join(dir, 'node_modules', '.bin'));
  // Not the whole environment: Vitest sets NODE_ENV and others that a case may read.
  const env = { PATH: [...bins, process.env.PATH].join(path.delimiter), HOME: path.dirname(cwd) };
  const running = promisify(exec)(command, { cwd, env, timeout: HUNG_PROGRAM_MS });
  running.child.stdin.end();
  return (await running).stdout;
}

/** A file that fails the planner's own check is kept, so the project would still run and hide the bug. */
function failedChecks(report) {
  return findingsOf(report).filter(({ code }) => code === 'check-failed');
}

function isDependency(name) {
  return name.split('/').includes('node_modules');
}

function packageType(name, files) {
  const dir = path.posix.dirname(name);
  const manifest = files.get(path.posix.join(dir, 'package.json'));
  if (manifest) return JSON.parse(manifest.replace(BOM, '')).type;
  return dir === '.' ? undefined : packageType(dir, files);
}

/** How the project falls short of its `expect` label, judged from the files and not from the report. */
function unconvertedFiles(testCase, before, after) {
  const [label] = header(testCase, 'expect');
  if (label === 'any') return [];
  return [...after].flatMap(([name, bytes]) => {
    const isSource = /\.[cm]?[jt]s$/.test(name) || /^#!.*\bnode\b/.test(bytes);
    if (isDependency(name) || !isSource) return [];
    if (/\.c[jt]s$/.test(name)) return before.has(name) ? [] : `${name} is CommonJS`;
    if (!/\.m[jt]s$/.test(name) && packageType(name, after) !== 'module')
      return `${name} is not under "type": "module"`;
    if (label === 'bridged') return [];

    const code = bytes.replace(COMMENTS_AND_STRINGS, '');
    if (/\bcreateRequire\b/.test(code)) return `${name} uses createRequire`;
    const leftover = /(?<![.\w$])(?:require\s*\(|module\.exports)/.exec(code);
    return leftover && !header(testCase, 'lookalikes').includes(name) ? `${name} still has ${leftover[0]}` : [];
  });
}
