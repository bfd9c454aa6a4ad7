// The syntax that a migration may write, and that an older parser does not know.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { enclosingFunction } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { Capability } from '../../analyze/runtime.js';

export interface Feature {
  name: string;
  /** The edition of ECMAScript that brought it. */
  edition: number;
  /** What a file has to do without, so that it is not written. */
  capabilities: Capability[];
  isIn: (syntax: Syntax) => boolean;
}

export const IMPORT_META: Feature = {
  name: '`import.meta`',
  edition: 2020,
  capabilities: ['importMeta', 'createRequire'],
  isIn: ({ all }) => all(T.MetaProperty).some(({ meta }) => meta.name === 'import'),
};

export const DYNAMIC_IMPORT: Feature = {
  name: '`import()`',
  edition: 2020,
  capabilities: ['awaitImport', 'topLevelAwait'],
  isIn: ({ all }) => all(T.ImportExpression).length > 0,
};

export const TOP_LEVEL_AWAIT: Feature = {
  name: 'top-level `await`',
  edition: 2022,
  capabilities: ['topLevelAwait'],
  isIn: ({ all }) => all(T.AwaitExpression).some((node) => !enclosingFunction(node)),
};

export const STRING_EXPORT: Feature = {
  name: "`export { … as 'module.exports' }`, which gives `require` its old value",
  edition: 2022,
  capabilities: ['stringExports'],
  isIn: ({ all }) => all(T.ExportSpecifier).some(({ exported }) => exported.type === T.Literal),
};

export const IMPORT_ATTRIBUTES: Feature = {
  name: 'import attributes',
  edition: 2025,
  capabilities: ['jsonImports'],
  isIn: ({ all }) =>
    [...all(T.ImportDeclaration), ...all(T.ExportNamedDeclaration)].some(({ attributes }) => attributes.length > 0) ||
    all(T.ImportExpression).some(({ options }) => options !== null),
};

export const FEATURES = [IMPORT_META, DYNAMIC_IMPORT, TOP_LEVEL_AWAIT, STRING_EXPORT, IMPORT_ATTRIBUTES];

/** The oldest edition that has all that a migration may have written in a module. */
export function editionOf(syntax: Syntax): number {
  const { all } = syntax;
  const hasOperatorOf2020 =
    all(T.ChainExpression).length > 0 ||
    all(T.LogicalExpression).some(({ operator }) => operator === '??') ||
    all(T.ExportAllDeclaration).some(({ exported }) => exported !== null);
  const spreadsObject = all(T.SpreadElement).some(({ parent }) => parent.type === T.ObjectExpression);
  return Math.max(
    hasOperatorOf2020 ? 2020 : spreadsObject ? 2018 : all(T.AwaitExpression).length > 0 ? 2017 : 2015,
    ...FEATURES.filter(({ isIn }) => isIn(syntax)).map(({ edition }) => edition),
  );
}

/** A tool that parses a file without running it. */
export interface Reader {
  /** As it stands in the middle of a sentence. */
  name: string;
  cannotParse: Feature[];
  /** What it parses, and still refuses. */
  lacks?: Capability[];
}

/** Each feature, with the first release that parses it. */
export type Releases = [Feature, string][];

export function unknownTo(releases: Releases, isOlderThan: (version: string) => boolean): Feature[] {
  return releases.flatMap(([feature, version]) => (isOlderThan(version) ? [feature] : []));
}
