import type { Tool } from './tool.js';

export const ncc: Tool = {
  name: 'ncc',
  docs: 'https://github.com/vercel/ncc#usage',
  packages: ['@vercel/ncc'],
  builds: ({ args }) => args[0]?.value === 'build',
  keepsRunning: ['-w'],
};
