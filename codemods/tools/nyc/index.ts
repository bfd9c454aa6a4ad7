// nyc measures nothing in ES modules, so c8 takes its place. docs/coverage.md describes the edits.

import path from 'node:path';

import satisfies from 'semver/functions/satisfies.js';

import { dependencyNames, dependsOn, type JsonObject, stringsIn } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { newlineOf } from '../../../src/core/text/code-style.js';
import { nyc } from '../../../src/tools/nyc.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { ReasonCode } from '../../plan/reasons.js';
import type { TextMention } from '../../project/text-mentions.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';
import { addDevDependency, removeDevDependency } from '../../rewrite/dependencies.js';
import type { ToolMigration } from '../index.js';

import { flagValuesOf, measures, nycRunsIn, rewriteRun, takesRequire } from './commands.js';
import { rewriteIgnoreComments } from './comments.js';
import { isJson, PRESET, readOptions, rewriteConfig } from './config.js';
import { findSetUps, type NycSetUp, stopsMeasuring } from './set-up.js';

/** The newest first, each with its `engines.node`. */
const C8_RELEASES = [
  { range: '^12.0.0', node: '^20.19.0 || ^22.12.0 || >=23' },
  { range: '^10.1.3', node: '>=18' },
];
const OLDEST_C8 = '^9.1.0';

function constrain({ graph, constraints, codeMentions }: AnalysisContext): void {
  const { project, textMentions, moduleAt } = graph;
  for (const owner of project.packages.values()) {
    const use = project.tools.useOf(nyc, owner);
    for (const config of use.configs.flatMap(({ file }) => moduleAt(file) ?? []))
      if (!use.isOlderThan('15.0.0')) constraints.allowModuleConfig(config);
    // A file that is only included or excluded is not loaded, and needs no exports for that.
    const lists = use.settings('include', 'exclude');
    const onlySelects = ({ referrer, range: [at] }: TextMention): boolean =>
      lists.some(({ file, range }) => file === referrer && range[0] <= at && at < range[1]);
    const named = lists.length > 0 ? textMentions.filter(({ namedPath }) => namedPath !== undefined) : [];
    const loaded = named.filter((each) => /setting|preload/.test(each.role) && !onlySelects(each));
    for (const file of named.filter(onlySelects).flatMap(({ targets }) => targets)) {
      const module = moduleAt(file);
      const isNamedInCode = codeMentions.some(({ target }) => target === module);
      if (module && !isNamedInCode && !loaded.some(({ targets }) => targets.includes(file)))
        constraints.withdrawGuesses(module);
    }
  }
}

/** Notes are placed at the first mention of `word` in the file as it was read. */
function note({ notes }: RewriteContext, code: ReasonCode, file: string, word: string, message: string): void {
  notes.push({ code, file, offset: Math.max(readText(file).indexOf(word), 0), message });
}

function whyNotReplaced(context: RewriteContext, setUp: NycSetUp, preloads: string[]): string | undefined {
  const { project } = context.analysis;
  const runs = [...setUp.commandFiles.values()].flat();
  const excluded = [...setUp.commandFiles.keys(), ...setUp.configs].find(project.isExcluded);
  if (excluded !== undefined) return `${project.nameOf(excluded)} matches --exclude`;
  const unmatched = runs.find(({ subject }) => /^(?:merge|instrument)$/.test(subject.value));
  if (unmatched) return `c8 has nothing like \`nyc ${unmatched.subject.value}\``;
  const computed = setUp.configs.find((file) => !readOptions(context.files, file));
  if (computed !== undefined) return `c8 reads only JSON, and ${project.nameOf(computed)} computes its settings`;
  const named = runs.flatMap((run) => flagValuesOf(run, 'nycrc-path')).find((name) => !isJson(name));
  if (named !== undefined) return `c8 reads only JSON, and a command names ${named}`;
  const [preload] = runs
    .filter((run) => measures(run) && !takesRequire(run))
    .flatMap((run) => [...flagValuesOf(run, 'require'), ...preloads]);
  return preload === undefined ? undefined : `c8 has no \`--require\` to load ${preload} with`;
}

