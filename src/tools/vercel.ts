import path from 'node:path';

import type { Tool } from './tool.js';

export const vercel: Tool = {
  name: 'Vercel',
  docs: 'https://vercel.com/docs/functions/runtimes/node-js',
  packages: ['vercel', '@vercel/node'],
  markerFiles: ['vercel.json', '.vercelignore'],
  // Each file under api/ is a route, but for helpers, whose names start with an underscore.
  entries: ({ folder }) => [
    { pattern: path.join(folder, 'api/**/[!_]*.js'), loading: 'import', lacksRequireEsm: true },
  ],
};
