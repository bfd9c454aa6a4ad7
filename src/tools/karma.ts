import { entriesOf, pathsIn } from './queries/entries.js';
import type { Tool } from './tool.js';

export const karma: Tool = {
  name: 'Karma',
  docs: 'https://karma-runner.github.io/6.4/config/configuration-file.html',
  settings: { files: /^karma\b.*\.conf(?:ig)?\b.*\.c?js$/, isNested: true },
  scriptConfig: { name: /^karma\.conf\.js$/, loading: 'fixed-name' },
  // It puts these in a page as classic scripts, or hands them to a preprocessor that expects CommonJS.
  entries: ({ settings }) =>
    entriesOf(pathsIn([...settings('files'), ...settings('pattern')]), { loading: 'commonjs', lacksRequireEsm: true }),
};
