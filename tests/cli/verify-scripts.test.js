import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';

import { describe, expect, it, vi } from 'vitest';

import { countTests } from '../../src/cli/verify/output.js';
import { findPackageManager } from '../../src/cli/verify/package-manager.js';
import { chooseScripts } from '../../src/cli/verify/scripts.js';

import { edit } from './support/plans.js';
import { createProject } from './support/project.js';

const json = JSON.stringify;
const CHANGE = edit('a.js', 'old', 'new');
const IS_MIGRATED = `const fs = require('fs'); const isMigrated = fs.readFileSync('a.js', 'utf8') === 'new';`;

function chosenIn(files) {
  const { root } = createProject(Object.fromEntries(Object.entries(files).map(([file, data]) => [file, json(data)])));
  return chooseScripts(root)
    .filter(({ obstacle }) => obstacle === undefined)
    .map(({ folder, name }) => path.posix.join(path.relative(root, folder), name));
}

describe('the choice of scripts', () => {
  const chosenAmong = (scripts) => chosenIn({ 'package.json': { scripts } });

  it('is build, types, lint and test, in that order', () => {
    const scripts = { test: 'jest', start: 'node .', lint: 'eslint .', 'type-check': 'tsc', build: 'vite build' };
    expect(chosenAmong(scripts)).toEqual(['build', 'type-check', 'lint', 'test']);
  });

  it.each([
    { test: 'jest --watchAll' },
    { test: 'cross-env A=1 mocha -w' },
    { test: 'vitest watch' },
    { test: 'jest -u' },
    { test: 'nodemon --exec mocha' },
    { test: 'concurrently "tsc -w" mocha' },
    { test: 'npm start & mocha', start: 'node app.js' },
    { test: 'mocha', pretest: 'eslint --fix .' },
    { test: 'run-s check:*', 'check:style': 'prettier -w .' },
    { test: 'npm run unit -- -w', unit: 'mocha' },
    { test: 'yarn unit -u', unit: 'jest' },
    { test: 'node --run unit', unit: 'node --test --watch' },
    { build: 'vite' },
    { build: 'webpack serve' },
    { lint: 'vue-cli-service lint' },
  ])('leaves out %j', (scripts) => {
    expect(chosenAmong(scripts)).toEqual([]);
  });

  it.each(['jest -w 2', 'jest --watchAll=false', 'echo "not --fix" && mocha test/serve', 'npm test -- again'])(
    'takes `%s`',
    (test) => {
      expect(chosenAmong({ test })).toEqual(['test']);
    },
  );

  it('falls back on a variant that ends', () => {
    expect(chosenAmong({ test: 'jest --watch', 'test:ci': 'jest' })).toEqual(['test:ci']);
  });

  it('runs each package of a workspace once, after those that it depends on', () => {
    const scripts = { build: 'tsc', test: 'mocha' };
    expect(
      chosenIn({
        'package.json': { workspaces: ['*'], scripts: { test: 'npm test --workspaces', lint: 'turbo run lint' } },
        'app/package.json': { name: 'app', dependencies: { lib: '*' }, scripts: { ...scripts, lint: 'eslint .' } },
        'lib/package.json': { name: 'lib', scripts: { ...scripts, lint: 'eslint --fix .' } },
      }),
    ).toEqual(['lib/build', 'app/build', 'app/lint', 'test']);
  });
});

it.each([
  [{}, 'npm run test'],
  [{ 'pnpm-lock.yaml': '' }, 'pnpm run test'],
  [{ 'bun.lock': '' }, 'bun run test'],
  [{ 'package.json': json({ packageManager: 'yarn@4.1.0' }) }, 'yarn run test'],
])('with %j, runs `%s`', async (files, command) => {
  expect((await findPackageManager(createProject(files).root)).run('test')).toBe(command);
});

