import fs from 'node:fs';
import path from 'node:path';

import { type Agent, detect, LOCKS, resolveCommand } from 'package-manager-detector';

import type { FileChange, MigrationPlan } from '../../../codemods/plan/plan.js';
import { parseManifest } from '../../core/packages/manifest.js';

export interface PackageManager {
  name: string;
  run: (script: string) => string;
  install: string;
}

/** All that an install may write outside node_modules, besides package.json. */
export const LOCK_FILES = [...Object.keys(LOCKS), '.pnp.cjs', '.pnp.loader.mjs', '.pnp.data.json'];

const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'];

/** In CI, pnpm and Yarn would refuse to update the lock file. */
const INSTALL_FLAGS: Partial<Record<Agent, string[]>> = {
  npm: ['--no-audit', '--no-fund'],
  pnpm: ['--no-frozen-lockfile'],
  'pnpm@6': ['--no-frozen-lockfile'],
  'yarn@berry': ['--no-immutable'],
};

export async function findPackageManager(root: string): Promise<PackageManager> {
  const found = await detect({
    cwd: root,
    stopDir: root,
    strategies: ['lockfile', 'packageManager-field', 'devEngines-field', 'install-metadata'],
  });
  const { name, agent } = found ?? { name: 'npm', agent: 'npm' };
  const line = (action: 'run' | 'install', args: string[]): string => {
    const resolved = resolveCommand(agent, action, args) ?? { command: name, args: [action, ...args] };
    return [resolved.command, ...resolved.args].join(' ');
  };
  const isLockless = agent === 'npm' && !LOCK_FILES.some((file) => fs.existsSync(path.join(root, file)));
  const flags = [...(INSTALL_FLAGS[agent] ?? []), ...(isLockless ? ['--no-package-lock'] : [])];
  return { name, run: (script) => line('run', [script]), install: line('install', flags) };
}

function dependenciesIn(bytes: Uint8Array | undefined): string {
  const manifest = parseManifest(Buffer.from(bytes ?? []).toString());
  return JSON.stringify(DEPENDENCY_FIELDS.map((field) => manifest?.[field] ?? {}));
}

export function changesDependencies({ changes }: MigrationPlan): boolean {
  const differs = (change: FileChange): boolean =>
    dependenciesIn(change.kind === 'create' ? undefined : change.before) !==
    dependenciesIn(change.kind === 'delete' ? undefined : change.after);
  return changes.some((change) => path.posix.basename(change.path) === 'package.json' && differs(change));
}
