#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';

import { runInProcess } from './run-in-process.js';

function tuneEngine(): void {
  // Syntax trees live until the end, so a young generation that grows slowly only copies them again and again.
  setFlagsFromString('--semi-space-growth-factor=16');
  // Thousands of functions are each hot for a moment. With inlining, the optimiser is done with them too late.
  setFlagsFromString('--no-turbo-inlining');
}

// Loaded on demand, so that `--help` and `undo` never wait for the parsers.
await runInProcess(async () => {
  const { planMigration } = await import('../../codemods/index.js');
  // Not earlier: once a flag has changed, Node compiles its own modules anew.
  tuneEngine();
  return planMigration;
});
