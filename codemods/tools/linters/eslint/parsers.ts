// What ESLint's parsers can read, by their versions.

import type { Json } from '../../../../src/core/packages/manifest.js';
import {
  DYNAMIC_IMPORT,
  FEATURES,
  IMPORT_ATTRIBUTES,
  IMPORT_META,
  type Reader,
  type Releases,
  STRING_EXPORT,
  TOP_LEVEL_AWAIT,
  unknownTo,
} from '../syntax.js';
import { TYPESCRIPT_RELEASES } from '../tsc.js';

export type IsOlderThan = (name: string, version: string) => boolean;

// https://github.com/eslint/eslint/blob/main/CHANGELOG.md
const ESPREE: Releases = [
  [DYNAMIC_IMPORT, '6.2.0'],
  [IMPORT_META, '7.2.0'],
  [TOP_LEVEL_AWAIT, '8.0.0'],
  [STRING_EXPORT, '8.6.0'],
  [IMPORT_ATTRIBUTES, '9.14.0'],
];

// https://babeljs.io/docs/babel-parser#latest-ecmascript-features
const BABEL: Releases = [
  [TOP_LEVEL_AWAIT, '7.15.0'],
  [STRING_EXPORT, '7.14.0'],
  [IMPORT_ATTRIBUTES, '7.26.0'],
];

// https://github.com/typescript-eslint/typescript-eslint/blob/main/CHANGELOG.md
const TYPESCRIPT_ESLINT: Releases = [
  [IMPORT_ATTRIBUTES, '6.11.0'],
  [STRING_EXPORT, '8.11.0'],
];

/** Whether the parser reads all that it can, whatever `ecmaVersion` says. */
export function ignoresEdition(parser: Json | undefined): boolean {
  return typeof parser === 'string' && /babel|typescript/.test(parser);
}

/** The newest `ecmaVersion` that is of use to a migration, and that this ESLint accepts. */
export function newestEdition(isOlderThan: IsOlderThan): number {
  const editions = { '6.2.0': 2019, '7.5.0': 2020, '8.0.0': 2021, '8.23.0': 2022, '8.44.0': 2023, '9.14.0': 2024 };
  return Object.entries(editions).find(([version]) => isOlderThan('eslint', version))?.[1] ?? 2025;
}

export function eslintReader(parser: Json | undefined, isOlderThan: IsOlderThan): Reader {
  const by = (releases: Releases, name: string): Reader['cannotParse'] =>
    unknownTo(releases, (version) => isOlderThan(name, version));
  if (typeof parser !== 'string' || !ignoresEdition(parser))
    return { name: 'this version of ESLint', cannotParse: by(ESPREE, 'eslint') };
  if (parser === 'babel-eslint') return { name: parser, cannotParse: FEATURES.filter(({ edition }) => edition > 2020) };
  const cannotParse = parser.includes('babel')
    ? by(BABEL, '@babel/core')
    : [...by(TYPESCRIPT_ESLINT, '@typescript-eslint/parser'), ...by(TYPESCRIPT_RELEASES, 'typescript')];
  return { name: 'ESLint’s parser', cannotParse };
}
