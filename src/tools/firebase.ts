import path from 'node:path';

import type { Entry, Tool, ToolUse } from './tool.js';

/** Each export of the main file is deployed as a function, so that file gains no default. */
function findEntries(use: ToolUse): Entry[] {
  const { main = 'index.js' } = use.manifest;
  return typeof main === 'string' ? [{ pattern: path.join(use.folder, main), loading: 'require' }] : [];
}

export const firebase: Tool = {
  name: 'Cloud Functions',
  docs: 'https://firebase.google.com/docs/functions/manage-functions',
  packages: ['firebase-functions', '@google-cloud/functions-framework'],
  commands: ['functions-framework'],
  entries: findEntries,
};