/** c8 keeps its raw data in `tmp` below its reports, so what ignored nyc's has to ignore that. */
function ignoreRawData({ analysis: { project }, files }: RewriteContext, options: JsonObject): void {
  if (options['temp-dir'] !== undefined || options['temp-directory'] !== undefined) return;
  const folder = path.posix.join(stringsIn(options['report-dir'])[0] ?? 'coverage', '.');
  const nameIn = (line: string): string => line.trim().replaceAll(/^(?:\*\*|\.)?\/|\/\**$|\*$/g, '');
  for (const file of project.files.filter((each) => /^\.\w+ignore$/.test(path.basename(each)))) {
    if (project.isExcluded(file)) continue;
    files.edit(file, (editor) => {
      const lines = [...editor.original.matchAll(/.+/g)];
      const old = lines.find(([line]) => nameIn(line) === '.nyc_output');
      if (!old || lines.some(([line]) => `${folder}/`.startsWith(`${nameIn(line)}/`))) return;
      editor.insertAfter(old.index + old[0].length, newlineOf(editor.original) + old[0].replace('.nyc_output', folder));
    });
  }
}

function replaceDependency(context: RewriteContext, { owner, commandFiles, modules }: NycSetUp): void {
  const { analysis, files } = context;
  const manifest = path.join(owner.folder, 'package.json');
  const { range = OLDEST_C8 } = C8_RELEASES.find(({ node }) => satisfies(analysis.target.version, node)) ?? {};
  // As in `NYC = node_modules/.bin/nyc`, or a command in quotes.
  const unread = [...commandFiles.keys()].filter(
    (file) => path.basename(file) !== 'package.json' && /^[^#\n]*\bnyc\b(?!\.config)/m.test(files.text(file) ?? ''),
  );
  const loading = modules.filter(({ loads }) => loads.some(({ specifier }) => specifier === 'nyc'));
  const remaining = [...unread, ...loading.map((module) => module.path)];
  for (const file of remaining)
    note(context, 'commonjs-tool', file, 'nyc', 'It still names nyc, which measures nothing in ES modules. c8 does.');
  if (!dependsOn(owner.manifest, 'nyc')) return;
  if (!dependsOn(owner.manifest, 'c8')) addDevDependency(files, manifest, 'c8', range);
  const unused = dependencyNames(owner.manifest).filter((name) => name === 'nyc' || PRESET.test(name));
  if (remaining.length === 0) for (const name of unused) removeDevDependency(files, manifest, name);
}

function replaceNyc(context: RewriteContext, setUp: NycSetUp): void {
  const { analysis, files } = context;
  const [first] = [...setUp.commandFiles].find(([, runs]) => runs.some(measures)) ?? [];
  if (first === undefined || !stopsMeasuring(context, setUp)) return;
  const options = Object.assign({}, ...setUp.configs.map((file) => readOptions(files, file))) as JsonObject;
  const preloadsFor = (file: string): string[] =>
    setUp.configs
      .filter((config) => [setUp.owner, analysis.project.packageOf(file)].includes(analysis.project.packageOf(config)))
      .flatMap((config) => stringsIn(readOptions(files, config)?.require));
  const obstacle = whyNotReplaced(context, setUp, stringsIn(options.require));
  if (obstacle !== undefined) {
    const message = `nyc measures nothing in ES modules. It was not replaced with c8, since ${obstacle}.`;
    note(context, 'commonjs-tool', first, 'nyc ', message);
    return;
  }

  const noteLoss = (file: string, name: string): void => {
    note(context, 'coverage-setting', file, name, `c8 has nothing like nyc’s \`${name}\`, so it was removed.`);
  };
  for (const file of setUp.commandFiles.keys()) {
    files.edit(file, (editor) => {
      for (const run of nycRunsIn(file, editor.original))
        for (const { name } of rewriteRun(editor, run, preloadsFor(file))) noteLoss(file, name);
    });
  }
  for (const config of setUp.configs) {
    const { file, lost } = rewriteConfig(files, config);
    for (const name of lost) noteLoss(file, name);
  }
  for (const module of setUp.modules) {
    const file = finalPathOf(context, module.path);
    if (analysis.constraints.of(module).keptAsIs) continue;
    files.edit(file, (editor) => {
      rewriteIgnoreComments(editor, file);
    });
  }
  ignoreRawData(context, options);
  replaceDependency(context, setUp);
  const message = 'c8 replaces nyc, which measures nothing in ES modules. It counts lines and branches in its own way.';
  note(context, 'coverage-tool', first, 'nyc ', message);
}

export const nycMigration: ToolMigration = {
  constrain,
  rewrite: (context) => {
    for (const setUp of findSetUps(context)) replaceNyc(context, setUp);
  },
};
