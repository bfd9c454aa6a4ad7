import type { ToolAnalysis } from '../analyze/analyze.js';
import type { ToolRewrite } from '../rewrite/context.js';

import { BUILD_MIGRATIONS } from './builds/index.js';
import { jasmineMigration } from './jasmine.js';
import { jestMigration } from './jest/index.js';
import { linterMigration } from './linters/index.js';
import { nycMigration } from './nyc/index.js';
import { pm2Migration } from './pm2.js';
import { tsNodeMigration } from './ts-node/index.js';
import { vitestMigration } from './vitest/index.js';

/** What a tool adds to the phases, where the data in src/tools/ is not enough. */
export type ToolMigration = ToolAnalysis & ToolRewrite;

/** A later one sees the runtimes and the edits of those before it. */
export const TOOL_MIGRATIONS: ToolMigration[] = [
  jestMigration,
  ...BUILD_MIGRATIONS,
  vitestMigration,
  nycMigration,
  tsNodeMigration,
  jasmineMigration,
  pm2Migration,
  linterMigration,
];
