// Which files Jest loads, and what its way of finding and compiling them asks of their names.

import fs from 'node:fs';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { babel } from '../../../src/tools/babel.js';
import { TOOLS } from '../../../src/tools/index.js';
import { jest } from '../../../src/tools/jest.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Constraints } from '../../analyze/constraints.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import type { Capability, Runtime } from '../../analyze/runtime.js';
import { reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isTestPath } from '../../project/file-roles.js';
import { hasVersion } from '../../project/tool-uses.js';
import { isTest, localName, type Module } from '../../read/module.js';

import { manualMockOf, mockCallsIn, readMockCalls } from './mock-calls.js';
import { isJestConfig, isJestTestName, type JestMode, type JestSetUp, jestSetUpOf } from './set-up.js';
import { canMatchCjs } from './test-match.js';

// Jest before 30 has only `import.meta.url`, and none knows the 'module.exports' export.
const ALWAYS_LACKS: Capability[] = ['importMetaDirname', 'moduleExportsAlias', 'topLevelAwait'];

const NATIVE: Runtime = {
  name: 'Jest',
  lacks: [...ALWAYS_LACKS, 'requireEsm'],
  commonJsGlobals: { jest: '@jest/globals' },
  metaMarker: 'jest',
};
const THROUGH_BABEL: Runtime = {
  name: 'Jest, through Babel,',
  lacks: [...ALWAYS_LACKS, 'importMeta', 'createRequire', 'nodeInterop', 'mjsFiles'],
};
/** Such a file may gain `import.meta`, and Jest is then switched to ES modules. */
const COMPILED_TYPESCRIPT: Runtime = { name: 'Jest', lacks: [...ALWAYS_LACKS, 'nodeInterop'] };

/** The `jest` of @jest/globals has stricter types than the global of @types/jest, for which the tests were written. */
const NATIVE_WITH_TYPES: Runtime = { ...NATIVE, commonJsGlobals: {}, metaGlobals: ['jest'] };
/** Without its flag, Jest compiles a test or a mock to CommonJS whatever "type" says, and nothing else loads one. */
const ONLY_IN_JEST: Runtime = { name: 'Jest', lacks: [], traits: ['ignoresPackageType'] };
const TYPESCRIPT_ONLY_IN_JEST: Runtime = {
  name: 'Jest',
  lacks: [],
  traits: ['ignoresPackageType', 'keepsModuleVariables', 'keepsImportSemantics'],
};
/** It has no `import.meta.jest`, and before 27.1.1 no `node:` prefix. */
const BEFORE_28: Runtime = { name: 'Jest', lacks: ['nodePrefix'] };
/** A global setup is compiled to CommonJS if there is a Babel config. */
const BABEL_HOOK: Runtime = { name: 'Jest', lacks: [], traits: ['needsMjs'] };
const WITH_COMPUTED_ALIASES: Runtime = { name: 'Jest', lacks: [], traits: ['hooksAliases'] };

const OTHER_RUNNERS = TOOLS.flatMap((tool) => tool.tests?.module ?? []);
const SET_UP_FILES = TOOLS.flatMap((tool) => tool.tests?.setUpFile ?? []);

export function jestModeOf(constraints: Constraints, module: Module): JestMode | undefined {
  const { runtimes } = constraints.of(module);
  if (runtimes.includes(NATIVE) || runtimes.includes(NATIVE_WITH_TYPES)) return 'native';
  return runtimes.includes(THROUGH_BABEL) || runtimes.includes(COMPILED_TYPESCRIPT) ? 'compiled' : undefined;
}

/** A setup file acts for every test. */
export function isSetUpFile({ usersOf }: ProjectGraph, module: Module): boolean {
  return (
    !isJestTestName(localName(module)) && !localName(module).includes('__mocks__/') && usersOf(module).length === 0
  );
}

/** The modules that Jest's settings name. */
function findSetUpFiles({ graph, constraints, codeMentions }: AnalysisContext): Set<Module> {
  const { project, modules, textMentions } = graph;
  const named = new Set([
    ...codeMentions.filter(({ referrer }) => isJestConfig(referrer)).map(({ target }) => target),
    ...textMentions
      .filter(
        ({ role, referrer, namedPath }) =>
          role === 'setting' &&
          namedPath &&
          (isJestConfig({ path: referrer }) || path.basename(referrer) === 'package.json'),
      )
      .flatMap(({ targets }) => targets.flatMap((file) => modules.get(file) ?? [])),
  ]);
  for (const config of [...modules.values()].filter(isJestConfig)) {
    for (const { value } of config.syntax.all(T.Literal)) {
      if (typeof value !== 'string' || !/^(?:<rootDir>|\.)\/./.test(value)) continue;
      const found = project.resolver.resolve(config.path, value.replace('<rootDir>', '.'), 'require');
      const module = found.kind === 'file' ? modules.get(found.path) : undefined;
      if (!module || named.has(module) || graph.dependenciesOf(config).includes(module)) continue;
      constraints.requiredExternally(module, `${project.nameOf(config.path)} names it.`);
      named.add(module);
    }
  }
  return named;
}

