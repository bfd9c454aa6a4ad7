import type { Tool } from './tool.js';

export const yargs: Tool = {
  name: 'yargs',
  docs: 'https://github.com/yargs/yargs/blob/main/docs/advanced.md',
  folderLoaders: ['commandDir'],
};
