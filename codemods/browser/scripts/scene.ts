import type { Project } from '../../project/discover.js';
import type { Tag } from '../model.js';

import type { LoadTime } from './load-time.js';
import type { Stages } from './stages.js';
import type { Unit } from './unit.js';

/** What every decision about scripts starts from: who runs where, and what each does as it loads. */
export interface Scene {
  project: Project;
  stages: Stages;
  loadTime: LoadTime;
  unitAt: (tag: Tag) => Unit | undefined;
}
