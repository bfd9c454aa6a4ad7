import type { Tool } from './tool.js';

export const astro: Tool = {
  name: 'Astro',
  docs: 'https://docs.astro.build/en/guides/configuring-astro/',
  scriptConfig: { name: /^astro\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'astro',
  linksModules: true,
  bundles: 'loose',
  keepsRunning: ['dev', 'preview'],
};
