// https://jestjs.io/docs/ecmascript-modules

import fs from 'node:fs';
import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { relativePath } from '../../../src/core/project/folders.js';
import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { jest } from '../../../src/tools/jest.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { commandsInJson, runsIn } from '../../project/tool-uses.js';
import type { Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';

import { updateJestConfigs } from './config.js';
import { detectJestMocks, firstMockIn } from './mocks.js';
import { assignJestRuntimes, jestModeOf } from './runtime.js';
import { hasModulesFlag, startOfDirectRun } from './set-up.js';

const FLAG = '--experimental-vm-modules';

/** Gives Node's flag for ES modules to each script that starts Jest. Tells whether any lacked it. */
function addFlag(files: PlannedFiles, root: string, { folder }: Package): boolean {
  const file = path.join(folder, 'package.json');
  const program = foldersUpFrom(folder)
    .map((each) => path.join(each, 'node_modules/jest/bin/jest.js'))
    .find((each) => isWithin(root, each) && fs.existsSync(each));
  // Only the first form works in every shell, but it has to know where Jest is.
  const code =
    program === undefined
      ? `NODE_OPTIONS=\\"$NODE_OPTIONS ${FLAG}\\" jest`
      : `node ${FLAG} ${relativePath(folder, program)}`;
  return files.edit(file, (editor) => {
    for (const run of runsIn(commandsInJson(file, editor.original, ['scripts']), ['jest'])) {
      const start = hasModulesFlag(run) ? undefined : startOfDirectRun(run);
      if (start !== undefined) editor.replace([start, run.program.range[1]], code);
    }
  });
}

/** Compiled for Jest, TypeScript can have no `import.meta`. Jest then has to run ES modules, which rules out its mocks. */
function checkCompiledSources({ analysis, decisions, files, failures }: RewriteContext): void {
  const { constraints, project, modules } = analysis;
  const isCompiled = (module: Module): boolean =>
    module.emit === 'commonjs' && jestModeOf(constraints, module) === 'compiled';
  const gainsImportMeta = ({ path: file, syntax }: Module): boolean =>
    !syntax.text.includes('import.meta') && (files.text(files.finalPathOf(file)) ?? '').includes('import.meta');
  const sources = [...decisions.conversions.keys()].filter((module) => isCompiled(module) && gainsImportMeta(module));
  const [mock] =
    sources.length > 0 ? [...modules.values()].filter(isCompiled).flatMap((module) => firstMockIn(module) ?? []) : [];
  for (const [owner, [source]] of groupBy(sources, (module) => module.package)) {
    if (!mock || !source) {
      failures.push({ kind: 'switch-runtime', on: owner, tool: jest });
      continue;
    }
    const message = `Jest mocks modules only in CommonJS, and ${project.nameOf(source.path)} would need \`import.meta\`, which cannot be compiled to it.`;
    failures.push({
      kind: 'keep-package',
      on: owner,
      reason: { ...reasonAt('loader-hook', mock.node, message), file: mock.module.path },
    });
  }
}

function rewrite(context: RewriteContext): void {
  const { analysis, decisions, files, failures, notes } = context;
  const { constraints, project } = analysis;
  checkCompiledSources(context);
  if (failures.length > 0) return;
  const underJest = [...decisions.conversions.keys()].filter((module) => jestModeOf(constraints, module));
  for (const [owner, sources] of groupBy(
    underJest.filter(({ emit }) => emit === 'commonjs'),
    (module) => module.package,
  )) {
    const reason = updateJestConfigs(
      project,
      files,
      owner,
      sources.some((module) => jestModeOf(constraints, module) === 'native'),
    );
    if (reason) failures.push({ kind: 'keep-package', on: owner, reason });
  }
  const native = underJest.filter((module) => jestModeOf(constraints, module) === 'native');
  for (const owner of project.packages.values()) {
    if (!native.some((module) => isWithin(owner.folder, module.path)) || !addFlag(files, analysis.project.root, owner))
      continue;
    const message = 'Jest runs ES modules only behind a flag, which the scripts now pass.';
    notes.push({ ...reasonAt('jest-flag', undefined, message), file: path.join(owner.folder, 'package.json') });
  }
}

export const jestMigration: ToolMigration = { assignRuntimes: assignJestRuntimes, constrain: detectJestMocks, rewrite };
