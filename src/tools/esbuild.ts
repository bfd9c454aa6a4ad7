import type { Tool } from './tool.js';

export const esbuild: Tool = {
  name: 'esbuild',
  docs: 'https://esbuild.github.io/api/#format',
  linksModules: true,
  builds: ({ hasFlag, valuesOf }) => hasFlag('--platform', '--format') && valuesOf('--format')[0]?.value !== 'esm',
  requireHooks: { typeScript: ['esbuild-register', 'esbuild-runner/register'] },
  keepsRunning: ['--serve', '--servedir'],
};
