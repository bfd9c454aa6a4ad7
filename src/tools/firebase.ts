import path from 'node:path';

import { entriesOf } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/**
 * Firebase requires the main file and deploys each export, those inside a default export too. The Functions Framework
 * imports it, and looks only among its names.
 */
function findEntries(use: ToolUse): Entry[] {
  const { main = 'index.js' } = use.manifest;
  const files = typeof main === 'string' ? [main, 'function.js'].map((name) => path.join(use.folder, name)) : [];
  return entriesOf(files, { loading: 'require', takesNoDefault: true });
}

export const firebase: Tool = {
  name: 'Cloud Functions',
  docs: 'https://firebase.google.com/docs/functions/manage-functions',
  packages: ['firebase-functions', '@google-cloud/functions-framework'],
  commands: ['functions-framework'],
  entries: findEntries,
};
