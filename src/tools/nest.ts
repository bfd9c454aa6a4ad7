import type { Tool } from './tool.js';

export const nest: Tool = {
  name: 'Nest',
  docs: 'https://docs.nestjs.com/cli/usages',
  packages: ['@nestjs/cli'],
  settings: { files: /^nest-cli\.json$/ },
  compilesTypeScript: true,
  hooksAliases: true,
  transpiles: ({ configs }) => configs.some((config) => config.strings().includes('swc')),
  keepsRunning: ['-w', 'start'],
};
