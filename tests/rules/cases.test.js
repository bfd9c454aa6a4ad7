// Each file in tests/cases/lint/ is a small project, with model-labelled expectations in its headers:
//
//   rule: <name>                     the one rule that is switched on
//   report: <path>[:<line>]          a place that must be reported; no other may be
//   message: <path>:<line> <regexp>  the message given there must match
//   symlink: <link> <target>         as with ln -s, but the other way round
//   crlf: <path>                     the file and its fixed version get CRLF line endings
//   unlinted: <path>                 the file is on disk but is not linted
//
// fixed/<path> is what one --fix run must make of <path>. Other files must stay as they are.

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { expect, test } from 'vitest';

import { createLinter, createProject, reportsIn } from '../support/lint-project.js';
import { readCase } from '../support/txtar.js';

const HEADERS = ['rule', 'report', 'message', 'symlink', 'crlf', 'unlinted'];

const folder = fileURLToPath(new URL('../cases/lint', import.meta.url));
const cases = fs.readdirSync(folder).map((file) => readCase(path.join(folder, file)));

test.each(cases)('$name', async ({ headers, files }) => {
  expect(HEADERS, 'the known headers').toEqual(expect.arrayContaining([...headers.keys()]));
  const header = (key) => headers.get(key) ?? [];
  const textOf = (name, prefix = '') =>
    header('crlf').includes(name) ? files.get(prefix + name)?.replaceAll('\n', '\r\n') : files.get(prefix + name);
  const names = [...files.keys()].filter((name) => !name.startsWith('fixed/'));
  const linted = names.filter(
    (name) => /^(?!.*node_modules\/).*\.[cm]?[jt]sx?$/.test(name) && !header('unlinted').includes(name),
  );

  const dir = createProject(Object.fromEntries(names.map((name) => [name, textOf(name)])));
  for (const [link, target] of header('symlink').map((line) => line.split(/\s+/))) {
    fs.mkdirSync(path.join(dir, link, '..'), { recursive: true });
    fs.symlinkSync(target, path.join(dir, link), 'junction');
  }

  const reports = reportsIn(dir, await createLinter(dir, header('rule')).lintFiles(linted));
  const places = reports.map(({ file, place }) => (header('report').includes(file) ? file : place));
  expect(new Set(places)).toEqual(new Set(header('report')));
  for (const [, place, pattern] of header('message').map((line) => /^(\S+)\s+(.+)$/.exec(line))) {
    expect(reports.find((report) => report.place === place).message).toMatch(new RegExp(pattern, 's'));
  }

  const fixed = await createLinter(dir, header('rule'), { fix: true }).lintFiles(linted);
  for (const name of linted) {
    const { output = textOf(name), fixableErrorCount } = fixed.find(
      ({ filePath }) => filePath === path.join(dir, name),
    );
    expect(output).toBe(textOf(name, 'fixed/') ?? textOf(name));
    expect(fixableErrorCount).toBe(0);
  }
});
