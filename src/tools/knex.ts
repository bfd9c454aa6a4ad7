import path from 'node:path';

import { entriesOf, pathsGivenTo, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** It goes by each file's format, and keeps the names of migrations in the database. */
function findEntries(use: ToolUse): Entry[] {
  const foldersOf = (kind: string): string[] => [
    ...pathsIn(use.settings(kind).flatMap((setting) => setting.find('directory'))),
    ...pathsGivenTo(use, `--${kind}-directory`),
    ...[use.folder, ...use.configs.map(({ file }) => path.dirname(file))].map((folder) => path.join(folder, kind)),
  ];
  const loading = use.isOlderThan('0.95.0') ? 'commonjs' : 'import';
  return [
    // It looks for these among the names, and never in the default export.
    ...entriesOf(foldersOf('migrations'), { loading, names: ['up', 'down', 'config'] }),
    ...entriesOf(foldersOf('seeds'), { loading, names: ['seed'] }),
    ...entriesOf(
      use.configs.map(({ file }) => file),
      { loading, readsDefault: true },
    ),
  ];
}

export const knex: Tool = {
  name: 'Knex',
  docs: 'https://knexjs.org/guide/migrations.html#ecmascript-modules-esm-interoperability',
  settings: { files: /^knexfile\.[cm]?js$/, isNested: true },
  scriptConfig: { name: /^knexfile\.[cm]?js$/i, loading: 'fixed-name' },
  entries: findEntries,
  note: '`knex migrate:make` and `seed:make` write CommonJS. Under "type": "module", give them a `--stub` of an ES module.',
};
