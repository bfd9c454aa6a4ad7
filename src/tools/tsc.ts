import type { Tool } from './tool.js';

export const tsc: Tool = {
  name: 'tsc',
  docs: 'https://www.typescriptlang.org/docs/handbook/modules/reference.html',
  packages: ['typescript'],
  settings: { files: /^tsconfig\b.*\.json$/ },
  compilesTypeScript: true,
  keepsRunning: ['-w'],
};
