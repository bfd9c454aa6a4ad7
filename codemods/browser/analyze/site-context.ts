import type { Project } from '../../project/discover.js';
import type { Tag } from '../project/model.js';
import type { Unit } from '../read/analyzed-script.js';

import type { Stages } from './global-scopes.js';
import type { LoadTime } from './script-effects.js';

/** What every decision about scripts starts from: who runs where, and what each does as it loads. */
export interface Scene {
  project: Project;
  stages: Stages;
  loadTime: LoadTime;
  unitAt: (tag: Tag) => Unit | undefined;
}