function keepTestName({ graph, constraints }: AnalysisContext, test: Module, setUp: JestSetUp): void {
  const isFoundByPattern =
    isJestTestName(localName(test)) || (setUp.hasOwnPatterns && graph.requirersOf(test).length === 0);
  if (!isFoundByPattern || setUp.findsAnyExtension) return;
  const mayBeCjs = setUp.mode === 'native' && canMatchCjs(graph.project, test.package);
  constraints.keepName(
    test,
    'Jest finds this test by its file extension.',
    (file) => mayBeCjs && file.endsWith('.cjs'),
  );
}

/** Gives the runtime to all that is loaded along with a test or a set-up file. */
function runUnderJest({ graph, constraints }: AnalysisContext, root: Module, setUp: JestSetUp): void {
  const named = mockCallsIn(graph)(root).flatMap(({ mocked }) => mocked ?? []);
  const isMocked = (module: Module): boolean => manualMockOf(graph, module) !== undefined;
  for (const module of loadedFrom(graph, constraints, [root, ...named])) {
    const isSwitched = constraints.switchedRuntimes.get(module.package)?.includes(jest) ?? false;
    const keep = (code: ReasonCode, message: string): void => {
      constraints.keepFormat(module, reasonAt(code, undefined, message));
    };
    if (module.language === 'ts') {
      // A JavaScript test loads the compiler's output, and a TypeScript test the source.
      if (root.language === 'js' || module.emit !== 'commonjs' || jestModeOf(constraints, module)) continue;
      const hasTypes =
        hasVersion(module.package, '@types/jest', '*') ?? dependsOn(module.package.manifest, '@types/jest');
      constraints.runIn(module, isSwitched ? (hasTypes ? NATIVE_WITH_TYPES : NATIVE) : COMPILED_TYPESCRIPT);
      if (isSwitched || isTest(module) || isMocked(module)) constraints.keepName(module, 'Jest finds it by this name.');
      if (setUp.computesAliases) constraints.runIn(module, WITH_COMPUTED_ALIASES);
      if (!isSwitched && (isTest(module) || path.basename(module.path).startsWith('jest')))
        constraints.runIn(module, TYPESCRIPT_ONLY_IN_JEST);
    } else if (setUp.mode === 'compiled') {
      constraints.runIn(module, THROUGH_BABEL);
      const name = localName(module);
      if (isJestTestName(name) || /(?:^|\/)__mocks__\//.test(name)) constraints.runIn(module, ONLY_IN_JEST);
    } else {
      constraints.runIn(module, NATIVE);
      if (graph.project.tools.useOf(jest, root.package).isOlderThan('28.0.0')) constraints.runIn(module, BEFORE_28);
      if (root.emit === 'commonjs' && !isSwitched) keep('required-by-commonjs', REQUIRED_BY_TYPESCRIPT);
      else if (!setUp.canTakeFlag)
        keep(
          'no-bridge',
          'Jest loads it, and no script runs Jest in a way that can be given --experimental-vm-modules.',
        );
    }
  }
}

const REQUIRED_BY_TYPESCRIPT =
  'TypeScript that is compiled for Jest may require it, and Jest cannot require an ES module.';

/** Jest loads a TypeScript config as CommonJS, whatever mode it runs tests in. */
function constrainConfig({ graph, constraints }: AnalysisContext, config: Module): void {
  const asConfig: Runtime = { ...COMPILED_TYPESCRIPT, lacks: [...COMPILED_TYPESCRIPT.lacks, 'jsonImports'] };
  for (const runtime of [asConfig, TYPESCRIPT_ONLY_IN_JEST]) constraints.runIn(config, runtime);
  const load = config.requires.find(({ target }) => graph.moduleOf(target)?.language === 'ts');
  const message = 'Jest loads its settings as CommonJS, and would not find this module by its new name.';
  if (load)
    constraints.add({
      kind: 'keep-package',
      on: config.package,
      reason: { ...reasonAt('typescript-runner', load.node, message), file: config.path },
    });
}

/** Node itself loads a config and a global setup, and Jest takes their default export. */
function importsFromNode({ graph: { project }, constraints }: AnalysisContext, module: Module): boolean {
  const use = project.tools.useOf(jest, module.package);
  if (module.language === 'ts' || use.isOlderThan('27.0.0')) return false;
  const isConfig =
    isJestConfig(module) ||
    use.runs.some(({ valuesOf, folder }) =>
      valuesOf('-c', '--config').some(({ value }) => path.resolve(folder, value) === module.path),
    );
  const isGlobalSetUp = use.settings('globalSetup', 'globalTeardown').some((setting) => {
    const found = project.resolver.resolve(setting.file, setting.path().replace('<rootDir>', '.'), 'require');
    return found.kind === 'file' && found.path === module.path;
  });
  const isCompiled = isGlobalSetUp && project.tools.useOf(babel, module.package).configs.length > 0;
  if ((!isConfig && !isGlobalSetUp) || (isCompiled && use.isOlderThan('29.0.0'))) return false;
  if (isCompiled) constraints.runIn(module, BABEL_HOOK);
  constraints.add({ kind: 'keep-exports', on: module, consumer: 'import' });
  return true;
}

/** Whether the file has something that Babel cannot compile to CommonJS once it is written as an ES module. */
function needsRealModules({ loader, syntax }: Module): boolean {
  const { paths, mainChecks, resolves, requireApi } = loader;
  return (
    [paths, mainChecks, resolves, requireApi].some(({ length }) => length > 0) ||
    readMockCalls(syntax).some(({ isHoisted }) => !isHoisted)
  );
}

/** With Babel, the smallest change leaves Jest as it is. It gets its flag only where files would otherwise be kept. */
function chooseSetUp({ graph, constraints }: AnalysisContext, owner: Package): JestSetUp | undefined {
  const { project, modules } = graph;
  const setUp = jestSetUpOf(project, owner);
  if (setUp?.mode !== 'compiled' || !setUp.canRunModules || !setUp.canTakeFlag || setUp.automocks) return setUp;
  const tests = [...modules.values()].filter((module) => module.package === owner && isJestTestName(localName(module)));
  const loaded = [...loadedFrom(graph, constraints, tests)];
  // What has imports already counts on Babel's way of running them, and a bundled package gets no "type".
  const isPlain = loaded.every(
    ({ language, format }) => language === 'js' && format !== 'module' && format !== 'mixed',
  );
  const canSwitch = isPlain && project.tools.bundlersOf(owner).length === 0 && project.isSelected(owner.folder);
  return canSwitch && loaded.some(needsRealModules) ? { ...setUp, mode: 'native' } : setUp;
}

export function assignJestRuntimes(context: AnalysisContext): void {
  const { graph, constraints } = context;
  const { project, modules } = graph;
  const setUpOf = memoize((owner: Package) => chooseSetUp(context, owner));
  const hasUnparsedTest = memoize((owner: Package) =>
    project.tools
      .filesOf(owner)
      .some((file) => /\.tsx?$/.test(file) && isJestTestName(project.nameOf(file)) && !modules.has(file)),
  );
  const setUpFiles = findSetUpFiles(context);
  for (const root of modules.values()) {
    const setUp = setUpOf(root.package);
    if (!setUp) continue;
    if (root.emit === 'commonjs' && isJestConfig(root)) constrainConfig(context, root);
    const { externalConsumer, isPublic } = constraints.of(root);
    const isLoadedByUnparsedTest = externalConsumer === 'require' && isPublic && hasUnparsedTest(root.package);
    for (const module of isLoadedByUnparsedTest && setUp.mode === 'native'
      ? loadedFrom(graph, constraints, [root])
      : [])
      constraints.keepFormat(module, reasonAt('required-by-commonjs', undefined, REQUIRED_BY_TYPESCRIPT));
    const name = localName(root);
    const isOwnTest =
      (isTestPath(name) || root.syntax.bindings.free.has('jest')) &&
      !root.loads.some(({ specifier }) => OTHER_RUNNERS.includes(specifier));
    if (importsFromNode(context, root)) continue;
    const isSetUpFile = setUpFiles.has(root) || SET_UP_FILES.includes(name);
    if (!isOwnTest && !isSetUpFile && !isLoadedByUnparsedTest) continue;
    if (isOwnTest && !isSetUpFile) keepTestName(context, root, setUp);
    if (SET_UP_FILES.includes(name)) constraints.keepName(root, 'A tool looks for it by name.');
    if (fs.existsSync(path.join(path.dirname(root.path), '__snapshots__', `${path.basename(root.path)}.snap`)))
      constraints.keepName(root, 'Its snapshots are stored under its name.');
    if (!jestModeOf(constraints, root)) runUnderJest(context, root, setUp);
  }
}
