import path from 'node:path';

import { readText } from '../core/project/read-file.js';

import { entriesOf } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** A default export would make it a function of the newer kind, which is called with other arguments. */
function findEntries({ folder }: ToolUse): Entry[] {
  const settings = readText(path.join(folder, 'netlify.toml'));
  const [, named = 'netlify/functions'] =
    /^\s*functions\s*=\s*["'](.+?)["']/m.exec(settings) ??
    /^\[functions\][^[]*?^\s*directory\s*=\s*["'](.+?)["']/m.exec(settings) ??
    [];
  const home = path.join(folder, named);
  return entriesOf([home, path.join(home, '*/*.js')], {
    loading: 'import',
    lacksRequireEsm: true,
    takesNoDefault: true,
  });
}

export const netlify: Tool = {
  name: 'Netlify',
  docs: 'https://docs.netlify.com/build/functions/lambda-compatibility/',
  packages: ['netlify-cli', '@netlify/functions'],
  markerFiles: ['netlify.toml', 'netlify/functions'],
  entries: findEntries,
};
