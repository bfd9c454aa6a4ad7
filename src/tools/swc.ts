import type { Tool } from './tool.js';

export const swc: Tool = {
  name: 'swc',
  docs: 'https://swc.rs/docs/usage/cli',
  packages: ['@swc/core'],
  settings: { files: /^\.swcrc$/ },
  builds: ({ hasFlag }) => hasFlag('-d', '--out-dir'),
  requireHooks: { typeScript: ['@swc-node/register'] },
  keepsRunning: ['-w'],
};
