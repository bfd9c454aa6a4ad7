import type { Tool } from './tool.js';

export const bun: Tool = {
  name: 'Bun',
  docs: 'https://bun.com/docs/runtime/module-resolution',
  packages: ['@types/bun', 'bun-types'],
  markerFiles: ['bun.lock', 'bun.lockb', 'bunfig.toml'],
  linksModules: true,
  transpiles: true,
  virtualModules: ['bun'],
};
