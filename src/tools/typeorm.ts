import path from 'node:path';

import { entriesOf, pathsGivenTo, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** For a data source that no script names, since it can be made in any file. */
const USUAL_FILES = '**/{migration,migrations,subscriber,subscribers}/*.js';

/**
 * It takes classes and schemas from every export of the files that its globs match, at any depth. One that is exported
 * twice counts twice, so such a file has a default export and no other.
 */
function findEntries(use: ToolUse): Entry[] {
  const sources = pathsGivenTo(use, '-d', '--dataSource');
  const configs = [...use.configs, ...sources.map((file) => use.readConfig(file))];
  const lists = configs.flatMap((config) => config.find('entities', 'migrations', 'subscribers'));
  const loading = use.isOlderThan('0.2.42') ? 'commonjs' : 'import';
  return [
    ...entriesOf([...pathsIn(lists, use.folder), path.join(use.folder, USUAL_FILES)], { loading, readsDefault: true }),
    ...entriesOf(sources, { loading }),
  ];
}

export const typeorm: Tool = {
  name: 'TypeORM',
  docs: 'https://typeorm.io/docs/data-source/data-source-options',
  settings: { files: /^(?:ormconfig|data-?[sS]ource)\.(?:json|ya?ml|[cm]?js)$/, isNested: true },
  entries: findEntries,
};
