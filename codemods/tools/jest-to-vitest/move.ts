// Finds what moves together: a package that uses Jest, and the packages inside it, which may share its install.

import path from 'node:path';

import { coerce, gte, minVersion, validRange } from 'semver';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isCode } from '../../../src/core/project/file-kinds.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import { TOOLS } from '../../../src/tools/index.js';
import { jest } from '../../../src/tools/jest.js';
import type { NodeTarget } from '../../plan/node-target.js';
import type { Package, Project } from '../../project/discover.js';
import { isFixturePath, isTestPath } from '../../project/file-roles.js';

import { isInRoots, testsOf } from './file-patterns.js';
import { type JestConfig, jestConfigsOf, modulesIn, suitesOf, withProjects } from './jest-configs.js';
import { Obstacle } from './obstacle.js';
import { listOf, objectOf } from './read-settings.js';

export interface Move {
  owner: Package;
  /** The owner too. */
  members: Package[];
  /** Each gets a config for Vitest. */
  configs: JestConfig[];
  /** The files that hold only Jest's settings. */
  obsolete: string[];
  tests: string[];
  setUpFiles: string[];
  /** They run once, outside the tests. */
  globalFiles: string[];
  manualMocks: string[];
  /** The files among the tests that call Jest, which a computed path may load. */
  helpers: string[];
}

export interface Versions {
  vitest: string;
  /** The major version of the Vite that Vitest will run on. */
  vite: number;
  /** Vitest would bring a Vite that is too new for the project's Node. */
  needsOlderVite: boolean;
}

export function setUpFilesOf(project: Project, config: JestConfig): string[] {
  return modulesIn(project, config, 'setupFiles', 'setupFilesAfterEnv');
}

function wrapperOf({ tools }: Project, owner: Package): string | undefined {
  const runsTests = ({ args }: { args: { value: string }[] }): boolean => args[0]?.value.startsWith('test') ?? false;
  return TOOLS.find((tool) => tool.tests?.runsJest && tools.useOf(tool, owner).runs.some(runsTests))?.name;
}

function isFixture({ root, nameOf }: Project, { folder, isMarker }: Package): boolean {
  return isMarker || (folder !== root && isTestPath(`${nameOf(folder)}/`));
}

function isHelper({ nameOf }: Project, file: string): boolean {
  const isAmongTests = isCode(file) && isTestPath(nameOf(file)) && !isFixturePath(nameOf(file));
  return isAmongTests && /\bjest\.\w+\(|@jest\/globals/.test(readText(file));
}

/** The outermost packages that use Jest. */
export function packagesOnJest(project: Project): Package[] {
  const users = [...project.packages.values()].filter((each) => {
    const isUsed = ['jest', 'jest-cli'].some((name) => dependsOn(each.manifest, name));
    return (
      !isFixture(project, each) &&
      (isUsed || project.tools.useOf(jest, each).runs.length > 0 || wrapperOf(project, each))
    );
  });
  return users.filter((each) => !users.some((other) => other !== each && isWithin(other.folder, each.folder)));
}

/** `engines` is the range of Node that the package will have. */
export function chooseVersions(project: Project, { owner }: Move, target: NodeTarget, engines: string): Versions {
  const manifest = path.join(owner.folder, 'package.json');
  if (!gte(target.version, '18.0.0'))
    throw new Obstacle(manifest, 'Vitest needs Node 18, which is above --target-node.');
  // Few projects develop on the oldest Node that they support, if that is older than any Vitest with these features.
  const oldest = validRange(engines) ? minVersion(engines)?.major : undefined;
  const isOld = !gte(target.version, '20.0.0') || oldest === 18 || oldest === 19;
  const { dependencies, devDependencies } = owner.manifest;
  const declared = { ...objectOf(dependencies), ...objectOf(devDependencies) };
  const [ownVite, ownVitest] = ['vite', 'vitest'].map((name) => listOf(declared[name])[0]);
  if (project.tools.isOlderThan(owner, 'vitest', '3.2.0') && ownVitest !== undefined)
    throw new Obstacle(manifest, 'The package has a Vitest from before 3.2.');
  const needsOlderVite = ownVite === undefined && (isOld || !gte(target.version, '20.19.0'));
  const vite = coerce(ownVite)?.major ?? (needsOlderVite ? 6 : 8);
  return { vitest: ownVitest ?? (isOld || vite === 5 ? '^3.2.4' : '^4.1.0'), vite, needsOlderVite };
}

export function readMove(project: Project, owner: Package): Move {
  const manifest = path.join(owner.folder, 'package.json');
  if (!project.isSelected(owner.folder)) throw new Obstacle(manifest, 'Only a part of the package is migrated.');
  const members = [...project.packages.values()].filter(
    (each) => isWithin(owner.folder, each.folder) && !isFixture(project, each),
  );
  for (const member of members) {
    const wrapper = wrapperOf(project, member);
    if (wrapper !== undefined)
      throw new Obstacle(path.join(member.folder, 'package.json'), `${wrapper} runs Jest, with settings of its own.`);
  }
  const found = members.flatMap((member) => jestConfigsOf(project, member));
  if (found.length === 0) throw new Obstacle(manifest, 'No script runs Jest, and it has no config.');
  // A config that serves only as one of another's projects is written into that one.
  const isInlined = ({ file, folder }: JestConfig): boolean =>
    found.some(({ projects }) => projects.some((each) => each.file === file)) &&
    project.tools.useOf(jest, project.packages.get(folder) ?? owner).runs.length === 0;
  const configs = found.filter((each) => !isInlined(each));
  const all = configs.flatMap(withProjects);
  const isBase = (file: string): boolean => isWithin(owner.folder, file) && path.basename(file).includes('jest');
  const obsolete = all.flatMap(({ file, sources }) => [file, ...sources.filter(isBase)]);
  const suites = suitesOf(configs);
  const own = (files: string[]): string[] =>
    [...new Set(files)].filter((file) => path.isAbsolute(file) && readText(file));
  const isManualMock = (file: string): boolean =>
    file.includes(`${path.sep}__mocks__${path.sep}`) && isCode(file) && suites.some((each) => isInRoots(each, file));
  return {
    owner,
    members,
    configs,
    obsolete: own(obsolete).filter((file) => path.basename(file) !== 'package.json'),
    tests: own(suites.flatMap((each) => testsOf(project, each))),
    setUpFiles: own(suites.flatMap((each) => setUpFilesOf(project, each))),
    globalFiles: own(all.flatMap((each) => modulesIn(project, each, 'globalSetup', 'globalTeardown'))),
    manualMocks: project.files.filter(isManualMock),
    helpers: members
      .flatMap((each) => project.tools.filesOf(each))
      .filter((file) => !obsolete.includes(file) && isHelper(project, file)),
  };
}
