import type { Tool } from './tool.js';

export const nuxt: Tool = {
  name: 'Nuxt',
  docs: 'https://nuxt.com/docs/4.x/directory-structure',
  scriptConfig: { name: /^nuxt\.config\.js$/, loading: 'import' },
  typeScriptConfig: 'nuxt',
  linksModules: true,
  bundles: 'loose',
  defaultExports: {
    configs: ['nuxt.config'],
    files: [
      '{,app/,src/}{pages,layouts,components,middleware,plugins}/**',
      '{,src/}server/{api,routes,middleware,plugins,tasks}/**',
      '{,src/}modules/{*,*/index}',
      '{,src/}{,app/}router.options',
    ],
  },
  keepsRunning: ({ args, hasFlag }) => args.length === 0 || hasFlag('dev', 'start', 'preview'),
};