it.each([
  ['Jest', 'Test Suites: 2 passed, 2 total\nTests:       1 skipped, \x1B[32m7 passed\x1B[39m, 8 total'],
  ['Vitest', ' Test Files  2 passed (2)\n      Tests  7 passed | 1 skipped (8)'],
  ['Mocha', '  7 passing (4ms)\n  1 pending'],
  ['node:test', 'ℹ tests 8\nℹ suites 1\nℹ pass 7\nℹ fail 0'],
  ['node:test as TAP', '# tests 8\r\n# pass 7\r\n# fail 0'],
  ['tape', '1..7\n# tests 7\n# pass  7\n\n# ok'],
  ['tap', '1..2\n# { total: 7, pass: 7 }\n# time=80ms'],
  ['AVA', '  7 tests passed\n  1 test skipped'],
  ['Jasmine', '8 specs, 0 failures, 1 pending spec'],
  ['a workspace', 'a test:   3 passing (1ms)\nb test: Tests:       4 passed, 4 total'],
])('reads the count of %s', (_runner, output) => {
  expect(countTests(output)).toBe(7);
});

/** A project whose package manager is a stub, which starts faster than a real one and needs no registry. */
function withScripts(scripts, files) {
  const manifest = json({ scripts });
  const project = createProject({ 'package.json': manifest, 'pnpm-lock.yaml': 'first', 'a.js': 'old', ...files });
  const stub = `#!/usr/bin/env node
    const fs = require('fs');
    const { scripts, dependencies = {} } = JSON.parse(fs.readFileSync('package.json'));
    if (process.argv[2] === 'run') require('child_process').execSync(scripts[process.argv[3]], { stdio: 'inherit' });
    else if (process.argv[2].startsWith('i')) {
      fs.writeFileSync('pnpm-lock.yaml', 'second');
      fs.writeFileSync('../installed', Object.keys(dependencies).join());
      if (fs.existsSync('../kill')) process.kill(Number(fs.readFileSync('../kill')), 'SIGKILL');
    }`;
  project.write({ '../bin/pnpm': stub, '../bin/pnpm.cmd': '@node "%~dp0pnpm" %*' });
  fs.chmodSync(project.path('../bin/pnpm'), 0o755);
  project.env.PATH = project.path('../bin') + path.delimiter + project.env.PATH;
  const migrate = async (flags = [], changes = [CHANGE]) => {
    const args = ['migrate', '--verify-scripts', '--format', 'json', ...flags];
    const result = await project.run(args, { sketch: { changes } });
    return { ...result, report: JSON.parse(result.stdout) };
  };
  const adding = edit('package.json', manifest, json({ scripts, dependencies: { added: '1' } }));
  return { ...project, migrate, adding };
}

it('runs the scripts with npm, and names those that already fail or may not run', async () => {
  const scripts = { build: 'tsc --watch', lint: 'exit 3', test: 'echo 2 passing [1ms]' };
  const project = createProject({ 'package.json': json({ scripts }), 'a.js': 'old' });
  const { status, stdout, stderr } = await project.run(['migrate', '--verify-scripts'], {
    sketch: { changes: [CHANGE] },
    env: { npm_config_update_notifier: 'false' },
  });
  expect(status).toBe(0);
  expect(stderr).toContain('Running `npm run test` after the migration.');
  expect(stdout).toContain('`npm run build` was not run: `tsc --watch` starts a watcher or a server.');
  expect(stdout).toContain('`npm run lint` already failed before the migration (exit status 3).');
  expect(stdout).toContain('`npm run test` passed before and after.');
  expect(project.read('a.js')).toBe('new');
});

it('runs nothing without a verify flag, and ends by suggesting one', async () => {
  const project = withScripts({ test: 'echo ran > ran' });
  const { stdout } = await project.run(['migrate'], { sketch: { changes: [CHANGE] } });
  expect(stdout).toMatch(/--verify-scripts\.\n$/);
  expect(project.snapshot()).not.toHaveProperty('ran');
});

