import type { Node } from '../../../src/core/syntax/nodes.js';
import type { SourceFormat } from '../../plan/plan.js';
import { type Reason, reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { RepairedSource } from '../../read/repairs/repaired-source.js';
import type { Page, Script, Tag, TagChange } from '../project/model.js';

import { encodingObstacle, type AnalyzedScript } from './analyzed-script.js';
import { type ScriptRunner, prepareScript } from './prepare-script.js';

/** The modules of one loader, with the pages that share them. They are converted all together or not at all. */
export interface Application {
  format: SourceFormat;
  /** The project's own scripts in it, entries included. */
  scripts: Script[];
  /** The scripts that the loader loads on each page. The key is undefined for a project with no page. */
  loaded: Map<Page | undefined, Script[]>;
  /** Why the loader has to stay, and the script that causes it. */
  obstacle?: { script?: Script; reason: Reason };
  analyzed: Map<Script, AnalyzedScript>;
  /** The module that each specifier in a script leads to. */
  targets: Map<Script, Map<string, Script>>;
  /** Modules that must keep their default export, since code that we cannot rewrite reads it. */
  fixedExports: Set<Script>;
  /** Modules whose exports are used in a cycle before they have run, which works only with named exports. */
  needsNames: Set<Script>;
  tagChanges: Map<Tag, TagChange>;
  /** The loader and its plugins. */
  loaderFiles: Set<string>;
  /** What the user has to change in pages outside the project. */
  instructions: string[];
}

export function emptyApplication(format: SourceFormat): Application {
  return {
    format,
    scripts: [],
    loaded: new Map(),
    analyzed: new Map(),
    targets: new Map(),
    fixedExports: new Set(),
    needsNames: new Set(),
    tagChanges: new Map(),
    loaderFiles: new Set(),
    instructions: [],
  };
}

/** Thrown while an application is read or rewritten, when its loader has to stay. */
export class NeedsLoader extends Error {
  readonly script: Script | undefined;
  readonly reason: Reason;

  /** `why` is a message about the script as a whole, or a reason with its own code and place. */
  constructor(script: Script | undefined, why: string | Reason, code: ReasonCode = 'loader-feature') {
    const reason = typeof why === 'string' ? reasonAt(code, undefined, why) : why;
    super(reason.message);
    this.script = script;
    this.reason = reason;
  }
}

export type EditedScript = Pick<AnalyzedScript, 'raw' | 'repaired'>;

/** Gives up on a file's application. `node` is in the file's text after the edits so far. */
export function refuse({ raw, repaired }: EditedScript, node: Node | undefined, message: string): never {
  const offset = node ? repaired.offsetAsWritten(node.range[0]) : 0;
  throw new NeedsLoader(raw, { code: 'loader-feature', offset, message });
}

/** Prepares a script of an application, and gives up on the application if the script cannot be a module. */
export function prepareOrRefuse(script: Script, runner: ScriptRunner): RepairedSource {
  if (script.kept || !script.syntax) throw new NeedsLoader(script, script.kept ?? 'It does not parse.', 'syntax-error');
  const { repaired, obstacle = encodingObstacle(script) } = prepareScript(script.syntax, runner);
  if (obstacle) throw new NeedsLoader(script, obstacle);
  return repaired;
}

export function internalFailure(error: unknown): Reason {
  if (!(error instanceof Error) || process.env.ESMITH_DEBUG) throw error;
  const problem = error.message.replace(/\.$/, '');
  return reasonAt('check-failed', undefined, `The converted file could not be written: ${problem}.`);
}

/** Runs a step. If it throws, records the obstacle unless there is one already, and returns undefined. */
export function catchObstacle<Result>(state: Pick<Application, 'obstacle'>, step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof NeedsLoader) state.obstacle ??= { script: error.script, reason: error.reason };
    else state.obstacle ??= { reason: internalFailure(error) };
    return undefined;
  }
}
