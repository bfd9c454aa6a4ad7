// Each project in tests/cases/applications/ runs its own `npm test` with the real tools before and after its migration.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';

import { expect, test } from 'vitest';

import { casesIn, header } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';

import { installToolkit } from './support/toolkits.js';

// What the outer Vitest sets would steer the tools inside.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(?:VITEST|NODE_ENV$|NODE_OPTIONS$|npm_)/.test(name),
);
const env = {
  ...Object.fromEntries(inherited),
  CI: '1',
  BABEL_DISABLE_CACHE: '1',
  npm_config_update_notifier: 'false',
};

/** The tools print timings, so only the lines in `prints` are compared. */
function run(testCase, cwd, moment) {
  const { status, stdout, stderr } = spawnSync('npm test --silent', { cwd, env, encoding: 'utf8', shell: true });
  const output = stripVTControlCharacters(stdout + stderr).replaceAll(/ +/g, ' ');
  expect(status, `npm test ${moment}:\n${output}`).toBe(0);
  for (const line of header(testCase, 'prints')) expect(output, `npm test ${moment}`).toContain(line);
  // A stale build must not stand in for the next one.
  fs.rmSync(path.join(cwd, 'dist'), { recursive: true, force: true });
  return header(testCase, 'prints').join('\n');
}

for (const testCase of casesIn('applications')) {
  test(testCase.name, (context) =>
    checkCase(testCase, context, { run, links: { node_modules: installToolkit(testCase.toolkit) } }),
  );
}
