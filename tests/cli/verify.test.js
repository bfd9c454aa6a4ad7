import fs from 'node:fs';

import { expect, it } from 'vitest';

import { createProject, migratedSnapshot } from './support/project.js';

const ONLY_AFTER = 'test -f old.js && exit 0;';

it('runs before and after, and keeps its output off stdout', async () => {
  const project = createProject();
  const { status, stdout, stderr } = await project.spawn(['migrate', '--format', 'json', '--verify', 'ls bin']);
  expect(status).toBe(0);
  expect(stderr).toMatch(/\nrun\.js\n.*\nrun\.cjs\n/);
  expect(JSON.parse(stdout).status).toBe('written');
  expect(project.snapshot()).toEqual(await migratedSnapshot());
});

it.each([
  ['verify-failed', 'cat README.md; exit 3', 'failed before the migration (exit status 3). Nothing was written.'],
  ['rolled-back', `${ONLY_AFTER} cat README.md; exit 3`, 'The migration was rolled back.'],
])('ends as %s with the output, exit 1 and the project as it was', async (outcome, command, message) => {
  const project = createProject();
  const before = project.snapshot();
  const { status, stdout, stderr } = await project.spawn(['migrate', '--format', 'json', '--verify', command]);
  expect(status).toBe(1);
  expect(stderr).toContain('Not part of any plan.');
  expect(stderr).toContain(message);
  expect(JSON.parse(stdout).status).toBe(outcome);
  expect(project.snapshot()).toEqual(before);
  expect(project.journals()).toEqual([]);
});

it('stops if the first run changes a planned file', async () => {
  const project = createProject();
  const { status, stderr } = await project.run(['migrate', '--verify', 'echo fixed > old.js']);
  expect(status).toBe(2);
  expect(stderr).toContain('old.js changed while esmith was running');
  expect(project.read('old.js')).toBe('fixed\n');
  expect(project.read('package.json')).toBe('{}\n');
});

it('keeps a copy of what changed during a failing second run, and rolls back', async () => {
  const project = createProject();
  const before = project.snapshot();
  const { status, stderr } = await project.run(['migrate', '--verify', `${ONLY_AFTER} echo fixed > lib/a.js; exit 1`]);
  expect(status).toBe(1);
  expect(project.snapshot()).toEqual(before);
  expect(fs.readFileSync(`${/copied to (.*)\./.exec(stderr)[1]}/lib/a.js`, 'utf8')).toBe('fixed\n');
});

it('rolls back when interrupted during the second run', async () => {
  const project = createProject();
  const before = project.snapshot();
  const { status, stderr } = await project.spawn([
    'migrate',
    '--verify',
    `${ONLY_AFTER} kill -INT $PPID; exec sleep 30`,
  ]);
  expect(status).toBe(1);
  expect(stderr).toContain('interrupted by SIGINT');
  expect(project.snapshot()).toEqual(before);
});

it('tells the next run that a migration killed during the second run was not verified', async () => {
  const project = createProject();
  const before = project.snapshot();
  expect((await project.spawn(['migrate', '--verify', `${ONLY_AFTER} kill -KILL $PPID`])).status).toBe('SIGKILL');
  expect((await project.run(['migrate'], { sketch: { changes: [] } })).stderr).toContain('perhaps not verified');
  await project.run(['undo']);
  expect(project.snapshot()).toEqual(before);
});

it('does not run when nothing is written', async () => {
  const project = createProject();
  expect((await project.run(['migrate', '--dry-run', '--verify', 'exit 1'])).status).toBe(0);
  expect((await project.run(['migrate', '--verify', 'exit 1'], { sketch: { changes: [] } })).status).toBe(0);
});
