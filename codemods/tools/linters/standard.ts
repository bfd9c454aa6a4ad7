// standard and its like bring an ESLint and a config of their own, so their syntax goes by their version.
// https://github.com/standard/standard/blob/master/CHANGELOG.md

import { memoize } from '../../../src/core/collections.js';
import { isJsonObject, stringsIn } from '../../../src/core/packages/manifest.js';
import { semistandard, standard, xo } from '../../../src/tools/standard.js';
import { commandsOf, type Tool } from '../../../src/tools/tool.js';
import type { Package, Project } from '../../project/discover.js';

import { type FileTest, givenTo, ignoredBy } from './checked-files.js';
import type { LintSettings } from './eslint/lint-settings.js';
import { eslintReader } from './eslint/parsers.js';
import { STANDARD } from './eslint/presets.js';
import {
  DYNAMIC_IMPORT,
  IMPORT_ATTRIBUTES,
  IMPORT_META,
  type Reader,
  type Releases,
  STRING_EXPORT,
  TOP_LEVEL_AWAIT,
  unknownTo,
} from './syntax.js';

const OF_STANDARD: Releases = [
  [DYNAMIC_IMPORT, '15.0.0'],
  [IMPORT_META, '15.0.0'],
  [TOP_LEVEL_AWAIT, '17.0.0'],
  [STRING_EXPORT, '17.0.0'],
  [IMPORT_ATTRIBUTES, '18.0.0'],
];

const OF_XO: Releases = [
  [TOP_LEVEL_AWAIT, '0.46.0'],
  [STRING_EXPORT, '0.48.0'],
  [IMPORT_ATTRIBUTES, '1.0.0'],
];

const LINTERS: [Tool, Releases][] = [
  [standard, OF_STANDARD],
  [semistandard, OF_STANDARD],
  [xo, OF_XO],
];

const ALWAYS_IGNORED = ['.*', '*.min.js', '/coverage', '/vendor'];

export interface FixedLinter extends Reader {
  checks: FileTest;
  settings: LintSettings;
}

function lintersOf({ tools, packages }: Project, owner: Package): FixedLinter[] {
  return LINTERS.flatMap(([tool, releases]) => {
    const { isUsed, allRuns, isOlderThan } = tools.useOf(tool, owner);
    if (!isUsed) return [];
    const { folder, manifest } = packages.get(allRuns[0]?.folder ?? '') ?? owner;
    const own = manifest[commandsOf(tool).join()];
    const { ignore, ignores, parser } = isJsonObject(own) ? own : {};
    const isIgnored = ignoredBy(folder, [...ALWAYS_IGNORED, ...stringsIn(ignore ?? ignores)]);
    const takes: FileTest = (file) => /\.(?:[cm]?js|jsx)$/.test(file);
    const tests = allRuns.length > 0 ? allRuns.map((run) => givenTo(run, takes)) : [takes];
    const withParser = parser && eslintReader(parser, (name, version) => tools.isOlderThan(owner, name, version));
    return {
      name: `this version of ${tool.name}`,
      cannotParse: withParser ? withParser.cannotParse : unknownTo(releases, isOlderThan),
      checks: (file) => !isIgnored(file) && tests.some((isGiven) => isGiven(file)),
      settings: STANDARD,
    };
  });
}

/** Gives the linters of this kind that check a file. */
export function fixedLinters(project: Project): (file: string) => FixedLinter[] {
  const byPackage = memoize((owner: Package) => lintersOf(project, owner));
  return (file) => byPackage(project.packageOf(file)).filter(({ checks }) => checks(file));
}
