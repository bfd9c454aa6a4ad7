import type { Tool } from './tool.js';

export const node: Tool = {
  name: 'Node',
  docs: 'https://nodejs.org/api/cli.html',
  packages: [],
  launchesCommands: true,
  runsPrograms: true,
  transpiles: ({ allRuns }) => allRuns.some(({ hasFlag }) => hasFlag('--experimental-strip-types')),
  tests: { module: 'node:test' },
  keepsRunning: ['--watch-path', '--inspect-brk'],
  rewritesSources: ['--test-update-snapshots'],
  testCount: /[#ℹ] pass (?<tests>\d+)$/,
};
