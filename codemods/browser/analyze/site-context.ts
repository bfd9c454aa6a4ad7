import type { ReportProgress } from '../../plan/plan.js';
import type { Project } from '../../project/discover.js';
import type { Tag } from '../project/model.js';
import type { AnalyzedScript } from '../read/analyzed-script.js';

import type { GlobalScopes } from './global-scopes.js';
import type { ScriptEffects } from './script-effects.js';

/** The facts behind every decision: which scripts share a page, and what each does as it loads. */
export interface SiteContext {
  project: Project;
  report?: ReportProgress;
  scopes: GlobalScopes;
  effects: ScriptEffects;
  scriptAt: (tag: Tag) => AnalyzedScript | undefined;
}
