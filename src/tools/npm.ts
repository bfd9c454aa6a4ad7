import path from 'node:path';

import { isJsonObject } from '../core/packages/manifest.js';

import type { Tool } from './tool.js';

export const npm: Tool = {
  name: 'npm',
  docs: 'https://docs.npmjs.com/cli/commands/npm-start',
  markerFiles: ['server.js'],
  // With no "start" script, `npm start` runs server.js, and so do the hosts that call it.
  entries: ({ folder, manifest: { scripts } }) =>
    isJsonObject(scripts) && 'start' in scripts ? [] : [{ pattern: path.join(folder, 'server.js'), loading: 'run' }],
};
