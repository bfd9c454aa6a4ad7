import fs from 'node:fs';
import process from 'node:process';

import { describe, expect, it, onTestFinished, vi } from 'vitest';

import { systemError, watchSteps } from './support/faults.js';
import { BEFORE, CHANGES, edit } from './support/plans.js';
import { createProject, migratedSnapshot, snapshot } from './support/project.js';

it('writes each kind of change, and keeps modes', async () => {
  const migrated = await migratedSnapshot();
  expect(migrated).toMatchObject({
    'lib/a.js': `100640 ${CHANGES[1].after}`,
    'bin/run.cjs': `100755 ${BEFORE['bin/run.js']}`,
    'new/deep/package.json': expect.stringContaining('commonjs'),
  });
  expect(Object.keys(migrated).sort()).toEqual(
    'README.md bin bin/run.cjs lib lib/a.js new new/deep new/deep/package.json package.json'.split(' '),
  );
});

it.runIf(process.getuid?.() === 0)('keeps the owner, there and back', async () => {
  const project = createProject();
  fs.chownSync(project.path('bin/run.js'), 1234, 5678);
  await project.run(['migrate']);
  expect(fs.statSync(project.path('bin/run.cjs'))).toMatchObject({ uid: 1234, gid: 5678 });
  await project.run(['undo']);
  expect(fs.statSync(project.path('bin/run.js'))).toMatchObject({ uid: 1234, gid: 5678 });
});

it('writes a file whose name is as long as a name can be', async () => {
  const name = `${'n'.repeat(252)}.js`;
  const project = createProject({ [name]: 'a' });
  await project.run(['migrate'], { sketch: { changes: [edit(name, 'a', 'b')] } });
  expect(project.read(name)).toBe('b');
});

describe('writes nothing when', () => {
  const linkOut = (name) => (project) => {
    fs.renameSync(project.path(name), `${project.base}/outside`);
    fs.symlinkSync(`${project.base}/outside`, project.path(name));
  };
  const refuseAccess = () => {
    const spy = vi.spyOn(fs, 'accessSync').mockImplementation(() => {
      throw systemError('EACCES');
    });
    onTestFinished(() => spy.mockRestore());
  };

  it.each([
    ['a file changed after planning', (project) => project.write({ 'old.js': 'newer' }), 'old.js changed while'],
    ['a file vanished after planning', (project) => fs.rmSync(project.path('old.js')), 'old.js changed while'],
    ['a new name is taken', (project) => project.write({ 'bin/run.cjs': 'mine' }), 'bin/run.cjs is in the way'],
    ['a file stands where a folder must go', (project) => project.write({ new: 'mine' }), 'not a plain file'],
    ['a file is a link', linkOut('lib/a.js'), 'through a link'],
    ['a folder is a link', linkOut('lib'), 'through a link'],
    [
      'a new name is a dangling link',
      (project) => fs.symlinkSync('../../outside', project.path('bin/run.cjs')),
      'through a link',
    ],
    ['a file is read-only', refuseAccess, 'Cannot write package.json: permission denied'],
    ['the state folder cannot be made', (project) => fs.writeFileSync(project.state, ''), 'ESMITH_STATE_DIR'],
  ])('%s', async (_name, arrange, message) => {
    const project = createProject();
    arrange(project);
    const outsideState = () => Object.entries(snapshot(project.base)).filter(([name]) => !name.startsWith('state'));
    const before = outsideState();
    expect(await project.run(['migrate'])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
    expect(outsideState()).toEqual(before);
    expect(project.journals()).toEqual([]);
  });

  it('a plan leaves its root', async () => {
    const project = createProject();
    const { status } = await project.run(['migrate'], {
      sketch: { changes: [{ kind: 'create', path: '../out.js', after: '' }] },
    });
    expect(status).toBe(2);
    expect(fs.existsSync(project.path('../out.js'))).toBe(false);
  });
});

it('leaves the other name of a hard link alone, there and back', async () => {
  const project = createProject();
  fs.linkSync(project.path('lib/a.js'), `${project.base}/store.js`);
  await project.run(['migrate']);
  fs.linkSync(project.path('lib/a.js'), `${project.base}/later.js`);
  await project.run(['undo']);
  expect(project.read('../store.js')).toBe(BEFORE['lib/a.js']);
  expect(project.read('../later.js')).toBe(CHANGES[1].after);
});

it('keeps an edit saved in the midst of writing, and takes back the rest', async () => {
  const project = createProject();
  const before = project.snapshot();
  const stop = watchSteps((name, [, target]) => {
    if (name !== 'renameSync' || target !== project.path('package.json')) return;
    stop();
    project.write({ 'old.js': 'saved' });
  });
  expect((await project.run(['migrate'])).status).toBe(2);
  expect(project.snapshot()).toEqual({ ...before, 'old.js': '100700 saved' });
});

describe('two runs at once', () => {
  it('the second is refused, also for a package inside, until the first ends', async () => {
    const project = createProject();
    const first = project.run(['migrate', '--verify', 'test -f old.js || until test -f ../go; do sleep 0.02; done']);
    await vi.waitUntil(() => !fs.existsSync(project.path('old.js')), { timeout: 30_000 });

    const inner = { root: project.path('lib'), changes: [{ kind: 'create', path: 'b.js', after: '' }] };
    const rivals = [await project.spawn(['undo']), await project.spawn(['migrate', '--force'], { sketch: inner })];
    project.write({ '../go': '' });
    for (const rival of rivals)
      expect(rival).toMatchObject({ status: 2, stderr: expect.stringContaining('Another esmith') });
    expect((await first).status).toBe(0);
    expect((await project.run(['undo'])).status).toBe(0);
  });

  it('at most one of several racing runs writes', async () => {
    const project = createProject();
    const before = project.snapshot();
    const results = await Promise.all(Array.from({ length: 4 }, () => project.spawn(['migrate'])));
    const winners = results.filter(({ status }) => status === 0).length;
    expect(winners).toBeLessThanOrEqual(1);
    expect(project.journals()).toHaveLength(winners);
    expect(project.snapshot()).toEqual(winners === 1 ? await migratedSnapshot() : before);
  });

  it.runIf(process.platform === 'linux')('a claim is stale once another process has its id', async () => {
    const project = createProject();
    project.write({ [`../state/locks/${process.ppid}-1-x.lock`]: `${project.root}\n` });
    expect((await project.run(['migrate'])).status).toBe(0);
    expect(fs.readdirSync(`${project.state}/locks`)).toEqual([]);
  });
});
