import type { Tool } from './tool.js';

export const yarnPlugAndPlay: Tool = {
  name: 'Yarn Plug’n’Play',
  docs: 'https://yarnpkg.com/features/pnp',
  packages: [],
  commands: [],
  markerFiles: ['.pnp.cjs', '.pnp.js'],
  hidesPackages: true,
};