it('refuses when the package manager is missing', async () => {
  const project = withScripts({ test: 'exit 0' });
  const options = { sketch: { changes: [CHANGE] }, env: { PATH: project.base } };
  const { status, stderr } = await project.run(['migrate', '--verify-scripts'], options);
  expect(status).toBe(2);
  expect(stderr).toContain('The project uses pnpm, which cannot be run');
});

it('rolls back when fewer tests run, and puts back what the build wrote', async () => {
  const project = withScripts(
    { build: 'node build.js', test: 'node count.js' },
    {
      '.gitignore': 'dist',
      'dist/a.js': 'old',
      'build.js': `${IS_MIGRATED} fs.cpSync('a.js', 'dist/a.js'); if (isMigrated) fs.cpSync('a.js', 'dist/new/a.cjs');`,
      'count.js': `${IS_MIGRATED} console.log(isMigrated ? 1 : 2, 'passing (1ms)');`,
    },
  );
  const before = project.snapshot();
  const { status, report } = await project.migrate();
  expect(status).toBe(1);
  expect(report.verification.checks[1]).toMatchObject({ status: 'failed', reason: '1 test passed, and 2 did before' });
  expect(project.snapshot()).toEqual(before);
});

it('ends all that a command has started at its time limit', async () => {
  const hang = `require('fs').writeFileSync('../pid', String(process.pid)); setInterval(() => {}, 1000);`;
  const project = withScripts({ test: 'node hang.js' }, { 'hang.js': hang });
  const { report } = await project.migrate(['--verify-timeout', '2']);
  expect(report.verification.checks[0].reason).toBe('stopped at its time limit of 2 s');
  const pid = Number(project.read('../pid'));
  // An orphan is a zombie until it is collected, which in a container may be never.
  const isZombie = () => fs.existsSync(`/proc/${pid}`) && fs.readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z');
  await vi.waitFor(() => isZombie() || expect(() => process.kill(pid, 0)).toThrow(), 10_000);
});

describe('when the plan changes dependencies', () => {
  it('installs first, and undo restores the lock file', async () => {
    const check = `${IS_MIGRATED} if (isMigrated) fs.readFileSync('../installed');`;
    const project = withScripts({ test: 'node check.js' }, { 'check.js': check });
    const before = project.snapshot();
    const { status, report } = await project.migrate([], [CHANGE, project.adding]);
    expect(status).toBe(0);
    expect(report.nextCommands).toEqual([]);
    expect(project.read('pnpm-lock.yaml')).toBe('second');
    expect((await project.run(['undo'])).stdout).toContain('Install the dependencies again.');
    expect(project.snapshot()).toEqual(before);
  });

  it('installs nothing for --verify alone, and says so when that fails', async () => {
    const project = withScripts({}, { 'check.js': `${IS_MIGRATED} process.exit(+isMigrated)` });
    const sketch = { changes: [CHANGE, project.adding] };
    const { stderr } = await project.run(['migrate', '--verify', 'node check.js'], { sketch });
    expect(stderr).toContain('--verify installs nothing. Add --verify-scripts');
    expect(project.read('pnpm-lock.yaml')).toBe('first');
  });

  it('installs the old ones again after a rollback', async () => {
    const project = withScripts({ test: 'node check.js' }, { 'check.js': `${IS_MIGRATED} process.exit(+isMigrated)` });
    const before = project.snapshot();
    expect((await project.migrate([], [CHANGE, project.adding])).status).toBe(1);
    expect(project.read('../installed')).toBe('');
    expect(project.snapshot()).toEqual(before);
  });

  it('loses no lock file to a kill during the install', async () => {
    const project = withScripts({ test: 'exit 0' });
    const before = project.snapshot();
    const run = project.spawn(['migrate', '--verify-scripts'], { sketch: { changes: [project.adding] } });
    project.write({ '../kill': String(run.child.pid) });
    expect((await run).status).toBe('SIGKILL');
    await project.run(['undo']);
    expect(project.snapshot()).toEqual(before);
  });
});
