// Migrates small projects, and runs their own `npm test` with the real tools before and after.
//
// Headers of a case:
//   toolkit: the tools to run it with, once for each
//   prints: text that `npm test` must print both times
//   native, bridged, kept: every reported file, as `path`, `path>new-ending` or either with `:reason-code`
//     (`kept-jest29` and the like hold for one toolkit)
//   contains: a file, and text that it must have afterwards
//   browser: a folder that must have no Node-only code afterwards

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';

import { expect, onTestFinished, test } from 'vitest';

import { readCase, writeCase } from '../support/txtar.js';

import { installToolkit } from './support/toolkits.js';

const CASES = fileURLToPath(new URL('../cases/applications', import.meta.url));
const ESMITH = fileURLToPath(new URL('../../dist/src/cli/bin.js', import.meta.url));
const NODE_ONLY = /createRequire|['"]node:|import\.meta\.(?:dirname|filename)/;
const TIMEOUT = 600_000;

function setUp(testCase, toolkit) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-application-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const cwd = path.join(scratch, 'project');
  writeCase(testCase, cwd);
  fs.symlinkSync(installToolkit(toolkit), path.join(cwd, 'node_modules'), 'junction');
  // What the outer Vitest sets would steer the tools inside.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:VITEST|NODE_ENV$|NODE_OPTIONS$|npm_)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    CI: '1',
    BABEL_DISABLE_CACHE: '1',
    npm_config_update_notifier: 'false',
    ESMITH_STATE_DIR: path.join(scratch, 'state'),
  };
  return { cwd, env, encoding: 'utf8' };
}

function expectTestsToPass(options, lines, when) {
  const { status, stdout, stderr } = spawnSync('npm test --silent', { ...options, shell: true });
  const output = stripVTControlCharacters(stdout + stderr);
  expect(status, `npm test ${when}:\n${output}`).toBe(0);
  for (const line of lines) expect(output.replaceAll(/ +/g, ' '), `npm test ${when}`).toContain(line);
}

function migrate(options) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [ESMITH, 'migrate', '--format', 'json'], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function describeFile({ path: file, newPath, reasons: [reason] }) {
  return file + (newPath ? `>${path.extname(newPath)}` : '') + (reason ? `:${reason.code}` : '');
}

for (const testCase of fs.readdirSync(CASES).map((name) => readCase(path.join(CASES, name)))) {
  const header = (name) => testCase.headers.get(name) ?? [];

  test.for(header('toolkit'))(`${testCase.name} with %s: ${testCase.summary}`, { timeout: TIMEOUT }, (toolkit) => {
    const options = setUp(testCase, toolkit);
    const read = (name) => fs.readFileSync(path.join(options.cwd, name), 'utf8');
    expect(header('prints')).not.toEqual([]);
    expectTestsToPass(options, header('prints'), 'before');
    // A stale build must not stand in for the next one.
    fs.rmSync(path.join(options.cwd, 'dist'), { recursive: true, force: true });

    const { files } = migrate(options);
    expect(files.flatMap(({ reasons }) => reasons).filter(({ code }) => code === 'check-failed')).toEqual([]);
    expectTestsToPass(options, header('prints'), 'after');

    for (const outcome of ['native', 'bridged', 'kept']) {
      const expected = [...header(outcome), ...header(`${outcome}-${toolkit}`)].flatMap((line) => line.split(' '));
      expect(
        files
          .filter((file) => file.outcome === outcome)
          .map(describeFile)
          .sort(),
        outcome,
      ).toEqual(expected.sort());
    }
    for (const [name, ...words] of header('contains').map((line) => line.split(' ')))
      expect(read(name)).toContain(words.join(' '));
    for (const folder of header('browser')) {
      const scripts = fs
        .readdirSync(path.join(options.cwd, folder), { recursive: true })
        .filter((name) => /\.[cm]?jsx?$/.test(name));
      for (const name of scripts) expect(read(path.join(folder, name)), name).not.toMatch(NODE_ONLY);
    }
    expect(migrate(options).changes).toEqual([]);
  });
}
