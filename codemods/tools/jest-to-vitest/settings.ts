// Jest's settings, as Vitest has them.
// https://vitest.dev/config/

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { groupBy } from '../../../src/core/collections.js';
import type { Json } from '../../../src/core/packages/manifest.js';
import { relativePath } from '../../../src/core/project/paths.js';
import { dottedName } from '../../../src/core/syntax/nodes.js';

import { aliasesOf } from './aliases.js';
import { checkTransforms } from './compilers.js';
import { coverageOf, measuresCoverage } from './coverage.js';
import { testPatterns } from './file-patterns.js';
import { type JestConfig, modulesIn } from './jest-configs.js';
import { needsJest } from './mock-checks.js';
import { setUpFilesOf } from './move.js';
import { entryForVitest } from './names.js';
import { difference, Obstacle } from './obstacle.js';
import type { Options } from './print-config.js';
import { isComputed, listOf, objectOf } from './read-settings.js';
import { needsRealConsole } from './sandbox.js';
import { writeGlobalSetUp, writeSetUp } from './set-up-files.js';
import type { MoveContext } from './test-editor.js';
import { HOOK_TIMEOUT, LEGACY_TIMERS, timersToFake } from './timers.js';

const CARRIED_OVER =
  /^(?:rootDir|roots|projects|displayName|preset|transform|test(?:Match|Regex|PathIgnorePatterns|Environment|EnvironmentOptions|URL|Timeout)|module(?:NameMapper|Paths|Directories|PathIgnorePatterns)|setupFiles(?:AfterEnv)?|global(?:Setup|Teardown|s)|(?:clear|reset|restore)Mocks|resetModules|fakeTimers|timers|snapshot(?:Format|Serializers)|collectCoverage(?:From)?|coverage(?:Directory|PathIgnorePatterns|Provider|Reporters|Threshold)|verbose|reporters|silent|bail|maxWorkers|maxConcurrency|passWithNoTests|randomize|slowTestThreshold)$/;
/** They served Jest's own machinery, and Vitest needs nothing in their place. */
const NEEDLESS =
  /^(?:\$schema|transformIgnorePatterns|extensionsToTreatAsEsm|moduleFileExtensions|injectGlobals|forceExit|cache|cacheDirectory|watchman|haste|prettierPath|ci)$/;
/** The tests depend on these, which have no counterpart. */
const ESSENTIAL = /^(?:automock|resolver|runner|runtime|moduleLoader|snapshotResolver|testSequencer|filter)$/;

const SERIAL_RUNNER = 'jest-serial-runner';

export function environmentOf({ analysis: { project } }: MoveContext, { file, settings }: JestConfig): string {
  const isBrowserByDefault = project.tools.isOlderThan(project.packageOf(file), 'jest', '27.0.0');
  const [given = isBrowserByDefault ? 'jsdom' : 'node'] = listOf(settings.testEnvironment);
  const name = given.replace(/^jest-environment-|^@(happy-dom)\/jest-environment$/, '$1');
  if (!/^(?:node|jsdom|happy-dom)$/.test(name)) throw new Obstacle(file, `Vitest cannot use the environment ${given}.`);
  return name;
}

function checkKeys({ notes }: MoveContext, { file, settings }: JestConfig, configFile: string): void {
  for (const [key, value] of Object.entries(settings)) {
    if (NEEDLESS.test(key) || value === false || value === null || value === SERIAL_RUNNER) continue;
    if (ESSENTIAL.test(key)) throw new Obstacle(file, `Vitest has no counterpart to the setting \`${key}\`.`);
    if (!CARRIED_OVER.test(key))
      notes.push(difference(configFile, `Vitest has no counterpart to Jest’s \`${key}\`, which is left out.`));
    else if (
      isComputed(key === 'transform' ? Object.values(objectOf(value)).map((each) => listOf(each)[0] ?? '') : value) ||
      (key === 'transform' && typeof value === 'string')
    )
      throw new Obstacle(file, `The setting \`${key}\` is computed, and cannot be read without running it.`);
  }
}

