import fs from 'node:fs';

import { expect, it } from 'vitest';

import { BEFORE } from './support/plans.js';
import { createProject } from './support/project.js';

it('writes in a clean tree and says nothing on stderr', async () => {
  const project = createProject();
  project.commit();
  expect(await project.run(['migrate'])).toMatchObject({ status: 0, stderr: '' });
});

it.each(['README.md', 'untracked.txt'])('refuses uncommitted changes to %s without --force', async (name) => {
  const project = createProject();
  project.commit();
  project.write({ [name]: 'new' });
  const before = project.snapshot();

  expect(await project.run(['migrate'], { cwd: project.path('lib') })).toMatchObject({
    status: 2,
    stderr: `esmith: Git has uncommitted changes (${name}). Commit or stash them, or pass --force.\n`,
  });
  expect((await project.run(['migrate', '--dry-run'])).status).toBe(0);
  expect((await project.run(['migrate'], { sketch: { changes: [] } })).status).toBe(0);
  expect(project.snapshot()).toEqual(before);
  expect((await project.run(['migrate', '--force'])).status).toBe(0);
});

it('ignores changes elsewhere in the repository', async () => {
  const project = createProject(BEFORE, 'repository/package');
  project.commit(project.path('..'));
  project.write({ '../other.txt': 'new' });
  expect(await project.run(['migrate'])).toMatchObject({ status: 0, stderr: '' });
});

it.each(['no repository', 'no git', 'an ignored folder'])(
  'works with %s, and says that git will not help',
  async (situation) => {
    const project = createProject(BEFORE, 'repository/package');
    if (situation === 'an ignored folder') {
      project.write({ '../.gitignore': 'package\n' });
      project.commit(project.path('..'));
    }
    const { status, stderr } = await project.run(['migrate'], {
      env: situation === 'no git' ? { PATH: project.base } : {},
    });
    expect(status).toBe(0);
    expect(stderr).toContain('no git to fall back on');
  },
);

it('does not take a failing git for a clean tree', async () => {
  const project = createProject();
  project.commit();
  fs.writeFileSync(project.path('.git/index'), 'damaged');
  expect(await project.run(['migrate'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('`git status` failed'),
  });
});
