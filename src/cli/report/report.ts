import type {
  ConsumerNotice,
  DefaultExportResult,
  FileChange,
  FileResult,
  Finding,
  MigrationPlan,
  Outcome,
} from '../../../codemods/plan/plan.js';
import type { Verification } from '../verify/verification.js';

import { type Cause, findCauses, isOwnModule, mayStay } from './causes.js';
import type { NextCommand } from './next-commands.js';

export type RunStatus = 'written' | 'unchanged' | 'dry-run' | 'verify-failed' | 'rolled-back';

/** How a run ended. After a bisection, `plan` is the one that was written. */
export interface RunResult {
  plan: MigrationPlan;
  status: RunStatus;
  verification?: Verification;
  /** Verification has installed the plan's dependencies. */
  isInstalled?: boolean;
}

/** The JSON report, specified in docs/cli.md. Text and Markdown are views of it. */
export interface Report {
  version: 1;
  status: RunStatus;
  root: string;
  finished: boolean;
  summary: Record<Outcome, number>;
  /** The same without fixtures and generated files. */
  ownSummary: Record<Outcome, number>;
  nextCommands: NextCommand[];
  causes: Cause[];
  changes: ReportedChange[];
  files: FileResult[];
  notes: Finding[];
  consumerNotices: ConsumerNotice[];
  defaultExports?: DefaultExportResult[];
  verification?: Verification;
  diff?: string;
}

export interface ReportedChange {
  kind: FileChange['kind'];
  path: string;
  newPath?: string;
}

function summarize(files: FileResult[]): Record<Outcome, number> {
  const summary = { native: 0, bridged: 0, kept: 0 };
  for (const { outcome } of files) summary[outcome] += 1;
  return summary;
}

/** Copies field by field, so that what a plan gains later does not leak into a versioned format. */
export function buildReport({ plan, status, verification }: RunResult, nextCommands: NextCommand[]): Report {
  const files = plan.files.map(({ path, newPath, format, outcome, reasons }) => ({
    path,
    newPath,
    format,
    outcome,
    reasons: reasons.map(copyFinding),
  }));
  return {
    version: 1,
    status,
    root: plan.root,
    finished: status !== 'verify-failed' && status !== 'rolled-back' && files.every(mayStay),
    summary: summarize(files),
    ownSummary: summarize(files.filter(isOwnModule)),
    nextCommands,
    causes: findCauses(files),
    changes: plan.changes.map((change) => ({
      kind: change.kind,
      path: change.path,
      newPath: change.kind === 'rename' ? change.newPath : undefined,
    })),
    files,
    notes: plan.notes.map(copyFinding),
    consumerNotices: plan.consumerNotices.map(({ packageName, messages }) => ({ packageName, messages })),
    defaultExports: plan.defaultExports?.map(({ path, names, reasons }) => ({
      path,
      names,
      reasons: reasons.map(copyFinding),
    })),
    verification,
  };
}

function copyFinding({ code, path, line, column, message, nextStep, cause }: Finding): Finding {
  return { code, path, line, column, message, nextStep, cause: cause && copyFinding(cause) };
}
