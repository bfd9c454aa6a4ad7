import { spawnSync, type SpawnSyncReturns } from 'node:child_process';

import { describeError, errorCode } from './errors.js';

export type GitState =
  | { kind: 'clean' }
  | { kind: 'dirty'; paths: string[] }
  /** No repository, no git, or a folder that its repository ignores. */
  | { kind: 'absent' }
  | { kind: 'unknown'; problem: string };

/** Checks `folder` alone, so that work elsewhere in a monorepo does not count. */
export function readGitState(folder: string, env: NodeJS.ProcessEnv): GitState {
  const status = git(
    ['status', '--porcelain', '-z', '--no-renames', '--untracked-files=normal', '--', '.'],
    folder,
    env,
  );
  if (status.error) {
    return errorCode(status.error) === 'ENOENT'
      ? { kind: 'absent' }
      : { kind: 'unknown', problem: describeError(status.error) };
  }
  if (status.status !== 0) {
    if (status.stderr.includes('not a git repository')) return { kind: 'absent' };
    return { kind: 'unknown', problem: status.stderr.split('\n', 1).join('') };
  }

  const paths = status.stdout
    .split('\0')
    .slice(0, -1)
    .map((record) => record.slice('XY '.length));
  if (paths.length > 0) return { kind: 'dirty', paths };
  return git(['ls-files'], folder, env).stdout === '' ? { kind: 'absent' } : { kind: 'clean' };
}

/** The way from the top of the repository to `folder`, such as `packages/a/`. Empty outside git. */
export function readGitPrefix(folder: string, env: NodeJS.ProcessEnv): string {
  const { status, stdout } = git(['rev-parse', '--show-prefix'], folder, env);
  return status === 0 ? stdout.replace(/\n$/, '') : '';
}

function git(args: string[], cwd: string, env: NodeJS.ProcessEnv): SpawnSyncReturns<string> {
  // Without optional locks `status` does not rewrite the index; in the C locale its errors can be recognised.
  return spawnSync('git', args, {
    cwd,
    env: { ...env, GIT_OPTIONAL_LOCKS: '0', LC_ALL: 'C' },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
}
