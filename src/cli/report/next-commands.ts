// What the owner has to run once the migration is written.

import path from 'node:path';

import { parseManifest } from '../../core/packages/manifest.js';
import { readText } from '../../core/project/read-file.js';
import { changesDependencies, findPackageManager } from '../verify/package-manager.js';
import { scriptsOf } from '../verify/script-calls.js';
import { SCRIPT_NAMES } from '../verify/scripts.js';

import type { RunResult } from './report.js';

export interface NextCommand {
  command: string;
  reason: string;
}

/** What `npm init` writes. */
const NO_TESTS = 'no test specified';

/** In order, and without those that verification has run. */
export async function findNextCommands({ plan, status, verification, isInstalled }: RunResult): Promise<NextCommand[]> {
  if (plan.changes.length === 0 || (status !== 'written' && status !== 'dry-run')) return [];
  const manager = await findPackageManager(plan.root);
  const manifest = parseManifest(readText(path.join(plan.root, 'package.json'))) ?? {};
  const scripts = scriptsOf({ folder: plan.root, manifest });
  const script = (names: string[], reason: string): NextCommand[] => {
    const commands = names.filter((name) => scripts.get(name)?.includes(NO_TESTS) === false).map(manager.run);
    const hasPassed = verification?.checks.some(
      (check) => check.status === 'passed' && check.folder === '.' && commands.includes(check.command),
    );
    return hasPassed ? [] : commands.slice(0, 1).map((command) => ({ command, reason }));
  };
  const install = { command: `${manager.name} install`, reason: 'the dependencies change' };
  const isStale = plan.notes.some(({ code }) => code === 'stale-build');
  return [
    ...(changesDependencies(plan) && !isInstalled ? [install] : []),
    ...(isStale ? script(SCRIPT_NAMES.build, 'the old build no longer runs') : []),
    ...script(SCRIPT_NAMES.test, 'to check the result'),
  ];
}
