import path from 'node:path';

import { reachable } from '../../../src/core/collections.js';
import { readText } from '../../../src/core/project/read-file.js';
import type { Package } from '../../project/discover.js';
import { isJestTestName, JEST_CONFIG, jestSetUpOf } from '../../project/jest.js';
import { scriptsOf, settingsOf } from '../../project/tools.js';
import type { Sources } from '../read/sources.js';
import type { Source } from '../source.js';

/** What runs a package's TypeScript, besides the compiler's output in Node. */
export interface Runners {
  /** `compiled` goes on turning the sources into CommonJS for Jest, and `native` runs them as ES modules. */
  jest?: 'compiled' | 'native';
  /** The sources that Jest loads. */
  underJest: ReadonlySet<Source>;
  /** Node runs the sources through a loader, which `require` does not use. */
  hasLoader: boolean;
  /** Something compiles one file at a time, and cannot tell a type from a value. */
  transpiles: boolean;
  /** Aliases are resolved by a hook on `require`, which an `import` passes by. */
  hooksAliases: boolean;
  /** Jest's aliases are made by code, so that they cannot be taught the new endings. */
  computesJestAliases: boolean;
}

const MOCKS =
  /\bjest\s*\.\s*(?:mock|doMock|requireActual|requireMock|resetModules|isolateModules|createMockFromModule)\s*[(<]/;

export function surveyRunners(sources: Sources, owner: Package, isJestNative: boolean): Runners {
  const { project, configs } = sources.workspace;
  const root = project.packages.get(project.root) ?? owner;
  const members = [...sources.byPath.values()].filter((source) => source.owner === owner);
  const settings = [
    ...[owner, root].flatMap(scriptsOf),
    settingsOf(project, owner, 'mocha', /^(?:\.mocharc|nodemon\.json|nest-cli\.json)/),
    ...configs
      .filter((config) => config.owner === owner)
      .flatMap(({ chain }) =>
        chain.map((file) => /"(?:transpileOnly|swc)"\s*:\s*true|tsconfig-paths/.exec(readText(file))?.[0] ?? ''),
      ),
    ...members.flatMap(({ loads, syntax }) => [
      /^#!.*/.exec(syntax.text)?.[0] ?? '',
      ...loads.map(({ specifier }) => specifier),
    ]),
  ].join('\n');
  const hasJest = jestSetUpOf(project, owner) !== undefined;
  const jestSettings = settingsOf(project, owner, 'jest', JEST_CONFIG);
  const isJestFile = ({ path: file, syntax }: Source): boolean =>
    jestSettings.includes(`/${path.basename(file)}`) ||
    isJestTestName(project.nameOf(file)) ||
    /-spec\.tsx?$/.test(file) ||
    syntax.bindings.free.has('jest');
  const tests = hasJest ? [...sources.byPath.values()].filter(isJestFile) : [];
  const underJest = reachable(tests, ({ loads }) =>
    loads.flatMap((load) => (load.timing === 'never' ? [] : (sources.sourceOf(load) ?? []))),
  );
  const isUnderJest = members.some((source) => underJest.has(source));
  return {
    jest: isUnderJest ? (isJestNative ? 'native' : 'compiled') : undefined,
    underJest,
    hasLoader: /ts-node|\btsnd\b|\bnodemon\b.*\.ts\b/.test(settings),
    transpiles: /\btsx\b|vitest|transpile-?only|"swc"|ts-node\S*\s+-T\b|strip-types|\bbun\b/i.test(settings),
    computesJestAliases:
      /pathsToModuleNameMapper|modulePaths|moduleDirectories|moduleNameMapper['"]?\s*:\s*(?!\s|\{)/.test(jestSettings),
    hooksAliases:
      /tsconfig-paths|module-alias|NODE_PATH|\bnest\s|ts-node/.test(settings) ||
      owner.manifest._moduleAliases !== undefined,
  };
}

/** The first use of what Jest offers only to CommonJS. */
export function findJestMock({ underJest }: Runners): { source: Source; offset: number } | undefined {
  const source = [...underJest].find(({ syntax }) => MOCKS.test(syntax.text));
  return source && { source, offset: source.syntax.text.search(MOCKS) };
}

export function isJestConfig({ path: file }: Source): boolean {
  return JEST_CONFIG.test(path.basename(file));
}
