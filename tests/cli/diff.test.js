import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';

import { expect, it } from 'vitest';

import { BEFORE, CHANGES, edit } from './support/plans.js';
import { createProject } from './support/project.js';

const lines = (word) => Array.from({ length: 1600 }, (_, index) => `${word} ${index}`).join('\n');

const AWKWARD_FILES = {
  'a b/"é" #1.js': '-- a\n@@ b\n',
  'empty.js': '',
  'sp ace.js': 'a\rb\r',
  'mv me.js': 'x\n',
  'all.js': lines('old'),
};
const AWKWARD_CHANGES = [
  { kind: 'rename', path: 'a b/"é" #1.js', newPath: 'a b/"é" #1.cjs', before: '-- a\n@@ b\n', after: '++ a\n@@ b' },
  { kind: 'rename', path: 'mv me.js', newPath: 'mv me.cjs', before: 'x\n', after: 'x\n' },
  { kind: 'delete', path: 'empty.js', before: '' },
  { kind: 'create', path: 'also empty.js', after: '' },
  edit('sp ace.js', 'a\rb\r', 'a\rc\0\r'),
  edit('all.js', lines('old'), lines('new')),
];

/** Git keeps no mode but the executable bit. */
const asGitSees = (project) =>
  Object.fromEntries(
    Object.entries(project.snapshot()).map(([name, entry]) => [
      name,
      entry.replace(/^\d+/, (mode) => parseInt(mode, 8) & 0o100),
    ]),
  );

it.each(['outside git', 'at the top of a repository', 'in a folder of a repository'])(
  'prints a patch with which `git apply` does what a real run does, %s',
  async (place) => {
    const files = { ...BEFORE, ...AWKWARD_FILES };
    const sketch = { changes: [...CHANGES, ...AWKWARD_CHANGES] };
    const [previewed, written] = [createProject(files, 'repository/package'), createProject(files)];
    if (place !== 'outside git') previewed.commit(previewed.path(place.startsWith('at the top') ? '.' : '..'));
    const before = previewed.snapshot();

    const { status, raw, stderr } = await previewed.run(['migrate', '--dry-run'], { sketch });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(previewed.snapshot()).toEqual(before);
    expect(fs.existsSync(previewed.state)).toBe(false);

    previewed.git(['apply'], { input: raw });
    await written.run(['migrate'], { sketch });
    expect(asGitSees(previewed)).toEqual(asGitSees(written));
  },
);

it('shows a rename as a rename', async () => {
  const { stdout } = await createProject().run(['migrate', '--dry-run']);
  expect(stdout).toContain(
    'diff --git a/bin/run.js b/bin/run.cjs\nrename from bin/run.js\nrename to bin/run.cjs\ndiff',
  );
});

it.each([
  [true, {}, true],
  [false, {}, false],
  [true, { NO_COLOR: '1' }, false],
  [true, { NO_COLOR: '' }, true],
  [true, { TERM: 'dumb' }, false],
  [true, { FORCE_COLOR: '0' }, false],
  [false, { FORCE_COLOR: '1' }, true],
])('with isTTY %s and %j, colour is %s', async (isTTY, env, isColored) => {
  const project = createProject();
  const { stdout } = await project.run(['migrate', '--dry-run'], { isTTY, env });
  expect(stdout.includes('\x1B[32m+{ "type": "module" }\x1B[39m')).toBe(isColored);
  expect(stripVTControlCharacters(stdout)).toBe((await project.run(['migrate', '--dry-run'])).stdout);
});
