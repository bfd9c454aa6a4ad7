// Unpacks a case, migrates it and checks the result. tests/cases/README.md lists the checks.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { expectedReasons, hasPages, header, OUTCOMES, pairs, words } from './case-headers.js';
import { BOM, changedFiles, ENCODINGS, readTree, toBytes } from './file-bytes.js';
import { findingsOf, runCodemod } from './migrate.js';
import { writeCase } from './txtar.js';

const OUR_MODULES = path.join(import.meta.dirname, '../../node_modules');
const COMMENTS_AND_STRINGS = /\/\/.*|\/\*[^]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/g;
const NODE_ONLY = /createRequire|['"]node:|import\.meta\.(?:dirname|filename)/;
const ALLOWED_OUTCOMES = { native: ['native'], bridged: ['native', 'bridged'], any: OUTCOMES, kept: ['kept'] };

const isWithin = (name, fileOrFolder) => fileOrFolder === '.' || `${name}/`.startsWith(`${fileOrFolder}/`);
const isDependency = (name) => name.split('/').includes('node_modules');
const pathsIn = (testCase, keys) => keys.flatMap((key) => pairs(testCase, key).map(([name]) => name));
const bytesOf = (text) => toBytes(text).replaceAll('\\n', '\n').replaceAll('\\t', '\t');

function link(file, target) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.symlinkSync(target, file, 'junction');
}

function refuseMissing(names, exists) {
  const missing = names.filter((name) => !exists(name));
  if (missing.length > 0) throw new Error(`A header names a file that the case lacks: ${missing.join(', ')}`);
}

function unpack(testCase, cwd, { packages = OUR_MODULES, links = {} }) {
  fs.rmSync(cwd, { recursive: true, force: true });
  const copy = (spec, to) =>
    fs.cpSync(path.join(packages, spec.replace(/@[^/]+/, '')), path.join(cwd, to), { recursive: true });
  for (const [spec, to = '.'] of pairs(testCase, 'from')) copy(spec, to);
  for (const [to, spec] of pairs(testCase, 'vendor')) if (spec) copy(spec, to);
  const outside = [...header(testCase, 'probe'), ...words(testCase, 'later')];
  writeCase({ ...testCase, files: new Map([...testCase.files].filter(([name]) => !outside.includes(name))) }, cwd);
  for (const [name, target] of [...pairs(testCase, 'link'), ...Object.entries(links)])
    link(path.join(cwd, name), target);

  const named = [
    ...outside,
    ...pathsIn(testCase, ['same', 'encode', 'lookalikes', 'browser', 'page', 'vendor']),
    ...pairs(testCase, 'mount').map(([, folder]) => folder),
    ...OUTCOMES.flatMap((key) => words(testCase, key)).map((entry) => entry.split(/[>:]/)[0]),
  ];
  refuseMissing(named, (name) => testCase.files.has(name) || fs.existsSync(path.join(cwd, name)));
  for (const [name, encoding] of pairs(testCase, 'encode')) {
    const file = path.join(cwd, name);
    fs.writeFileSync(file, ENCODINGS[encoding].apply(fs.readFileSync(file, 'latin1')), 'latin1');
  }
}

/**
 * Unpacks a case into a folder that lasts as long as the test.
 *
 * @param {{ modules?: string, packages?: string, links?: Record<string, string> }} [options] `modules` is the
 *   node_modules folder that the project finds above itself, and `packages` the one that `from` and `vendor` copy from.
 */
