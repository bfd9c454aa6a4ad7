import type { Tool } from './tool.js';

export const tsx: Tool = {
  name: 'tsx',
  docs: 'https://tsx.is/typescript',
  requireHooks: { typeScript: ['tsx/cjs'] },
  transpiles: true,
  keepsRunning: ['watch'],
};