/** Vitest runs `after` hooks from the last to the first, unless it is told otherwise. */
function dependsOnHookOrder({ loaded, modules, move }: MoveContext): boolean {
  const hooks = loaded.flatMap((file) =>
    modules
      .syntaxOf(file)
      .all(T.CallExpression)
      .filter(({ callee }) => /^after(?:Each|All)$/.test(dottedName(callee) ?? ''))
      .map(({ callee, parent }) => ({
        isShared: !move.tests.includes(file),
        name: dottedName(callee),
        block: parent.parent,
      })),
  );
  return [...groupBy(hooks, ({ name }) => name).values()].some(
    (same) =>
      same.length > 1 &&
      (same.some(({ isShared }) => isShared) || new Set(same.map(({ block }) => block)).size < same.length),
  );
}

/** Vitest would take the `default` of a compiled package for its default export, where Node takes the whole. */
function needsNodeInterop({ decisions, analysis, loaded }: MoveContext): boolean {
  return [...decisions.conversions]
    .flatMap(([module, { loads }]) => (loaded.includes(module.path) && module.emit !== 'bundled' ? [...loads] : []))
    .some(([load, plan]) => {
      if (load.target.kind !== 'package' || plan.kind === 'require' || plan.interop.whole !== 'default') return false;
      const { names } = analysis.namesIn(load.target.path);
      return names.has('__esModule') && names.has('default') && !decisions.interops.separateBuildOf(load);
    });
}

function fakeTimersOf({ file, settings }: JestConfig): Options {
  const { legacyFakeTimers, doNotFake, advanceTimers, timerLimit, now } = objectOf(settings.fakeTimers);
  if (legacyFakeTimers === true || settings.timers === 'legacy') throw new Obstacle(file, LEGACY_TIMERS);
  return {
    toFake: doNotFake === undefined ? undefined : timersToFake(listOf(doNotFake)),
    shouldAdvanceTime: advanceTimers ? true : undefined,
    advanceTimeDelta: typeof advanceTimers === 'number' ? advanceTimers : undefined,
    loopLimit: timerLimit,
    now,
  };
}

function reportersOf({ notes }: MoveContext, { settings }: JestConfig, configFile: string): Json[] | undefined {
  const reporters = (Array.isArray(settings.reporters) ? settings.reporters : ['default']).flatMap((entry): Json[] => {
    const [name = ''] = listOf(entry);
    const [folder = '.', file = 'junit.xml'] = ['outputDirectory', 'outputName'].map(
      (key) => listOf(objectOf([entry].flat()[1])[key])[0],
    );
    if (name === 'default') return [settings.verbose === true ? 'verbose' : name];
    if (name === 'github-actions') return [name];
    if (name === 'jest-junit')
      return [['junit', { outputFile: path.posix.join(folder.replace('<rootDir>', '.'), file) }]];
    notes.push(difference(configFile, `Vitest cannot use Jest’s reporter ${name}, which is left out.`));
    return [];
  });
  return reporters.every((name) => name === 'default') ? undefined : reporters;
}

