// Tools that matter only when `--verify-scripts` decides which scripts it may run.

import type { Tool } from './tool.js';

export const scriptTools: Tool[] = [
  {
    name: 'package managers',
    packages: [],
    commands: ['npm', 'pnpm', 'yarn', 'bun'],
    runsScripts: 'package',
  },
  {
    name: 'script runners',
    packages: [],
    commands: ['npm-run-all', 'npm-run-all2', 'run-s', 'run-p', 'concurrently'],
    runsScripts: 'package',
  },
  {
    name: 'workspace runners',
    packages: [],
    commands: ['turbo', 'lerna', 'nx', 'wsrun'],
    runsScripts: 'workspace',
  },
  {
    name: 'servers and watchers',
    packages: [],
    commands: `browser-sync chokidar forever http-server live-server node-dev npm-watch onchange serve server-test
      start-server-and-test start-test ts-node-dev tsc-watch watch watchify webpack-dev-server`.split(/\s+/),
    keepsRunning: true,
  },
  { name: 'Karma CLI', packages: [], commands: ['karma'], keepsRunning: ['--auto-watch', '--no-single-run'] },
  { name: 'Biome', packages: [], rewritesSources: ['--apply', '--apply-unsafe'] },
  { name: 'gts', packages: [], rewritesSources: ['fix'] },
];
