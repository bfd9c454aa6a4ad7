import coerce from 'semver/functions/coerce.js';
import satisfies from 'semver/functions/satisfies.js';

import { UserError } from './user-error.js';

/** The releases that have each feature with no flag. */
const FEATURES = {
  requireEsm: '^20.19.0 || >=22.12.0',
  importMetaDirname: '^20.11.0 || >=21.2.0',
  importMetaMain: '^22.18.0 || >=24.2.0',
  jsonImports: '^18.20.0 || >=20.10.0',
  extensionlessModules: '^18.19.0 || >=20.10.0',
};

export const DEFAULT_TARGET = '20.19';
// The first release with all that every migration may use: `node:` specifiers and top-level await.
const OLDEST_TARGET = '14.18.0';

export type NodeTarget = Record<keyof typeof FEATURES, boolean> & {
  version: string;
  /** The target and the later releases that have all that it has, for `engines.node`. */
  range: string;
};

export function nodeTarget(text: string = DEFAULT_TARGET): NodeTarget {
  const parsed = /^v?\d+(?:\.\d+){0,2}$/.test(text) ? coerce(text) : null;
  if (!parsed) throw new UserError(`--target-node needs a version such as 20.19 or 22, not "${text}".`);
  const { version, major } = parsed;
  if (!satisfies(version, `>=${OLDEST_TARGET}`)) {
    throw new UserError(`--target-node ${text} is too old for ES modules; the oldest is ${OLDEST_TARGET}.`);
  }

  // A feature that was carried back to the target's line is missing from the first releases of the next.
  const resumptions = Object.values(FEATURES)
    .filter((range) => satisfies(version, range))
    .flatMap((range) => coerce(range.split('>=')[1]) ?? [])
    .filter((release) => release.major > major)
    .sort((a, b) => b.compare(a));
  const range = resumptions[0] ? `^${version} || >=${resumptions[0].version}` : `>=${version}`;

  const features = Object.entries(FEATURES).map(([name, releases]) => [name, satisfies(version, releases)]);
  return { ...(Object.fromEntries(features) as Record<keyof typeof FEATURES, boolean>), version, range };
}
