import type { MigrationPlan } from '../../../codemods/plan/plan.js';
import { count } from '../wording.js';

export interface VerifyFlags {
  verify?: string;
  verifyScripts?: boolean;
  /** In seconds. */
  verifyTimeout?: number;
  bisect?: boolean;
}

/** Plans the same migration again, with these files kept. */
export type Replan = (keep: string[]) => Promise<MigrationPlan>;

/** The `verification` of the JSON report, specified in docs/cli.md. */
export interface Verification {
  checks: CheckResult[];
  /** How often the checks were run, the run before the migration included. */
  runs: number;
  culprits: Culprit[];
}

export interface CheckResult {
  command: string;
  /** Where it runs, from the project's root. */
  folder: string;
  status: 'passed' | 'failed' | 'failed-before' | 'skipped';
  reason?: string;
  tests?: number;
}

export interface Failure {
  /** As messages show it. */
  label: string;
  command: string;
  /** Such as `exit status 1`. */
  reason: string;
  output: string;
}

export interface Culprit {
  path: string;
  command: string;
  reason: string;
  output: string;
}

export function labelOf({ command, folder }: { command: string; folder: string }): string {
  return `\`${command}\`${folder === '.' ? '' : ` in ${folder}`}`;
}

export function describeCheck(check: CheckResult): string {
  const { status, reason = '', tests } = check;
  const endings: Record<CheckResult['status'], string> = {
    passed: `passed before and after${tests === undefined ? '' : ` (${count(tests, 'test')})`}`,
    failed: `failed after the migration (${reason})`,
    'failed-before': `already failed before the migration (${reason})`,
    skipped: `was not run: ${reason}`,
  };
  return `${labelOf(check)} ${endings[status]}.`;
}
