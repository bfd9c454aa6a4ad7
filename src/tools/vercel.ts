import path from 'node:path';

import { childOf, entriesOf } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** Each file under api/ is a route, but for helpers, whose names start with an underscore. So is each of `builds`. */
function findEntries({ folder, settings }: ToolUse): Entry[] {
  const built = settings('builds')
    .flatMap(({ children }) => children)
    .filter((build) => /^@(?:vercel|now)\/node\b/.test(String(childOf(build, 'use')?.value)))
    .flatMap((build) => build.find('src').map((source) => path.join(folder, source.path())));
  return entriesOf([path.join(folder, 'api/**/[^_]*.js'), ...built], { loading: 'import', lacksRequireEsm: true });
}

export const vercel: Tool = {
  name: 'Vercel',
  docs: 'https://vercel.com/docs/functions/runtimes/node-js',
  packages: ['vercel', '@vercel/node'],
  markerFiles: ['vercel.json', '.vercelignore'],
  settings: { files: /^vercel\.json$/ },
  entries: findEntries,
};
