// Linters, formatters and type checkers read the converted files too. What they cannot parse is not written, and their
// settings follow what is.

import path from 'node:path';

import { memoize } from '../../../src/core/collections.js';
import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { remember } from '../../../src/core/project/remember.js';
import { capitalize } from '../../../src/core/syntax/identifiers.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { hasExportAssignment } from '../../analyze/declarations.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Project } from '../../project/discover.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';

import { disableRules, updateDirectives } from './eslint/comments.js';
import { isOn } from './eslint/lint-settings.js';
import { type LintedFile, ruleNeeds } from './eslint/needs.js';
import { eslintReader } from './eslint/parsers.js';
import { readsNearestManifest } from './eslint/rules.js';
import { EslintSetUp } from './eslint/set-up.js';
import { updateEslintConfigs } from './eslint/update-config.js';
import { lintedFiles } from './linted-files.js';
import { PrettierSettings } from './prettier/settings.js';
import { type FixedLinter, fixedLinters } from './standard.js';
import { IMPORT_ATTRIBUTES, type Reader, STRING_EXPORT } from './syntax.js';
import { TypeChecks } from './tsc.js';

interface Checkers {
  eslint: EslintSetUp;
  fixedOf: (file: string) => FixedLinter[];
  types: TypeChecks;
  readersOf: (file: string) => Reader[];
}

/** They are read from disk, so once is enough for all attempts. */
const checkersByProject = new WeakMap<Project, Checkers>();

function checkersOf(graph: ProjectGraph): Checkers {
  const { project } = graph;
  return remember(checkersByProject, project, () => {
    const [eslint, prettier] = [new EslintSetUp(project), new PrettierSettings(project)];
    const [fixedOf, types] = [fixedLinters(project), new TypeChecks(graph)];
    const readersOf = memoize((file: string): Reader[] => {
      const isOlderThan = (name: string, version: string): boolean =>
        project.tools.isOlderThan(project.packageOf(file), name, version);
      const isLinted = eslint.isChecked(file);
      const readers = [
        isLinted ? eslintReader(eslint.configOf(file)?.settings.parser, isOlderThan) : undefined,
        prettier.readerOf(file, isLinted),
      ];
      return [...readers.flatMap((reader) => reader ?? []), ...fixedOf(file), ...types.readersOf(file)];
    });
    return { eslint, fixedOf, types, readersOf };
  });
}

function assignRuntimes({ graph, constraints }: AnalysisContext): void {
  const { readersOf } = checkersOf(graph);
  for (const module of graph.modules.values()) {
    for (const { name, cannotParse, lacks: refused = [] } of readersOf(module.path)) {
      // Only Node is given attributes.
      const features = cannotParse.filter((each) => each !== IMPORT_ATTRIBUTES || constraints.runsInNode(module));
      const lacks = [...refused, ...features.flatMap(({ capabilities }) => capabilities)];
      if (lacks.length > 0) constraints.runIn(module, { name, lacks, traits: ['onlyParses'] });
    }
  }
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const { eslint } = checkersOf(graph);
  for (const module of graph.scripts.filter(({ path: file, loads }) => loads.length > 0 && eslint.isChecked(file))) {
    const settings = Object.entries(eslint.configOf(module.path)?.settings ?? {});
    if (!settings.some(([key, value]) => readsNearestManifest(key.replace('rules ', '')) && isOn(value))) continue;
    for (const folder of foldersUpFrom(path.dirname(module.path)))
      if (isWithin(module.package.folder, folder)) constraints.closedFolders.add(folder);
  }
}

/** Keeps each script that cannot do without a syntax, in itself or in its declaration, that one of their readers lacks. */
function keepUnparsable({ analysis, decisions, failures }: RewriteContext, linted: Map<string, LintedFile>): void {
  const { readersOf } = checkersOf(analysis);
  for (const [module, { shape }] of decisions.conversions) {
    const file = module.language === 'js' ? linted.get(module.path) : undefined;
    if (!file) continue;
    const inScript = readersOf(module.path).flatMap(({ name, cannotParse }) =>
      cannotParse
        .filter(({ isIn }) => isIn(file.after().syntax) && !isIn(file.before().syntax))
        .map((feature) => `${capitalize(name)} cannot parse ${feature.name}.`),
    );
    const declaration = shape.hasModuleExportsAlias ? analysis.declarations.of(module) : undefined;
    const inDeclaration = (declaration && hasExportAssignment(declaration.program) ? readersOf(declaration.path) : [])
      .filter(({ cannotParse }) => cannotParse.includes(STRING_EXPORT))
      .map(({ name }) => `In its declaration file, ${name} cannot parse ${STRING_EXPORT.name}.`);
    const [message] = [...inScript, ...inDeclaration];
    if (message !== undefined)
      failures.push({ kind: 'keep-format', on: module, reason: reasonAt('linter-syntax', undefined, message) });
  }
}

function rewrite(context: RewriteContext): void {
  const { analysis, decisions, files, failures } = context;
  if (decisions.conversions.size === 0) return;
  const { eslint, fixedOf, types } = checkersOf(analysis);
  const linted = lintedFiles(context);
  keepUnparsable(context, linted);
  if (failures.length > 0) return;

  for (const [oldPath, file] of linted) {
    const fixed = fixedOf(oldPath);
    if (!file.isConverted || (fixed.length === 0 && !eslint.configOf(oldPath))) continue;
    const broken = fixed.flatMap(({ settings }) => Object.keys(ruleNeeds(file, settings, settings)));
    files.edit(file.path, (editor) => {
      if (editor.original.includes('eslint-')) updateDirectives(editor, file.after().syntax);
      disableRules(editor, [...new Set(broken.map((key) => key.replace('rules ', '')))]);
    });
  }
  updateEslintConfigs(context, eslint, linted);
  types.update(context, linted);
}

export const linterMigration: ToolMigration = { assignRuntimes, constrain, rewrite };
