import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { reachable } from '../../../src/core/collections.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { filesEndingLike, pathOfUrl } from '../../project/urls.js';

import { needsNode } from './formats.js';
import type { Script } from './model.js';
import type { Site } from './read-site.js';
import { importBaseOf } from './urls.js';

/** The modules that pages already load, with all that they import. One with no `import` or `export` looks like a script. */
export function modulesOfPages({ pages, store, project }: Site): Script[] {
  const importsOf = (script: Script): Script[] => {
    const types = [T.ImportDeclaration, T.ImportExpression, T.ExportAllDeclaration, T.ExportNamedDeclaration] as const;
    const specifiers = types.flatMap(
      (type) => script.syntax?.all(type).flatMap(({ source }) => staticString(source) ?? []) ?? [],
    );
    const folder = importBaseOf(script);
    const files = specifiers.flatMap((specifier) =>
      isRelative(specifier)
        ? [path.join(folder, pathOfUrl(specifier))]
        : filesEndingLike(project.files, specifier.replace(/(?:\.js)?$/, '.js')),
    );
    return files.flatMap((each) => (each.endsWith('.js') ? (store.file(each) ?? []) : []));
  };
  const entries = pages.flatMap(({ tags }) =>
    tags.flatMap(({ kind, script }) => (kind === 'module' && script ? [script] : [])),
  );
  // A bundler's entry may import CommonJS files, which are left to the plan for Node.
  return [...reachable(entries, importsOf)].filter(({ syntax, inline }) => !inline && syntax && !needsNode(syntax));
}
