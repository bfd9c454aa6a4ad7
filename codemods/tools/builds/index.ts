import type { ToolMigration } from '../index.js';

import { babelMigration } from './babel.js';
import { bundlerMigration } from './bundlers.js';
import { webpackMigration } from './webpack.js';

export const BUILD_MIGRATIONS: ToolMigration[] = [bundlerMigration, webpackMigration, babelMigration];
