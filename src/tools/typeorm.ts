import { entriesOf, pathsGivenTo, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** It takes classes and schemas from any export of the files that its globs match. */
function findEntries(use: ToolUse): Entry[] {
  const globs = pathsIn(use.settings('entities', 'migrations', 'subscribers'), use.folder);
  return entriesOf([...globs, ...pathsGivenTo(use, '-d', '--dataSource')], {
    loading: use.isOlderThan('0.2.42') ? 'commonjs' : 'import',
  });
}

export const typeorm: Tool = {
  name: 'TypeORM',
  docs: 'https://typeorm.io/docs/data-source/data-source-options',
  settings: { files: /^(?:ormconfig|data-?[sS]ource)\.(?:json|ya?ml|[cm]?js)$/, isNested: true },
  entries: findEntries,
};
