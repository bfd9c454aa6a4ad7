import path from 'node:path';

import { entriesOf, pathsGivenTo, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** It goes by each file's format, and keeps the names of migrations in the database. */
function findEntries(use: ToolUse): Entry[] {
  const folders = [
    ...pathsIn(use.settings('migrations', 'seeds').flatMap((setting) => setting.find('directory'))),
    ...pathsGivenTo(use, '--migrations-directory'),
    ...[use.folder, ...use.configs.map(({ file }) => path.dirname(file))].flatMap((folder) => [
      path.join(folder, 'migrations'),
      path.join(folder, 'seeds'),
    ]),
  ];
  return [
    ...entriesOf(folders, { loading: 'import' }),
    ...entriesOf(
      use.configs.map(({ file }) => file),
      { loading: 'import', readsDefault: true },
    ),
  ];
}

export const knex: Tool = {
  name: 'Knex',
  docs: 'https://knexjs.org/guide/migrations.html#ecmascript-modules-esm-interoperability',
  settings: { files: /^knexfile\.[cm]?js$/, isNested: true },
  scriptConfig: { name: /^knexfile\.[cm]?js$/i, loading: 'fixed-name' },
  entries: findEntries,
};
