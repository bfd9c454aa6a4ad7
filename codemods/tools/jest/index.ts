// https://jestjs.io/docs/ecmascript-modules

import fs from 'node:fs';
import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { dependsOn, isJsonObject } from '../../../src/core/packages/manifest.js';
import { relativePath } from '../../../src/core/project/folders.js';
import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { jest } from '../../../src/tools/jest.js';
import { refusal } from '../../decide/interop.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package, Project } from '../../project/discover.js';
import { commandsInJson, runsIn } from '../../project/tool-uses.js';
import type { Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';
import { addDevDependency } from '../../rewrite/dependencies.js';
import type { ToolMigration } from '../index.js';

import { compilesAttributes, updateJestConfigs } from './config.js';
import { manualMockOf } from './mock-calls.js';
import { detectJestMocks, firstMockIn } from './mocks.js';
import { NativeMocks } from './native-mocks.js';
import { rewriteMocks } from './rewrite-mocks.js';
import { assignJestRuntimes, jestModeOf } from './runtime.js';
import { hasModulesFlag, startOfDirectRun } from './set-up.js';
import { matchCjsTests } from './test-match.js';

const FLAG = '--experimental-vm-modules';
const GLOBALS = '@jest/globals';

/** Where Jest's program is, or will be once it is installed. */
function programOf({ root, tools }: Project, owner: Package): string | undefined {
  const places = foldersUpFrom(owner.folder)
    .filter((folder) => isWithin(root, folder))
    .map((folder) => path.join(folder, 'node_modules/jest/bin/jest.js'));
  const installed = places.find((each) => fs.existsSync(each));
  if (installed !== undefined || tools.inUse(owner, (tool) => tool.hidesPackages).length > 0) return installed;
  // Only pnpm installs a workspace's packages beside each member.
  const isBeside = tools.useOf(jest, owner).isDeclared && fs.existsSync(path.join(root, 'pnpm-workspace.yaml'));
  return places.at(isBeside ? 0 : -1);
}

/** Gives Node's flag for ES modules to each script that starts Jest. Tells whether any lacked it. */
function addFlag(files: PlannedFiles, project: Project, owner: Package): boolean {
  const file = path.join(owner.folder, 'package.json');
  const program = programOf(project, owner);
  // Plug'n'Play has no such file, and Yarn's own shell sets variables on Windows too.
  const code =
    program === undefined
      ? `NODE_OPTIONS=\\"$NODE_OPTIONS ${FLAG}\\" jest`
      : `node ${FLAG} ${relativePath(owner.folder, program)}`;
  return files.edit(file, (editor) => {
    for (const run of runsIn(commandsInJson(file, editor.original, ['scripts']), ['jest'])) {
      const start = hasModulesFlag(run) ? undefined : startOfDirectRun(run);
      if (start !== undefined) editor.replace([start, run.program.range[1]], code);
    }
  });
}

/**
 * Compiled for Jest, TypeScript can have no `import.meta`. Jest then runs ES modules or, since that rules out its mocks,
 * the files that would need `import.meta` stay CommonJS.
 */
function checkCompiledSources({ analysis, decisions, files, failures }: RewriteContext): void {
  const { constraints, project, modules } = analysis;
  const isCompiled = (module: Module): boolean =>
    module.emit === 'commonjs' && jestModeOf(constraints, module) === 'compiled';
  const gainsImportMeta = ({ path: file, syntax }: Module): boolean =>
    !syntax.text.includes('import.meta') && (files.text(files.finalPathOf(file)) ?? '').includes('import.meta');
  const sources = [...decisions.conversions.keys()].filter((module) => isCompiled(module) && gainsImportMeta(module));
  const [mock] =
    sources.length > 0 ? [...modules.values()].filter(isCompiled).flatMap((module) => firstMockIn(module) ?? []) : [];
  for (const [owner, members] of groupBy(sources, (module) => module.package)) {
    const usesTsJest = project.tools
      .useOf(jest, owner)
      .configs.some((config) => config.code?.syntax.text.includes('ts-jest'));
    const isBuiltToCommonJs = members.some((module) => constraints.has(module, 'keepsCompilerOptions'));
    if (!mock && usesTsJest && !isBuiltToCommonJs) {
      failures.push({ kind: 'switch-runtime', on: owner, tool: jest });
      continue;
    }
    const why = mock
      ? `the mocks in ${project.nameOf(mock.module.path)} need it to`
      : 'its settings cannot be switched';
    const message = `It would need \`import.meta\`, and Jest compiles it to CommonJS, since ${why}.`;
    for (const on of members)
      failures.push({ kind: 'keep-format', on, reason: reasonAt('jest-mock', on.loader.paths[0]?.node, message) });
  }
}

/** The mocks of a file that turns out to be kept stay as they are, which takes another attempt. */
function carryOverMocks(context: RewriteContext): void {
  const { analysis, decisions, failures } = context;
  const mocks = new NativeMocks(analysis, analysis.constraints);
  for (const module of mocks.files) {
    const [reason] = decisions.of(module)?.reasons ?? [];
    const manual = manualMockOf(analysis, module);
    if (decisions.conversions.has(module)) rewriteMocks(context, mocks, module);
    else if (reason && !analysis.constraints.of(module).kept && mocks.callsIn(module).length > 0)
      failures.push({ kind: 'keep-format', on: module, reason });
    if (manual && decisions.conversions.has(manual) && !decisions.conversions.has(module))
      failures.push({
        kind: 'keep-format',
        on: manual,
        reason: reasonAt('jest-mock', undefined, 'It stands in for a module that stays CommonJS.'),
      });
  }
}

/** Jest supplies this module itself, which a linter does not know. */
function declareGlobals({ analysis, files }: RewriteContext, owner: Package, converted: Module[]): void {
  const { devDependencies } = owner.manifest;
  const range = isJsonObject(devDependencies) ? devDependencies.jest : undefined;
  const isImported = converted.some(({ path: file }) => files.text(files.finalPathOf(file))?.includes(GLOBALS));
  const isNeeded = analysis.constraints.declaringImports.has(owner) && !dependsOn(owner.manifest, GLOBALS);
  if (isImported && isNeeded && typeof range === 'string')
    addDevDependency(files, path.join(owner.folder, 'package.json'), GLOBALS, range);
}

function rewrite(context: RewriteContext): void {
  const { analysis, decisions, files, failures, notes } = context;
  const { constraints, project } = analysis;
  checkCompiledSources(context);
  carryOverMocks(context);
  if (failures.length > 0) return;
  matchCjsTests(context);
  const underJest = [...decisions.conversions.keys()].filter((module) => jestModeOf(constraints, module));
  for (const [owner, sources] of groupBy(
    underJest.filter(({ emit }) => emit === 'commonjs'),
    (module) => module.package,
  )) {
    const isNative = sources.some((module) => jestModeOf(constraints, module) === 'native');
    const jsonImports = sources
      .flatMap((module) => [...(decisions.conversions.get(module)?.loads ?? [])])
      .flatMap(([load, { kind }]) => (load.target.kind === 'json' && kind !== 'require' ? [load] : []));
    const reason = updateJestConfigs(project, files, owner, {
      isNative,
      hasCts: [...decisions.paths.renames.keys()].some(
        (module) => module.language === 'ts' && jestModeOf(constraints, module),
      ),
      importsJson: jsonImports.length > 0,
    });
    if (reason) failures.push({ kind: 'keep-package', on: owner, reason });
    for (const on of isNative || compilesAttributes(project, files, owner) ? [] : jsonImports)
      failures.push({ kind: 'keep-require', on, reason: refusal('not-importable', on, 'Jest cannot import JSON') });
  }
  const native = underJest.filter((module) => jestModeOf(constraints, module) === 'native');
  for (const [owner, converted] of groupBy(native, (module) => module.package))
    declareGlobals(context, owner, converted);
  for (const owner of project.packages.values()) {
    if (!native.some((module) => isWithin(owner.folder, module.path)) || !addFlag(files, project, owner)) continue;
    const message = 'Jest runs ES modules only behind a flag, which the scripts now pass.';
    notes.push({ ...reasonAt('jest-flag', undefined, message), file: path.join(owner.folder, 'package.json') });
  }
}

export const jestMigration: ToolMigration = { assignRuntimes: assignJestRuntimes, constrain: detectJestMocks, rewrite };
