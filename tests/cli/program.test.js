import path from 'node:path';

import { describe, expect, it, vi } from 'vitest';

import { UserError } from '../../codemods/plan/user-error.js';
import { findStateFolder } from '../../src/cli/journal/state-folder.js';
import { runProgram } from '../../src/cli/program.js';

import { planOf } from './support/plans.js';
import { createProject } from './support/project.js';

const BIN = path.join(import.meta.dirname, '../../dist/src/cli/bin.js');

const throwing = (error) => () => {
  throw error;
};

describe('arguments', () => {
  it('reach the planner, with their defaults', async () => {
    const project = createProject();
    const planner = vi.fn(() => planOf(project.root, { changes: [] }));
    await project.run(['migrate'], { planner });
    await project.run(['migrate', 'a', 'b', '--exclude', 'x/**', '--exclude', 'y', '--target-node', '18'], { planner });
    expect(planner.mock.calls.flat()).toEqual([
      { cwd: project.root, paths: ['.'], exclude: [], targetNode: '20.19' },
      { cwd: project.root, paths: ['a', 'b'], exclude: ['x/**', 'y'], targetNode: '18' },
    ]);
  });

  it.each([
    [['migrate', '--dry-rum'], "unknown option '--dry-rum' (Did you mean --dry-run?)"],
    [['migrate', '--format', 'xml'], 'text, json, markdown'],
    [['migrate', '--verify'], 'argument missing'],
    [['migrate', '--verify', ' '], 'Give a command'],
    [['migrate', '--bisect'], '--bisect needs something to run'],
    [['migrate', '--verify-scripts', '--verify-timeout', 'soon'], 'Give a number of seconds'],
    [['migrat'], "unknown command 'migrat'"],
    [['undo', 'lib'], 'too many arguments'],
  ])('%j is misuse', async (args, message) => {
    const project = createProject();
    const before = project.snapshot();
    const { status, stdout, stderr } = await project.run(args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(/^esmith: .*\n$/);
    expect(stderr).toContain(message);
    expect(project.snapshot()).toEqual(before);
  });

  it('answers --help and --version without loading the planner', async () => {
    const loadPlanner = vi.fn();
    const output = { write: vi.fn() };
    for (const args of [['--help'], ['migrate', '--help'], ['--version']]) {
      expect(await runProgram(args, { env: {}, stdout: output, stderr: output }, loadPlanner)).toBe(0);
    }
    expect(loadPlanner).not.toHaveBeenCalled();
  });

  it('works through the built bin', async () => {
    const project = createProject();
    expect(await project.spawn(['--version'], { script: BIN })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^\d+\.\d+\.\d+/),
    });
    expect(await project.spawn([], { script: BIN })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Usage: esmith'),
    });
  });
});

describe('errors', () => {
  it('shows a UserError as one line', async () => {
    const result = await createProject().run(['migrate'], { planner: throwing(new UserError('No such\npath.')) });
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: 'esmith: No such path.\n' });
  });

  it('shows a stack trace only with ESMITH_DEBUG', async () => {
    const project = createProject();
    const planner = throwing(new TypeError('oops'));
    expect(await project.run(['migrate'], { planner })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^esmith: Unexpected error: oops.*\n$/),
    });
    expect((await project.run(['migrate'], { planner, env: { ESMITH_DEBUG: '1' } })).stderr).toContain('    at ');
  });
});

describe('pipes', () => {
  const sketch = { changes: [{ kind: 'create', path: 'big.js', after: `${'x'.repeat(2000)}\n`.repeat(1000) }] };

  it('get all of a big output', async () => {
    const project = createProject();
    const { status, stdout } = await project.spawn(['migrate', '--dry-run', '--format', 'json'], { sketch });
    expect(status).toBe(0);
    expect(JSON.parse(stdout).diff.length).toBeGreaterThan(2_000_000);
  });

  it('may close early', async () => {
    const running = createProject().spawn(['migrate', '--dry-run'], { sketch });
    running.child.stdout.destroy();
    expect(await running).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('progress', () => {
  const runWith = (isTTY) => {
    const project = createProject();
    const planner = ({ onProgress }) => {
      for (let done = 0; done <= 5000; done++) onProgress?.({ stage: 'read', done, total: 5000 });
      return planOf(project.root, { changes: [] });
    };
    return project.run(['migrate'], { planner, isTTY });
  };

  it('is drawn once a percent on a terminal, and wiped', async () => {
    const frames = (await runWith(true)).stderr.split('\r\x1B[K');
    expect(frames).toHaveLength(103);
    expect(frames.slice(-2)).toEqual(['Reading 5000/5000', '']);
  });

  it('goes on through the writing', async () => {
    const { stderr } = await createProject().run(['migrate'], { isTTY: true });
    expect(stderr.split('\r\x1B[K').slice(-2)).toEqual(['Writing', '']);
  });

  it('is silent in a pipe', async () => {
    expect((await runWith(false)).stderr).toBe('');
  });
});

it.each([
  [{ ESMITH_STATE_DIR: 'own', XDG_STATE_HOME: '/xdg' }, 'linux', /^\/cwd\/own$/],
  [{ XDG_STATE_HOME: '/xdg' }, 'darwin', /^\/xdg\/esmith$/],
  [{ XDG_STATE_HOME: 'relative' }, 'linux', /\/\.local\/state\/esmith$/],
  [{}, 'darwin', /\/Library\/Application Support\/esmith$/],
  [{ LOCALAPPDATA: '/local' }, 'win32', /^\/local\/esmith$/],
])('finds the state folder with %j on %s', (env, platform, expected) => {
  expect(findStateFolder({ env, cwd: () => '/cwd' }, platform)).toMatch(expected);
});
