#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';

import { runInProcess } from './run-in-process.js';

// Syntax trees live until the end, so a young generation that grows slowly only copies them again and again.
setFlagsFromString('--semi-space-growth-factor=16');

// Loaded on demand, so that `--help` and `undo` never wait for the parsers.
await runInProcess(async () => (await import('../../codemods/index.js')).planMigration);