/** The settings for one set of tests. */
function suiteOptions(context: MoveContext, config: JestConfig, configFile: string): Options {
  const { analysis, files, loaded, modules, move } = context;
  const { project } = analysis;
  const { settings, folder, file } = config;
  const on = (key: string): true | undefined => settings[key] === true || undefined;
  const named = (names: (string | undefined)[]): string[] | undefined => {
    const list = names
      .flatMap((name) => name ?? [])
      .map((name) => {
        if (needsJest(name)) throw new Obstacle(file, `The package ${name} needs Jest.`);
        return path.isAbsolute(name)
          ? `./${relativePath(folder, files.finalPathOf(name))}`.replace('./../', '../')
          : entryForVitest({ context }, name);
      });
    return list.length > 0 ? list : undefined;
  };
  const environment = environmentOf(context, config);
  const setupFiles = named([writeSetUp(context, config), ...setUpFilesOf(project, config)]);
  const readsLocation = loaded.some((each) => /\blocation\b/.test(modules.syntaxOf(each).text));
  const url =
    objectOf(settings.testEnvironmentOptions).url ??
    settings.testURL ??
    (readsLocation ? 'http://localhost/' : undefined);
  const hasOldSnapshots =
    project.tools.isOlderThan(move.owner, 'jest', '29.0.0') &&
    move.tests.some((test) => /Snapshot\(/.test(modules.syntaxOf(test).text));

  return {
    globals: true,
    environment: environment === 'node' ? undefined : environment,
    environmentOptions: { jsdom: environment === 'jsdom' ? { url } : undefined },
    env: config.env,
    ...testPatterns(project, config),
    alias: aliasesOf(context, config, configFile),
    setupFiles,
    clearMocks: on('clearMocks'),
    mockReset: on('resetMocks'),
    restoreMocks: on('restoreMocks'),
    fakeTimers: fakeTimersOf(config),
    testTimeout: settings.testTimeout,
    hookTimeout: Number(settings.testTimeout) > HOOK_TIMEOUT ? settings.testTimeout : undefined,
    maxConcurrency: settings.maxConcurrency,
    fileParallelism: settings.runner === SERIAL_RUNNER ? false : undefined,
    sequence: {
      hooks: dependsOnHookOrder(context) ? 'list' : undefined,
      setupFiles: setupFiles && setupFiles.length > 1 ? 'list' : undefined,
      shuffle: { tests: on('randomize') },
    },
    snapshotFormat: {
      ...(hasOldSnapshots && { escapeString: true, printBasicPrototype: true }),
      ...objectOf(settings.snapshotFormat),
    },
    snapshotSerializers: named(modulesIn(project, config, 'snapshotSerializers')),
    deps: { interopDefault: needsNodeInterop(context) ? false : undefined },
    globalSetup: named([writeGlobalSetUp(context, config)]),
  };
}

/** The `test` options of the config at `configFile`. `viteOptions` are those that stand beside them. */
export function testOptionsOf(
  context: MoveContext,
  config: JestConfig,
  configFile: string,
  viteOptions: Options,
): Options {
  const { settings, folder } = config;
  for (const each of [config, ...config.projects]) {
    checkKeys(context, each, configFile);
    checkTransforms(context, each);
  }
  const projects = config.projects.map((each, index) => {
    const { displayName } = each.settings;
    const root = relativePath(folder, each.folder);
    const name = listOf(objectOf(displayName).name ?? displayName)[0] ?? (root || String(index + 1));
    const own = { ...each, settings: { testTimeout: settings.testTimeout, ...each.settings } };
    return {
      ...viteOptions,
      test: { name, root: root === '' ? undefined : root, ...suiteOptions(context, own, configFile) },
    };
  });
  const globalSetUp = projects.length > 0 ? writeGlobalSetUp(context, config) : undefined;
  return {
    ...(projects.length > 0
      ? { projects, globalSetup: globalSetUp && [`./${relativePath(folder, globalSetUp)}`] }
      : suiteOptions(context, config, configFile)),
    silent: settings.silent === true || undefined,
    disableConsoleIntercept: needsRealConsole(context) || undefined,
    reporters: reportersOf(context, config, configFile),
    bail: settings.bail ? Number(settings.bail) : undefined,
    maxWorkers: settings.maxWorkers,
    passWithNoTests: settings.passWithNoTests,
    slowTestThreshold: settings.slowTestThreshold ? Number(settings.slowTestThreshold) * 1000 : undefined,
    coverage: measuresCoverage(context) ? coverageOf(context, config) : undefined,
  };
}
