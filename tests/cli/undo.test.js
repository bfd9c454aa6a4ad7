import fs from 'node:fs';
import path from 'node:path';

import { describe, expect, it } from 'vitest';

import { BEFORE, CHANGES, edit } from './support/plans.js';
import { createProject } from './support/project.js';

const step = (from) => ({ sketch: { changes: [edit('n.js', `${from}`, `${from + 1}`)] } });

async function migratedProject() {
  const project = createProject();
  const before = project.snapshot();
  await project.run(['migrate']);
  return { project, before, journal: `${project.state}/journals/${project.journals()[0]}` };
}

function rewrite(file, from, to) {
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(from, to));
}

it('restores bytes, modes and names from a subfolder, once', async () => {
  const { project, before } = await migratedProject();
  expect(await project.run(['undo'], { cwd: project.path('lib') })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('6 files'),
  });
  expect(project.snapshot()).toEqual(before);
  expect(await project.run(['undo'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no migration to undo'),
  });
});

it('works from a folder above only if the migration was started there', async () => {
  const { project, before } = await migratedProject();
  expect((await project.run(['undo'], { cwd: project.base })).stderr).toContain(
    `Run it inside the project: ${project.root}`,
  );
  await project.run(['undo']);
  await project.run(['migrate', 'project'], { cwd: project.base });
  await project.run(['undo'], { cwd: project.base });
  expect(project.snapshot()).toEqual(before);
});

it('takes back migrations one by one, past runs that changed nothing', async () => {
  const project = createProject({ 'n.js': '0' });
  await project.run(['migrate'], step(0));
  await project.run(['migrate'], step(1));
  await project.run(['migrate'], { sketch: { changes: [] } });
  await project.run(['migrate', '--dry-run'], step(2));
  expect((await project.run(['undo'])).stdout).toContain('1 earlier migration');
  expect(project.read('n.js')).toBe('1');
  await project.run(['undo']);
  expect(project.read('n.js')).toBe('0');
});

it.each(['lib/a.js', 'bin/run.js', 'new/deep/package.json'])(
  'refuses to overwrite %s, until it is moved away',
  async (name) => {
    const { project, before } = await migratedProject();
    project.write({ [name]: 'my work' });
    const edited = project.snapshot();
    expect(await project.run(['undo'])).toMatchObject({ status: 2, stderr: expect.stringContaining(name) });
    expect(project.snapshot()).toEqual(edited);

    fs.renameSync(project.path(name), project.path('../mine'));
    expect((await project.run(['undo'])).status).toBe(0);
    expect(project.snapshot()).toEqual(before);
  },
);

it('names a deleted file that it brings back', async () => {
  const { project, before } = await migratedProject();
  fs.rmSync(project.path('lib'), { recursive: true });
  expect((await project.run(['undo'])).stdout).toContain('deleted since: lib/a.js.');
  expect(project.snapshot()).toEqual(before);
});

it('refuses a folder that has become a link', async () => {
  const { project } = await migratedProject();
  fs.renameSync(project.path('lib'), project.path('../outside'));
  fs.symlinkSync('../outside', project.path('lib'));
  expect((await project.run(['undo'])).status).toBe(2);
  expect(project.read('../outside/a.js')).toBe(CHANGES[1].after);
});

it('leaves other files alone, also in a folder that the migration made', async () => {
  const { project } = await migratedProject();
  project.write({ 'new/mine.js': 'mine', 'README.md': 'edited' });
  expect((await project.run(['undo'])).status).toBe(0);
  expect(fs.readdirSync(project.path('new'))).toEqual(['mine.js']);
  expect(project.read('README.md')).toBe('edited');
});

describe('the stored format', () => {
  it('opens a frozen version-1 journal', async () => {
    const project = createProject({
      'package.json': '{ "type": "module" }\n',
      'run.cjs': 'run();\r\n',
      'new/package.json': '{}\n',
    });
    const frozen = fs.readFileSync(path.join(import.meta.dirname, 'fixtures/journal-v1.jsonl'), 'latin1');
    project.write({
      '../state/journals/000001-0123456789ab.unfinished.jsonl': frozen.replaceAll('/project', project.root),
    });
    project.write({ 'new/.esmith-0123456789ab-5b34139e10a82eed.tmp': 'half a' });

    expect((await project.run(['undo'])).status).toBe(0);
    expect(project.snapshot()).toEqual({ 'package.json': '100644 {}\n', 'run.js': '100755 run();\r\n' });
  });

  it('is private to the user', async () => {
    const { journal } = await migratedProject();
    expect([journal, path.dirname(journal)].map((file) => fs.statSync(file).mode & 0o777)).toEqual([0o600, 0o700]);
  });

  it.each([
    ['a later version', '"version":1', '"version":2', 'newer esmith'],
    ['a cut-off end', /.{40}\n$/, '', 'Cannot read the journal'],
    ['a changed byte', '"base64":"e', '"base64":"f', 'checksum'],
    ['a path that leaves the project', '"old.js"', '"../old.js"', 'not a path inside'],
  ])('restores nothing from a journal with %s, which blocks no migration', async (_name, from, to, message) => {
    const { project, journal } = await migratedProject();
    const migrated = project.snapshot();
    rewrite(journal, from, to);
    expect(await project.run(['undo'])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(project.snapshot()).toEqual(migrated);
    project.write({ 'n.js': '0' });
    expect((await project.run(['migrate'], step(0))).status).toBe(0);
  });
});

describe.each(['finished', 'unfinished'])('a stale %s journal', (state) => {
  it.each([
    ['the same project', BEFORE],
    ['another project', { 'package.json': '{ "name": "other" }' }],
    ['the migrated project', { 'package.json': CHANGES[0].after, 'lib/a.js': CHANGES[1].after }],
  ])('does not block %s made again at its path', async (_name, files) => {
    const { project, journal } = await migratedProject();
    fs.renameSync(journal, journal.replace('.finished', `.${state}`));
    fs.rmSync(project.root, { recursive: true });
    project.write({ ...files, 'n.js': '0' });
    expect((await project.run(['migrate'], step(0))).status).toBe(0);
    expect(project.journals().filter((name) => name.includes('unfinished'))).toEqual([]);
  });
});

describe('old journals', () => {
  const heading = (root) => `${JSON.stringify({ version: 1, root, cwd: root })}\n`;

  it('are limited to 50 for a project, and 50 for all vanished projects', async () => {
    const project = createProject();
    for (let index = 1; index <= 60; index++) {
      project.write({
        [`../state/journals/${index}-a.finished.jsonl`]: heading(project.root),
        [`../state/journals/${index}-b.unfinished.jsonl`]: heading(`${project.base}/gone-${index}`),
      });
    }
    await project.run(['migrate']);
    expect(project.journals()).toHaveLength(100);
    expect(project.journals()).toEqual(expect.arrayContaining(['12-a.finished.jsonl', '11-b.unfinished.jsonl']));
  });

  it('expire, unless a project may still depend on them', async () => {
    const project = createProject();
    project.write({ '../other/file': '' });
    for (const name of ['1-a.finished.jsonl', '2-b.unfinished.jsonl', '3-c.unfinished.jsonl.partial']) {
      project.write({ [`../state/journals/${name}`]: heading(`${project.base}/other`) });
      fs.utimesSync(`${project.state}/journals/${name}`, 1, 1);
    }
    await project.run(['migrate']);
    expect(project.journals().sort()).toEqual([expect.stringMatching(/^000003-/), '2-b.unfinished.jsonl']);
  });
});
