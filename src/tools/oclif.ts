import type { Tool } from './tool.js';

export const oclif: Tool = {
  name: 'oclif',
  docs: 'https://oclif.io/docs/esm',
  packages: ['@oclif/core', '@oclif/test'],
  worksWithoutMain: true,
  // It loads ES modules from version 2 on.
  loadsOutput: ({ isOlderThan }) => isOlderThan('2.0.0'),
};
