// Plans new files for a namespace that no script owns, and for constants that are needed before their script runs.

import fs from 'node:fs';
import path from 'node:path';

import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { freshName } from '../../../src/core/syntax/identifiers.js';
import { topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { definitionsIn } from '../read/analyzed-script.js';
import { literalPattern } from '../read/names.js';

import type { Global } from './global.js';

export interface SharedFiles {
  texts: Map<string, string>;
  homes: Map<Global, string>;
}

function commonFolder({ users }: Global): string {
  const files = users.filter(({ raw }) => !raw.inline);
  const paths = (files.length > 0 ? files : users).map(({ raw }) => raw.path);
  // Tests do not count, or a namespace that they use would move to the project's root.
  const sources = paths.filter((file) => !/[\\/](?:tests?|specs?)[\\/][^\\/]*$/i.test(file));
  const [first = '', ...rest] = sources.length > 0 ? sources : paths;
  return (
    foldersUpFrom(path.dirname(first)).find((folder) => rest.every((file) => isWithin(folder, file))) ??
    path.dirname(first)
  );
}

function declarationOf(global: Global): string {
  if (global.kind !== 'constant') return `export const ${global.name} = {}`;
  const { syntax } = global.owner.repaired;
  const statement = topLevelStatement(definitionsIn(global.owner, global.name)[0]?.node ?? syntax.program);
  return `export ${syntax.text
    .slice(...statement.range)
    .replace(/^\w+/, 'const')
    .replace(/;$/, '')}`;
}

export function planSharedFiles(globals: Global[]): SharedFiles {
  const shared: SharedFiles = { texts: new Map(), homes: new Map() };
  for (const global of globals.filter(({ kind }) => kind === 'namespace' || kind === 'constant')) {
    const folder = global.kind === 'constant' ? path.dirname(global.owner.raw.path) : commonFolder(global);
    const own =
      global.name
        .replaceAll(/(?<=[a-z])(?=[A-Z])/g, '-')
        .replaceAll(/[^\w-]/g, '')
        .toLowerCase() || 'namespace';
    const names =
      global.kind === 'constant' ? ['constants', 'shared-constants'] : [own, 'namespace', `${own}-namespace`];
    const taken = new Set(fs.readdirSync(folder).map((name) => name.toLowerCase()));
    const isFree = (name: string): boolean =>
      !taken.has(`${name}.js`) &&
      !new RegExp(`^export const ${literalPattern(global.name)} `, 'm').test(
        shared.texts.get(path.join(folder, `${name}.js`)) ?? '',
      );
    const file = path.join(folder, `${freshName(names, isFree)}.js`);
    const { semicolon = ';', newline = '\n' } = global.users[0]?.repaired.style ?? {};
    shared.texts.set(file, (shared.texts.get(file) ?? '') + declarationOf(global) + semicolon + newline);
    shared.homes.set(global, file);
  }
  return shared;
}
