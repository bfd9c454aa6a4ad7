import { UNKNOWN } from '../core/project/paths.js';

import { entriesOf, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** It puts these in a page as classic scripts, or hands them to a preprocessor that expects CommonJS. */
function findEntries({ configs }: ToolUse): Entry[] {
  const patterns = configs.flatMap((config) => {
    const [base] = pathsIn(config.find('basePath')).filter((folder) => !folder.includes(UNKNOWN));
    return pathsIn(config.find('files', 'pattern'), base);
  });
  return entriesOf(patterns, { loading: 'commonjs', lacksRequireEsm: true });
}

export const karma: Tool = {
  name: 'Karma',
  docs: 'https://karma-runner.github.io/6.4/config/configuration-file.html',
  settings: { files: /^karma\b.*\.conf(?:ig)?\b.*\.c?js$/, isNested: true },
  scriptConfig: { name: /^karma\.conf\.js$/, loading: 'fixed-name' },
  entries: findEntries,
};
