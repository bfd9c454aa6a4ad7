// Carries renames into package.json, scripts, workflows and documents.

import path from 'node:path';

import { groupBy } from '../../src/core/collections.js';
import { flagValues } from '../../src/core/config/commands.js';
import { toPosix } from '../../src/core/project/paths.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { GLOB_EXTENSION, type TextMention } from '../project/text-mentions.js';
import { commandsInJson } from '../project/tool-uses.js';
import { isConfig } from '../read/module.js';

import { finalPathOf, type RewriteContext } from './context.js';
import { updateBaseName } from './prose.js';

function updateGlob(editor: TextEditor, { repeatable }: TextMention, extensions: Set<string>): void {
  if (!repeatable) return;

  const word = editor.original.slice(...repeatable.range);
  const [extension] = GLOB_EXTENSION.exec(word) ?? [];
  if (extension === undefined) return;
  const needed = [...extensions].filter((each) => /^\.[cm]?js$/.test(each)).sort((a, b) => a.length - b.length);
  const listed = extension.match(/\w+/g) ?? [];
  const forms = extension.includes('{')
    ? [`.{${[...new Set([...listed, ...needed.map((each) => each.slice(1))])].join()}}`]
    : needed;
  editor.replace(repeatable.range, forms.map((form) => word.replace(GLOB_EXTENSION, form)).join(repeatable.separator));
}

function updateMentionsIn(context: RewriteContext, editor: TextEditor, mentions: TextMention[]): void {
  const { analysis, decisions } = context;
  for (const mention of mentions) {
    const { namedPath, range, targets } = mention;
    const [target = ''] = targets;

    const isRenamed = targets.some((file) => finalPathOf(context, file) !== file);
    if (namedPath === undefined) {
      if (isRenamed)
        updateGlob(editor, mention, new Set(targets.map((file) => path.extname(finalPathOf(context, file)))));
      continue;
    }
    // Node warns of a "main" that an ES module's name has to be guessed from.
    const module = analysis.moduleAt(target);
    const isGuessedMain =
      mention.role === 'entry' && namedPath !== target && module !== undefined && decisions.conversions.has(module);
    if (!isRenamed && !isGuessedMain) continue;

    const stem = namedPath === target ? namedPath.slice(0, namedPath.length - path.extname(target).length) : namedPath;
    const end = range[0] + editor.original.slice(...range).replace(/\/$/, '').length;
    editor.replace(
      [end - (namedPath.length - stem.length), range[1]],
      toPosix(finalPathOf(context, target).slice(stem.length)),
    );
  }
}

/** A document that links to a file means that file by its base name, unless it links to another of that name. */
function updateProse(context: RewriteContext, editor: TextEditor, mentions: TextMention[]): void {
  const named = new Set(mentions.flatMap(({ namedPath, targets }) => (namedPath === undefined ? [] : targets)));
  for (const [file, other] of groupBy(named, (each) => path.basename(each)).values()) {
    if (file !== undefined && other === undefined && finalPathOf(context, file) !== file)
      updateBaseName(editor, [0, editor.original.length], file, finalPathOf(context, file));
  }
}

/** Adds the new extensions of a package's files to each list such as `--ext .js,.jsx` in its scripts. */
function updateExtensionLists({ analysis, decisions }: RewriteContext, files: PlannedFiles): void {
  for (const [owner, renames] of groupBy([...decisions.paths.renames], ([module]) => module.package)) {
    const added = new Set(
      renames.flatMap(([module, newPath]) =>
        isConfig(module) || module.language === 'ts' ? [] : [path.extname(newPath)],
      ),
    );
    const file = path.join(owner.folder, 'package.json');
    if (added.size === 0 || analysis.project.tools.commandsOf(owner).length === 0) continue;
    files.edit(file, (editor) => {
      const lists = commandsInJson(file, editor.original, ['scripts']).flatMap(({ words }) =>
        flagValues(words, ['--ext', '--extensions']),
      );
      for (const { value, range } of lists.filter((word) => /(?:^|,)\.?js(?:,|$)/.test(word.value))) {
        const missing = [...added]
          .map((each) => (value.includes('.') ? each : each.slice(1)))
          .filter((each) => !value.split(',').includes(each));
        const start = editor.original.indexOf(value, range[0]);
        if (missing.length > 0 && start !== -1) editor.insertAfter(start + value.length, `,${missing.join()}`);
      }
    });
  }
}

export function updateMentions(context: RewriteContext, files: PlannedFiles): void {
  const { textMentions, project } = context.analysis;
  for (const [file, mentions] of groupBy(textMentions, ({ referrer }) => referrer)) {
    if (project.isExcluded(file)) continue;
    files.edit(file, (editor) => {
      updateMentionsIn(context, editor, mentions);
      if (/\.(?:md|markdown)$/i.test(file)) updateProse(context, editor, mentions);
    });
  }
  updateExtensionLists(context, files);
}
