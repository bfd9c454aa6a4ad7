import type { NodeTarget } from '../../plan/node-target.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import type { Reason } from '../../plan/reasons.js';
import type { Package, Project } from '../../project/discover.js';
import type { OutsideUsers } from '../read/outside-users.js';
import type { Sources } from '../read/sources.js';
import { Retreat } from '../retreat.js';
import type { Source } from '../source.js';
import type { Runners } from '../tools/runners.js';

/** All that one attempt at the migration takes as given. */
export interface Setting {
  project: Project;
  nodeTarget: NodeTarget;
  sources: Sources;
  outside: OutsideUsers;
  /** The project after its JavaScript has been migrated. */
  javaScript: PlannedFiles;
  runnersOf: (owner: Package) => Runners;
  converts: (source: Source) => boolean;
  /** Why a file is renamed to `.cts`, if it is. */
  keptAlone: ReadonlyMap<Source, Reason>;
  retreat: Retreat;
  isCompiledByJest: (source: Source) => boolean;
  /** Node never runs it as it is written, so `require` and `__dirname` stay defined. */
  keepsEnvironment: (source: Source) => boolean;
}
