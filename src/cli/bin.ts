#!/usr/bin/env node
import { runInProcess } from './run-in-process.js';

// Loaded on demand, so that `--help` and `undo` never wait for the parsers.
await runInProcess(async () => (await import('../../codemods/index.js')).planMigration);
