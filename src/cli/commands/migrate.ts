import fs from 'node:fs';

import type { MigrationOptions, MigrationPlan } from '../../../codemods/plan.js';
import type { Host } from '../host.js';
import { withProgress } from '../progress.js';

import { carryOutPlan, type PlanFlags } from './carry-out-plan.js';

export type Planner = (options: MigrationOptions) => MigrationPlan;

export interface MigrateFlags extends PlanFlags {
  exclude?: string[];
  targetNode: string;
}

export async function migrate(paths: string[], flags: MigrateFlags, host: Host, planner: Planner): Promise<number> {
  const plan = withProgress(host, (onProgress) =>
    planner({
      cwd: fs.realpathSync(host.cwd()),
      paths: paths.length > 0 ? paths : ['.'],
      exclude: flags.exclude ?? [],
      targetNode: flags.targetNode,
      onProgress,
    }),
  );
  return carryOutPlan(plan, flags, host);
}
