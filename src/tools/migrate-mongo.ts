import path from 'node:path';

import { entriesOf, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

function hashesFiles({ settings }: ToolUse): boolean {
  return settings('useFileHash').some(({ value }) => value !== false);
}

/** It keeps the names of migrations in the database, and finds only those with the extension that its config gives. */
function findEntries(use: ToolUse): Entry[] {
  const folders = [...pathsIn(use.settings('migrationsDir'), use.folder), path.join(use.folder, 'migrations')];
  const loading = use.isOlderThan('9.0.0') ? 'commonjs' : 'require';
  return [
    // With `useFileHash`, a migration whose text changes is run again.
    ...entriesOf(folders, { loading: hashesFiles(use) ? 'commonjs' : loading }),
    ...entriesOf(
      use.configs.map(({ file }) => file),
      { loading, readsDefault: true },
    ),
  ];
}

export const migrateMongo: Tool = {
  name: 'migrate-mongo',
  docs: 'https://github.com/seppevs/migrate-mongo#using-esm-ecmascript-modules-instead-of-commonjs',
  settings: { files: /^migrate-mongo-config\.js$/ },
  entries: findEntries,
  note: (use) =>
    hashesFiles(use)
      ? 'With `useFileHash`, migrate-mongo would run a changed migration again, so none was changed.'
      : "`migrate-mongo create` writes CommonJS until its config has `moduleSystem: 'esm'`.",
};
