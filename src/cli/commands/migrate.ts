import fs from 'node:fs';

import type { MigrationOptions, MigrationPlan, SourceFormat } from '../../../codemods/plan/plan.js';
import type { Host } from '../host.js';
import { withProgress } from '../progress.js';

import { carryOutPlan, type PlanFlags } from './carry-out-plan.js';

export type Planner = (options: MigrationOptions) => Promise<MigrationPlan>;

export interface MigrateFlags extends PlanFlags {
  exclude?: string[];
  from?: SourceFormat[];
  namedExports?: boolean;
  targetNode?: string;
  testRunner?: MigrationOptions['testRunner'];
}

export async function migrate(paths: string[], flags: MigrateFlags, host: Host, planner: Planner): Promise<number> {
  const planKeeping = (keep?: string[]): Promise<MigrationPlan> =>
    withProgress(host, (onProgress) =>
      planner({
        cwd: fs.realpathSync(host.cwd()),
        paths: paths.length > 0 ? paths : ['.'],
        exclude: flags.exclude ?? [],
        keep,
        from: flags.from,
        namedExports: flags.namedExports,
        targetNode: flags.targetNode,
        testRunner: flags.testRunner,
        onProgress,
      }),
    );
  return carryOutPlan(await planKeeping(), planKeeping, flags, host);
}
