// Writes one plan after another through the journal, and verifies each.

import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

import type { MigrationPlan } from '../../../codemods/plan/plan.js';
import { type Host, tell } from '../host.js';
import type { Journal } from '../journal/format.js';
import { recordInstall } from '../journal/installs.js';
import { rollBack } from '../journal/restore.js';
import type { JournalFile } from '../journal/store.js';
import { finishWriting, prepareWriting, writeProject } from '../journal/write-plan.js';

import { BuildOutput } from './build-output.js';
import { type Checks, DEFAULT_LIMIT } from './checks.js';
import { changesDependencies, LOCK_FILES, type PackageManager } from './package-manager.js';
import { runCommand } from './run-command.js';
import type { Failure, VerifyFlags } from './verification.js';

export interface TrialContext {
  root: string;
  stateFolder: string;
  checks: Checks;
  manager: PackageManager;
  flags: VerifyFlags;
  host: Host;
}

interface Written {
  plan: MigrationPlan;
  file: JournalFile;
  journal: Journal;
}

export class Trials {
  readonly #context: TrialContext;
  /** `--verify` alone runs its command and no more: it installs nothing, and leaves what the command writes. */
  readonly #isThorough: boolean;
  readonly #output: BuildOutput | undefined;
  readonly #rescueFolder: string;
  #hasRescued = false;
  #written: Written | undefined;
  /** Whether node_modules may hold other dependencies than the original project has. */
  #hasInstalled = false;

  constructor(context: TrialContext) {
    const { root, stateFolder, flags } = context;
    this.#context = context;
    this.#isThorough = flags.verifyScripts === true || flags.bisect === true;
    this.#output = this.#isThorough ? new BuildOutput(root) : undefined;
    this.#rescueFolder = path.join(stateFolder, 'rescued', randomBytes(6).toString('hex'));
  }

  /** The plan that is on the disk. */
  get current(): MigrationPlan | undefined {
    return this.#written?.plan;
  }

  /** Whether changed dependencies are installed before the checks run. */
  get installs(): boolean {
    return this.#isThorough;
  }

  #write(plan: MigrationPlan): Written {
    const { stateFolder, host } = this.#context;
    const { journal, replacements } = prepareWriting(plan, fs.realpathSync(host.cwd()));
    if (this.#isThorough) journal.isTrial = true;
    this.#written = { plan, journal, file: writeProject(stateFolder, { journal, replacements }) };
    return this.#written;
  }

  async #install({ plan, file, journal }: Written): Promise<Failure | undefined> {
    const { root, stateFolder, manager, flags, host } = this.#context;
    const command = manager.install;
    tell(host, `Running \`${command}\`, since the dependencies have changed.`);
    this.#hasInstalled = true;
    const { failure, output } = await recordInstall(stateFolder, file, journal, LOCK_FILES, () =>
      runCommand(command, { cwd: root, env: host.env, limit: flags.verifyTimeout ?? DEFAULT_LIMIT }),
    );
    if (failure !== undefined) return { label: `\`${command}\``, command, reason: failure, output };
    this.#hasInstalled = changesDependencies(plan);
    return undefined;
  }

  /** Leaves the plan on the disk, in place of the one before it. */
  async run(plan: MigrationPlan, showsProgress = false): Promise<Failure | undefined> {
    this.takeBack();
    const written = this.#write(plan);
    const needsInstall = this.#isThorough && (this.#hasInstalled || changesDependencies(plan));
    const failure = needsInstall ? await this.#install(written) : undefined;
    return failure ?? (await this.#context.checks.runAfter(showsProgress));
  }

  /** Restores the sources, the lock file and the build's output. */
  takeBack(): void {
    const { stateFolder, host } = this.#context;
    const written = this.#written;
    this.#written = undefined;
    const folder = written && rollBack(stateFolder, written.file, written.journal);
    if (folder) tell(host, `Files that changed while it ran were copied to ${folder}.`);
    if (this.#output?.restore(this.#rescueFolder) && !this.#hasRescued) {
      this.#hasRescued = true;
      tell(host, `Files that the commands wrote, and that git does not ignore, were moved to ${this.#rescueFolder}.`);
    }
  }

  /** Restores node_modules too, unless the user is waiting for the run to end. */
  async abandon(mayInstall: boolean): Promise<void> {
    const { root, manager, host } = this.#context;
    this.takeBack();
    if (!this.#hasInstalled) return;
    try {
      // Through a journal of its own, since it may write the lock file.
      if (mayInstall)
        await this.#install(this.#write({ root, changes: [], files: [], notes: [], consumerNotices: [] }));
    } finally {
      this.takeBack();
      this.#warnOfInstall(manager, host);
    }
  }

  #warnOfInstall({ install }: PackageManager, host: Host): void {
    if (this.#hasInstalled) tell(host, `The installed packages are those of the migration. Run \`${install}\`.`);
  }

  /** Keeps the plan that is on the disk. */
  finish(): void {
    if (this.#written) finishWriting(this.#context.stateFolder, this.#written.file);
    this.#written = undefined;
  }
}
