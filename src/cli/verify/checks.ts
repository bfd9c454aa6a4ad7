// Runs the commands that verify a project, before and after, and compares the two.

import fs from 'node:fs';

import { UserError } from '../../../codemods/plan/user-error.js';
import { relativePath } from '../../core/project/paths.js';
import { type Host, tell } from '../host.js';
import { count } from '../wording.js';

import { countTests } from './output.js';
import type { PackageManager } from './package-manager.js';
import { type CommandResult, runCommand } from './run-command.js';
import { chooseScripts } from './scripts.js';
import { type CheckResult, describeCheck, type Failure, labelOf, type VerifyFlags } from './verification.js';

/** In seconds. */
export const DEFAULT_LIMIT = 600;
/** A command that was slow before the migration may take this many times as long after it. */
const SLOWDOWN = 3;
const NOT_REACHED = 'verification ended before it';

interface Check {
  cwd: string;
  kind: 'command' | 'build' | 'script';
  label: string;
  result: CheckResult;
  obstacle?: string;
  before?: CommandResult;
}

export class Checks {
  /** How often they have been run. */
  runs = 0;
  readonly #checks: Check[] = [];
  readonly #manager: PackageManager;
  readonly #flags: VerifyFlags;
  readonly #host: Host;

  constructor(root: string, manager: PackageManager, flags: VerifyFlags, host: Host) {
    this.#manager = manager;
    this.#flags = flags;
    this.#host = host;
    for (const { folder, name, isBuild, obstacle } of flags.verifyScripts ? chooseScripts(root) : []) {
      const place = { command: manager.run(name), folder: relativePath(root, folder) || '.' };
      const result: CheckResult = { ...place, status: 'skipped', reason: obstacle ?? NOT_REACHED };
      this.#checks.push({ cwd: folder, kind: isBuild ? 'build' : 'script', label: labelOf(place), result, obstacle });
    }
    if (flags.verify !== undefined) {
      const cwd = fs.realpathSync(host.cwd());
      const result: CheckResult = {
        command: flags.verify,
        folder: relativePath(root, cwd) || '.',
        status: 'skipped',
        reason: NOT_REACHED,
      };
      this.#checks.push({ cwd, kind: 'command', label: `\`${flags.verify}\``, result });
    }
  }

  get results(): CheckResult[] {
    return this.#checks.map(({ result }) => result);
  }

  get outputBefore(): string {
    return this.#checks.map(({ before }) => before?.output ?? '').join('\n');
  }

  #run({ cwd, kind, result, before }: Check): Promise<CommandResult> {
    const { verifyTimeout, bisect } = this.#flags;
    const { env } = this.#host;
    const isScript = kind !== 'command';
    const firstLimit = isScript ? DEFAULT_LIMIT : Infinity;
    return runCommand(result.command, {
      cwd,
      // Under CI, runners that watch by default run once.
      env: isScript ? { CI: 'true', ...env } : env,
      limit: verifyTimeout ?? (before ? Math.max(DEFAULT_LIMIT, Math.ceil(SLOWDOWN * before.seconds)) : firstLimit),
      showsOutput: !isScript && !bisect,
    });
  }

  /** Gives the failure of the `--verify` command, if any. A script that fails is only set aside. */
  async runBefore(): Promise<Failure | undefined> {
    this.runs++;
    for (const check of this.#checks) {
      const { kind, label, result } = check;
      if (check.obstacle !== undefined) {
        tell(this.#host, describeCheck(result));
        continue;
      }
      tell(this.#host, `Running ${label} before the migration.`);
      check.before = await this.#run(check);
      const { failure: reason, output } = check.before;
      if (reason === undefined) {
        result.tests = countTests(output);
        continue;
      }
      Object.assign(result, { status: 'failed-before', reason });
      if (kind === 'command') return { label, command: result.command, reason, output };
      tell(this.#host, `${label} already fails (${reason}), so it is not held against the migration.`);
    }

    const scripts = this.#checks.filter(({ kind, before }) => kind !== 'command' && before);
    const [first] = scripts;
    if (first && scripts.every(({ before }) => before?.failure)) await this.#requireManager(first.cwd);
    if (!this.#checks.some(({ before }) => before && before.failure === undefined))
      tell(this.#host, 'No build, type check, lint or test script runs and passes, so nothing verifies the migration.');
    return undefined;
  }

  /** Without it every script "already fails", and nothing would be verified. */
  async #requireManager(cwd: string): Promise<void> {
    const { name } = this.#manager;
    const { failure } = await runCommand(`${name} --version`, { cwd, env: this.#host.env, limit: DEFAULT_LIMIT });
    if (failure !== undefined)
      throw new UserError(`The project uses ${name}, which cannot be run (${failure}). Nothing was written.`);
  }

  /** Gives the first failure. With `showsProgress`, each command is announced. */
  async runAfter(showsProgress: boolean): Promise<Failure | undefined> {
    this.runs++;
    for (const { result } of this.#checks)
      if (result.status === 'passed' || result.status === 'failed')
        Object.assign(result, { status: 'skipped', reason: NOT_REACHED });
    for (const check of this.#checks) {
      const { kind, label, result, before } = check;
      // A build that fails may still write what the tests load.
      const isNeeded = before && (before.failure === undefined || (kind === 'build' && !before.timedOut));
      if (!isNeeded) continue;
      if (showsProgress) tell(this.#host, `Running ${label} after the migration.`);
      const { failure, output } = await this.#run(check);
      if (before.failure !== undefined) continue;

      const [was, is] = [result.tests ?? 0, countTests(output) ?? 0];
      const reason = failure ?? (is < was ? `${count(is, 'test')} passed, and ${was} did before` : undefined);
      Object.assign(result, { status: reason === undefined ? 'passed' : 'failed', reason });
      if (reason !== undefined) return { label, command: result.command, reason, output };
    }
    return undefined;
  }
}
