// What builds and runs a package, and whether it could go on doing so with ES modules.
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { ts } from 'ts-morph';

import { dependsOn, isJsonObject } from '../../../src/core/packages/manifest.js';
import { splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { isFunction, isWritten, lastName, type Node } from '../../../src/core/syntax/nodes.js';
import { reachable } from '../../collections.js';
import { usesWebpack } from '../../project/bundlers.js';
import type { Package } from '../../project/discover.js';
import { isTestPath } from '../../project/file-roles.js';
import { isJestTestName, JEST_CONFIG, jestSetUpOf } from '../../project/jest.js';
import { readText } from '../../project/paths.js';
import { scriptsOf, settingsOf } from '../../project/tools.js';
import { reasonAt, type ReasonCode } from '../../reasons.js';
import { hasTypeScript, outFileOf } from '../configs.js';
import { eagerNodesOf } from '../decide/load-time.js';
import type { Runners } from '../decide/setting.js';
import type { Sources } from '../read/sources.js';
import { Blocker, type Source } from '../source.js';

import { otherBuildOf } from './builds.js';

const COMMONJS_HOSTS = [
  'react-native',
  'expo',
  'electron',
  '@angular/core',
  'hardhat',
  'aws-cdk-lib',
  'serverless',
  '@oclif/core',
  '@strapi/strapi',
  '@adonisjs/core',
];
const LOADER_HOOKS =
  /^(?:proxyquire|rewire|rewiremock|mock-require|mockery|ts-mock-imports|testdouble|ts-node\b.*|require-(?:all|dir|directory)|import-fresh|decache)$/;
/** Their tools compile them by themselves, whatever the package's "type". */
const SELF_COMPILED =
  /^(?:vite|vitest|jest|playwright|eslint|tailwind|drizzle|tsup|prisma|cypress|commitlint|prettier|nuxt|astro)\./;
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

function tickBesidePromise({ syntax }: Source): Node | undefined {
  const calls = syntax.text.includes('nextTick')
    ? syntax.program.body.flatMap(eagerNodesOf).filter((node) => node.type === T.CallExpression)
    : [];
  const hasPromise = calls.some(
    ({ callee }) => /^(?:then|queueMicrotask)$/.test(lastName(callee) ?? '') || (isFunction(callee) && callee.async),
  );
  return hasPromise ? calls.find(({ callee }) => lastName(callee) === 'nextTick') : undefined;
}

function checkSource({ workspace }: Sources, source: Source): void {
  const { project } = workspace;
  const { owner, path: file, loader } = source;
  const isUnderTsNode = dependsOn(owner.manifest, 'ts-node') && path.dirname(file) === owner.folder;
  if (
    isUnderTsNode &&
    /^(?:.+\.conf(?:ig)?|\w+file|ormconfig)\.ts$/.test(path.basename(file)) &&
    !SELF_COMPILED.test(path.basename(file))
  ) {
    throw new Blocker(
      file,
      reasonAt(
        'typescript-runner',
        undefined,
        'Its tool loads it through ts-node’s hook on `require`, which does not work for ES modules.',
      ),
    );
  }
  const [sharedSource] = isJestConfig(source)
    ? source.loads.filter(({ target, timing }) => target.kind === 'source' && timing !== 'never')
    : [];
  if (sharedSource)
    throw new Blocker(
      file,
      reasonAt(
        'typescript-runner',
        sharedSource.node,
        'Jest loads its settings as CommonJS, and would not find this module by its new name.',
      ),
    );
  const tick = tickBesidePromise(source);
  if (tick)
    throw new Blocker(
      file,
      reasonAt(
        'tick-order',
        tick,
        'As an ES module, it would run its promise callbacks before this `nextTick`, and not after.',
      ),
    );
  const cache = loader.requireApi.find(
    ({ node, member }) => member === 'cache' || (member === 'extensions' && isWritten(node.parent?.parent ?? node)),
  );
  if (cache)
    throw new Blocker(
      file,
      reasonAt(
        'loader-hook',
        cache.node,
        `It uses \`require.${cache.member ?? ''}\`, which has no effect on ES modules.`,
      ),
    );
  for (const { specifier, target, timing, node, form } of source.loads) {
    if (timing === 'never') continue;
    if (LOADER_HOOKS.test(specifier))
      throw new Blocker(
        file,
        reasonAt('loader-hook', node, `${specifier} works through the CommonJS loader, which ES modules do not use.`),
      );
    const name = splitPackageSpecifier(specifier)?.name ?? '';
    const isNeeded =
      dependsOn({ dependencies: owner.manifest.dependencies }, name) && !isTestPath(project.nameOf(file));
    const takesNames = form === 'export' || (form === 'import' && node.specifiers.length > 0);
    if (target.kind === 'missing' && isNeeded && takesNames) {
      throw new Blocker(
        file,
        reasonAt(
          'needs-install',
          node,
          `${name} is not installed, and only its files tell how an ES module has to import it.`,
        ),
      );
    }
  }
}

/** Throws if the package cannot become "type": "module". */
export function checkPackage(sources: Sources, owner: Package, members: Source[]): void {
  const { project, configs } = sources.workspace;
  const file = path.join(owner.folder, 'package.json');
  const block = (code: ReasonCode, message: string, word = ''): never => {
    throw new Blocker(file, { code, message, offset: Math.max(readText(file).indexOf(word), 0) });
  };
  for (const { path: config, problem } of new Set([
    ...configs.filter((each) => each.owner === owner),
    ...members.map(({ group }) => group.config),
  ])) {
    if (problem) throw new Blocker(config, problem);
  }
  if (!hasTypeScript(owner, '4.7'))
    block('old-typescript', 'TypeScript before 4.7 cannot compile for Node’s ES modules.', '"typescript"');

  const scripts = scriptsOf(owner).join('\n');
  const build =
    otherBuildOf(owner) ??
    (usesWebpack(project, owner) && !/\btsc\b(?!.*--noEmit)/.test(scripts) ? 'webpack' : undefined);
  if (build)
    block(
      'compiled-to-commonjs',
      `${build} builds the package, and "type": "module" would change how its input or output is read.`,
      build,
    );
  if (/\\?"type\\?"\s*:\s*\\?"commonjs|\.cjs\b.*\b(?:mv|rename)|\b(?:mv|rename)\b.*\.[cm]js\b|fixup/.test(scripts)) {
    block(
      'compiled-to-commonjs',
      'A script marks part of the compiler’s output as CommonJS, so the sources have to compile to both formats.',
      '"scripts"',
    );
  }
  const host =
    isJsonObject(owner.manifest.engines) && owner.manifest.engines.vscode !== undefined
      ? 'vscode'
      : COMMONJS_HOSTS.find((name) => dependsOn(owner.manifest, name));
  if (host)
    block(
      'compiled-to-commonjs',
      `${host} loads the compiled files itself, and may need them to be CommonJS.`,
      `"${host}"`,
    );

  for (const source of members) {
    const { options, path: config } = source.group.config;

    if (
      outFileOf(source.group.config) !== undefined ||
      /^(?:AMD|UMD|System)$/.test(ts.ModuleKind[options.module ?? ts.ModuleKind.CommonJS])
    ) {
      throw new Blocker(
        config,
        reasonAt(
          'compiled-to-commonjs',
          undefined,
          'It compiles for a module loader of its own, which would not load ES modules.',
        ),
      );
    }
    checkSource(sources, source);
  }
}