export function setUpCase(testCase, { onTestFinished }, options = {}) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-case-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  if (options.modules) link(path.join(scratch, 'node_modules'), options.modules);
  else link(path.join(scratch, 'node_modules/@types/node'), path.join(OUR_MODULES, '@types/node'));
  const folders = { cwd: path.join(scratch, 'project'), stateDir: path.join(scratch, 'state') };
  unpack(testCase, folders.cwd, options);

  const [command = testCase.suite === 'named-exports' ? 'named-exports' : 'migrate'] = header(testCase, 'command');
  const quoted = [command, ...header(testCase, 'args')].join(' ').match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g);
  return { folders, args: quoted.map((word) => word.replace(/(['"])(.*?)\1/g, '$2')) };
}

/**
 * @param {object} [options] Those of `setUpCase`, and `run(testCase, cwd, 'before' | 'after')`, which gives what the
 *   project prints. Without `run`, only the files and the report are checked.
 */
export async function checkCase(testCase, context, { run, planner, ...options } = {}) {
  const { expect } = context;
  const { folders, args } = setUpCase(testCase, context, options);
  const { cwd } = folders;
  const printed = await run?.(testCase, cwd, 'before');
  if (run) expect(printed.trim(), 'what the original prints').not.toBe('');
  // A stale build must make no difference, so the cases that ignore theirs keep it.
  if (run && !testCase.files.has('.gitignore')) unpack(testCase, cwd, options);

  const before = readTree(cwd);
  const report = await runCodemod(args, folders, planner);
  const after = readTree(cwd);
  const newName = (name) => report.changes.find((change) => change.path === name)?.newPath ?? name;
  const names = [...before.keys(), ...after.keys()];
  refuseMissing(pathsIn(testCase, ['reason']), (name) => names.some((each) => isWithin(each, name)));
  refuseMissing(pathsIn(testCase, ['contains', 'lacks']), (name) => after.has(newName(name)));
  checkFailures(expect, testCase, report);
  checkOutcomes(expect, testCase, report, changedFiles(before, after));
  checkFiles(expect, testCase, before, after, newName);

  const second = await runCodemod(args.map(newName), folders, planner);
  checkFailures(expect, testCase, second);
  expect(second.changes, 'what a second run changes').toEqual([]);
  expect(changedFiles(after, readTree(cwd)), 'what a second run writes').toEqual([]);
  if (run) expect(await run(testCase, cwd, 'after'), 'what the migrated project prints').toBe(printed);
}

const fits = (finding, [name, code]) => finding.code === code && finding.names.some((each) => isWithin(each, name));

/** A file that fails the planner's own check is kept, so the project would still run and hide the bug. */
function checkFailures(expect, testCase, report) {
  const failures = findingsOf(report).filter(({ code }) => code === 'check-failed');
  const unexpected = failures.filter((finding) => !expectedReasons(testCase).some((each) => fits(finding, each)));
  expect(unexpected, 'failed checks').toEqual([]);
}

function describeFile({ path: name, newPath, reasons: [reason] }) {
  return name + (newPath ? `>${path.extname(newPath)}` : '') + (reason ? `:${reason.code}` : '');
}

function checkOutcomes(expect, testCase, report, changed) {
  const defaults = report.defaultExports ?? [];
  const files = [...report.files, ...defaults.map((each) => ({ ...each, outcome: each.names[0] ? 'native' : 'kept' }))];
  const having = (outcomes) => files.filter(({ outcome }) => outcomes.includes(outcome)).map(describeFile);
  const [label] = header(testCase, 'expect');
  if (label === undefined) {
    for (const key of OUTCOMES) expect(having([key]).sort(), `${key} files`).toEqual(words(testCase, key).sort());
  } else {
    const others = OUTCOMES.filter((outcome) => !ALLOWED_OUTCOMES[label].includes(outcome));
    expect(having(others), `files that are not ${label}`).toEqual([]);
    // Otherwise a tighter label would hold.
    const needed = label === 'any' ? 'kept' : label;
    expect(having([needed]), `${needed} files`).not.toEqual([]);
  }
  if (label === undefined ? having(['native', 'bridged']).length > 0 : label !== 'kept') {
    expect(having(['native', 'bridged']), 'converted files').not.toEqual([]);
    expect(changed, 'changed files').not.toEqual([]);
  }

  const expected = expectedReasons(testCase);
  const findings = findingsOf(report);
  const unreported = expected.filter((each) => !findings.some((finding) => fits(finding, each)));
  expect(unreported, 'reasons that are not reported').toEqual([]);
  const isExplained = ({ path: name, newPath = name, reasons }) =>
    reasons.some(({ code }) => expected.some((each) => fits({ code, names: [name, newPath] }, each)));
  const unexplained = files.filter((file) => file.outcome !== 'native' && !isExplained(file));
  expect(unexplained.map(describeFile), 'bridged or kept files that no header names').toEqual([]);
}

function checkFiles(expect, testCase, before, after, newName) {
  const fixed = pathsIn(testCase, ['same', 'vendor']);
  const isFixed = (name) => isDependency(name) || fixed.some((each) => isWithin(name, each));
  expect(changedFiles(before, after).filter(isFixed), 'changed files that must stay').toEqual([]);
  const migrated = (name) => after.get(newName(name));
  for (const [name, text] of pairs(testCase, 'contains')) expect(migrated(name), name).toContain(bytesOf(text));
  for (const [name, text] of pairs(testCase, 'lacks')) expect(migrated(name), name).not.toContain(bytesOf(text));
  for (const [name, encoding] of pairs(testCase, 'encode')) {
    expect(ENCODINGS[encoding].isKept(migrated(name), before.get(name)), `${name} keeps ${encoding}`).toBe(true);
  }
  for (const [name, bytes] of after) {
    const isForBrowser = /\.[cm]?jsx?$/.test(name) && header(testCase, 'browser').some((dir) => isWithin(name, dir));
    if (isForBrowser) expect(bytes, name).not.toMatch(NODE_ONLY);
  }
  if (!hasPages(testCase)) expect(unconvertedFiles(testCase, before, after), 'unconverted files').toEqual([]);
}

function packageType(name, files) {
  const dir = path.posix.dirname(name);
  const manifest = files.get(path.posix.join(dir, 'package.json'));
  if (manifest) return JSON.parse(manifest.replace(BOM, '')).type;
  return dir === '.' ? undefined : packageType(dir, files);
}

/** How a Node project falls short of its `expect` label, judged from the files and not from the report. */
function unconvertedFiles(testCase, before, after) {
  const [label] = header(testCase, 'expect');
  if (label !== 'native' && label !== 'bridged') return [];
  return [...after].flatMap(([name, bytes]) => {
    const isSource = /\.[cm]?[jt]s$/.test(name) || /^#!.*\bnode\b/.test(bytes);
    const isBuilt = !testCase.files.has(name) && before.has(name);
    if (isDependency(name) || isBuilt || !isSource) return [];
    if (/\.c[jt]s$/.test(name)) return before.has(name) ? [] : `${name} is CommonJS`;
    if (!/\.m[jt]s$/.test(name) && packageType(name, after) !== 'module')
      return `${name} is not under "type": "module"`;
    if (label === 'bridged' || header(testCase, 'lookalikes').includes(name)) return [];

    const code = bytes.replace(COMMENTS_AND_STRINGS, '');
    if (/\bcreateRequire\b/.test(code)) return `${name} uses createRequire`;
    const leftover = /(?<![.\w$])(?:require\s*\(|module\.exports)/.exec(code);
    return leftover ? `${name} still has ${leftover[0]}` : [];
  });
}
