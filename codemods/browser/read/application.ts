import type { Node } from '../../../src/core/syntax/nodes.js';
import type { SourceFormat } from '../../plan/plan.js';
import { type Reason, reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { RepairedSource } from '../../read/repairs/repaired-source.js';
import type { Page, Script, Tag, TagChange } from '../project/model.js';

import { encodingObstacle, type Unit } from './analyzed-script.js';
import { type Host, prepareScript } from './prepare-script.js';

/** The modules of one loader, with the pages that share them. They are converted all together or not at all. */
export interface Application {
  format: SourceFormat;
  /** The project's own scripts in it, entries included. */
  scripts: Script[];
  /** What each page, or no page, gets through the loader. */
  loaded: Map<Page | undefined, Script[]>;
  /** Why the loader has to stay, and the script that shows it. */
  obstacle?: { script?: Script; reason: Reason };
  units: Map<Script, Unit>;
  /** The module that each specifier in a script leads to. */
  targets: Map<Script, Map<string, Script>>;
  /** Modules whose exports something reads that cannot be rewritten, so that their form is fixed. */
  fixedExports: Set<Script>;
  /** Modules in a cycle, whose exports are used before they have run, as only named ones can be. */
  needsNames: Set<Script>;
  tagChanges: Map<Tag, TagChange>;
  /** The loader and its plugins. */
  retiredFiles: Set<string>;
  /** What to do in pages that we cannot see. */
  instructions: string[];
}

export function emptyApplication(format: SourceFormat): Application {
  return {
    format,
    scripts: [],
    loaded: new Map(),
    units: new Map(),
    targets: new Map(),
    fixedExports: new Set(),
    needsNames: new Set(),
    tagChanges: new Map(),
    retiredFiles: new Set(),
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

export type EditedScript = Pick<Unit, 'script' | 'revision'>;

/** Gives up on a file's application. `node` is in the file's present revision. */
export function refuse({ script, revision }: EditedScript, node: Node | undefined, message: string): never {
  const offset = node ? revision.offsetAsWritten(node.range[0]) : 0;
  throw new NeedsLoader(script, { code: 'loader-feature', offset, message });
}

/** Prepares a script of an application, and gives up on the application if the script cannot be a module. */
export function prepareOrRefuse(script: Script, host: Host): RepairedSource {
  if (script.kept || !script.syntax) throw new NeedsLoader(script, script.kept ?? 'It does not parse.', 'syntax-error');
  const { revision, obstacle = encodingObstacle(script) } = prepareScript(script.syntax, host);
  if (obstacle) throw new NeedsLoader(script, obstacle);
  return revision;
}

export function ownFault(error: unknown): Reason {
  if (!(error instanceof Error) || process.env.ESMITH_DEBUG) throw error;
  const problem = error.message.replace(/\.$/, '');
  return reasonAt('check-failed', undefined, `The converted file could not be written: ${problem}.`);
}

/** Runs a step, and notes the first obstacle that any step meets. A step that meets one gives undefined. */
export function attempt<Result>(holder: Pick<Application, 'obstacle'>, step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof NeedsLoader) holder.obstacle ??= { script: error.script, reason: error.reason };
    else holder.obstacle ??= { reason: ownFault(error) };
    return undefined;
  }
}
