import type { ReasonCode } from './reasons.js';

/** All paths in a plan are relative to its `root`, with forward slashes. */
export interface MigrationPlan {
  /** The real, absolute path of the folder that holds all that the plan touches. */
  root: string;
  changes: FileChange[];
  /** Every file that was in a legacy format, sorted by path. */
  files: FileResult[];
  /** Things to review that made no file step down. */
  notes: Finding[];
  /** What the users of each published package will notice. */
  consumerNotices: ConsumerNotice[];
  /** Every default export that the rule would report, sorted by path. Only where they were to be given names. */
  defaultExports?: DefaultExportResult[];
}

export interface DefaultExportResult {
  path: string;
  /** What it has become. Empty if it stays. */
  names: string[];
  /** Why it stays. */
  reasons: Finding[];
}

/** No two changes share a path, and none takes a path that another gives up. */
export type FileChange =
  | { kind: 'create'; path: string; after: Uint8Array }
  | { kind: 'edit'; path: string; before: Uint8Array; after: Uint8Array }
  | { kind: 'rename'; path: string; newPath: string; before: Uint8Array; after: Uint8Array }
  | { kind: 'delete'; path: string; before: Uint8Array };

export type Outcome = 'native' | 'bridged' | 'kept';

export const SOURCE_FORMATS = ['commonjs', 'typescript', 'iife', 'globals', 'amd', 'umd', 'system'] as const;

export type SourceFormat = (typeof SOURCE_FORMATS)[number];

export const TEST_RUNNERS = ['vitest'] as const;

export interface FileResult {
  path: string;
  newPath?: string;
  format: SourceFormat;
  outcome: Outcome;
  /** Why it is not native. */
  reasons: Finding[];
}

export interface Finding {
  code: ReasonCode;
  /** The place is in the project as it is after the migration; lines and columns start at 1. */
  path: string;
  line: number;
  column: number;
  message: string;
  nextStep: string;
  /** The root cause, if this finding only follows from another. */
  cause?: Finding;
}

export interface ConsumerNotice {
  packageName: string;
  messages: string[];
}

export interface MigrationOptions {
  cwd: string;
  /** Files and folders, relative to `cwd`. */
  paths: string[];
  /** Globs, relative to `cwd`, for files that stay in their format. */
  exclude?: string[];
  /** Files, relative to `cwd`, that keep their text and their name because a check fails once they change. */
  keep?: string[];
  /** The formats to convert; by default, all. */
  from?: SourceFormat[];
  /** Afterwards, give default exports names. With an empty `from`, that is all that is done. */
  namedExports?: boolean;
  /** The oldest Node that the result must run on, such as `20.19` or `18`. */
  targetNode?: string;
  /** Move the tests from Jest to this runner. */
  testRunner?: (typeof TEST_RUNNERS)[number];
  onProgress?: (progress: Progress) => void;
}

export interface Progress {
  stage: 'discover' | 'read' | 'decide' | 'rewrite' | 'check' | 'format';
  done: number;
  total: number;
}

export type ReportProgress = (progress: Progress) => void;
