import type { Tool } from './tool.js';

export const next: Tool = {
  name: 'Next.js',
  docs: 'https://nextjs.org/docs/app/api-reference/file-conventions',
  packages: ['next'],
  commands: ['next'],
  linksModules: true,
  bundles: 'strict',
  bundlesTypeScript: true,
  virtualModules: ['server-only', 'client-only'],
  defaultExports: {
    configs: ['next.config'],
    files: [
      '{,src/}pages/**',
      '{,src/}app/**/{page,layout,template,default,loading,error,not-found,forbidden,unauthorized}',
      '{,src/}app/**/{global-error,global-not-found,sitemap,robots,manifest}',
      '{,src/}app/**/{icon,apple-icon,opengraph-image,twitter-image}{,[0-9]}',
      '{,src/}{middleware,proxy}',
    ],
  },
  keepsRunning: ({ args, hasFlag }) => args.length === 0 || hasFlag('dev', 'start'),
};
