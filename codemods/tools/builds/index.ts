import type { ToolMigration } from '../index.js';

import { babelMigration } from './babel.js';
import { buildMigration } from './follow.js';
import { webpackMigration } from './webpack.js';

export const BUILD_MIGRATIONS: ToolMigration[] = [buildMigration, webpackMigration, babelMigration];
