// A case is a small site. What its pages log and show before the migration is the oracle.
//
//   page: <path>                    a page to visit; may repeat; index.html by default
//   mount: <url start> <folder>     where the server takes those URLs from
//   click: <selector>               clicked, in order, on each page that has it
//   probe: <file>                   never unpacked; its default export uses each page, given { page, see }
//   later: <path> <other path>      a page kept out of the project, and the text that its owner gives it afterwards
//   from: <name@version/dir> [to]   files of an npm package that count as the site's own
//   vendor: <path> [name@version/file]  a third-party file or folder, which must not change
//   args: <arguments>               given to `esmith migrate`
//   expect: native | any            native: no script is kept
//   gone: <names>                   globals that must have left `window`
//   same: <path>                    a file that must not change
//   reason, contains, lacks, encode as in tests/migrate/behaviour.test.js
//
// The `expect` labels are model-labelled.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { visit } from './chromium.js';
import { changedFiles, ENCODINGS, readTree, toBytes } from './file-bytes.js';
import { findingsOf, migrate } from './migrate.js';
import { writeCase } from './txtar.js';

const header = (testCase, key) => testCase.headers.get(key) ?? [];
const pairs = (testCase, key) => header(testCase, key).map((value) => value.split(/ (.*)/, 2));
const bytesOf = (text) => toBytes(text).replaceAll('\\n', '\n').replaceAll('\\t', '\t');

function unpack(testCase, cwd, packageFile) {
  const copy = (spec, to) => fs.cpSync(packageFile(spec), path.join(cwd, to), { recursive: true });
  for (const [spec, to = '.'] of pairs(testCase, 'from')) copy(spec, to);
  for (const [to, spec] of pairs(testCase, 'vendor')) if (spec) copy(spec, to);
  const outside = [...header(testCase, 'probe'), ...pairs(testCase, 'later').flat()];
  writeCase({ ...testCase, files: new Map([...testCase.files].filter(([name]) => !outside.includes(name))) }, cwd);
  for (const [name, encoding] of pairs(testCase, 'encode')) {
    const file = path.join(cwd, name);
    fs.writeFileSync(file, ENCODINGS[encoding].apply(fs.readFileSync(file, 'latin1')), 'latin1');
  }
}

async function use(browser, testCase, cwd, moment) {
  const [probe] = header(testCase, 'probe').map(
    (name) => `data:text/javascript,${encodeURIComponent(testCase.files.get(name))}`,
  );
  const unseen = pairs(testCase, 'later');
  for (const names of unseen)
    fs.writeFileSync(path.join(cwd, names[0]), testCase.files.get(names[moment === 'after' ? 1 : 0]));
  const record = await visit(browser, cwd, {
    pages: testCase.headers.get('page') ?? ['index.html'],
    clicks: header(testCase, 'click'),
    mounts: pairs(testCase, 'mount'),
    probe: probe && (await import(probe)).default,
  });
  for (const [name] of unseen) fs.rmSync(path.join(cwd, name));
  return record;
}

function checkFiles(expect, testCase, before, after) {
  const fixed = [...pairs(testCase, 'vendor').map(([name]) => name), ...header(testCase, 'same')];
  expect(changedFiles(before, after).filter((name) => fixed.some((each) => `${name}/`.startsWith(`${each}/`)))).toEqual(
    [],
  );
  for (const [file, text] of pairs(testCase, 'contains')) expect(after.get(file), file).toContain(bytesOf(text));
  for (const [file, text] of pairs(testCase, 'lacks')) expect(after.get(file), file).not.toContain(bytesOf(text));
  for (const [file, encoding] of pairs(testCase, 'encode')) {
    expect(ENCODINGS[encoding].isKept(after.get(file), before.get(file)), `${file} keeps ${encoding}`).toBe(true);
  }
}

/** `packageFile` finds `name@version/path` on the disk. */
export async function checkSite(testCase, { expect, onTestFinished }, { browser, packageFile }) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-site-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const folders = { cwd: path.join(scratch, 'site'), stateDir: path.join(scratch, 'state') };
  const { cwd } = folders;
  unpack(testCase, cwd, packageFile);
  const oracle = await use(browser, testCase, cwd, 'before');
  expect(oracle.lines.length, 'what the original logs and shows').toBeGreaterThan(1);

  const before = readTree(cwd);
  const args = header(testCase, 'args').flatMap((line) => line.split(' '));
  const report = await migrate(args, folders);
  const findings = findingsOf(report);
  expect(findings.filter(({ code }) => code === 'check-failed')).toEqual([]);
  const result = await use(browser, testCase, cwd, 'after');
  expect(result.lines).toEqual(oracle.lines);

  const gone = header(testCase, 'gone').flatMap((line) => line.split(' '));
  expect(
    gone.filter((name) => !oracle.globals.has(name) || result.globals.has(name)),
    'globals that did not leave',
  ).toEqual([]);
  expect(report.files.length).toBeGreaterThan(0);
  if (header(testCase, 'expect')[0] === 'native')
    expect(report.files.filter(({ outcome }) => outcome !== 'native')).toEqual([]);
  for (const [file, code] of pairs(testCase, 'reason')) {
    expect(
      findings.filter(({ names }) => names.includes(file)).map((finding) => finding.code),
      file,
    ).toContain(code);
  }
  checkFiles(expect, testCase, before, readTree(cwd));
  expect((await migrate(args, folders)).changes, 'what a second run changes').toEqual([]);
}
