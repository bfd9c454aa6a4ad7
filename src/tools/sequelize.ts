import path from 'node:path';

import { entriesOf, pathsGivenTo, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** Its command line imports the config, requires all else, and keeps the names of migrations in the database. */
function findEntries(use: ToolUse): Entry[] {
  const named = (option: string, fallback: string): string[] => [
    ...pathsIn(use.settings(option), use.folder),
    ...pathsGivenTo(use, `--${option}`),
    path.join(use.folder, fallback),
  ];
  return [
    ...entriesOf([...named('migrations-path', 'migrations'), ...named('seeders-path', 'seeders')], {
      loading: 'require',
    }),
    ...entriesOf(named('config', 'config/config.js'), { loading: 'import', readsDefault: true }),
  ];
}

export const sequelize: Tool = {
  name: 'Sequelize',
  docs: 'https://sequelize.org/docs/v6/other-topics/migrations/',
  packages: ['sequelize-cli'],
  commands: ['sequelize', 'sequelize-cli'],
  settings: { files: /^\.sequelizerc$/ },
  entries: findEntries,
  note: 'The generators of sequelize-cli write CommonJS. Under "type": "module", convert each new file.',
};
