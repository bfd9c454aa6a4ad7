import path from 'node:path';

import { isJsonObject } from '../core/packages/manifest.js';

import { entriesOf } from './queries/entries.js';
import type { Tool } from './tool.js';

export const moduleAlias: Tool = {
  name: 'module-alias',
  docs: 'https://github.com/ilearnio/module-alias',
  hooksAliases: true,
  // An alias has no extension, so the file behind it keeps its own.
  entries: ({ folder, manifest: { _moduleAliases: aliases } }) =>
    Object.values(isJsonObject(aliases) ? aliases : {})
      .flatMap((target) => (typeof target === 'string' ? [path.resolve(folder, target)] : []))
      .flatMap((target) =>
        entriesOf([target.replace(/(?:\.js)?$/, '.js'), path.join(target, 'index.js')], {
          loading: 'require',
          readsDefault: true,
        }),
      ),
};
