// Keeps built `.js` files in their format when their package gets "type": "module", by a package.json beside them.
// https://nodejs.org/api/packages.html#type

import fs from 'node:fs';
import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import type { Command } from '../../../src/core/config/commands.js';
import { isJsonObject } from '../../../src/core/packages/manifest.js';
import { isWithin, relativePath } from '../../../src/core/project/paths.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { typeIn } from '../../decide/renames.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import type { RewriteContext } from '../../rewrite/context.js';
import { publishMarkers } from '../../rewrite/manifests.js';

import type { BuildEdits } from './edits.js';

export interface Output {
  /** Undefined where it is computed. */
  folder: string | undefined;
  /** Whether the build writes this file of the folder. */
  writes: (file: string) => boolean;
  /** `commonjs` takes in UMD. `other` is for pages only, or is told by its extension. */
  format: 'commonjs' | 'module' | 'other' | 'unknown';
  /** The commands that build it. */
  commands: Command[];
  /** The build empties the folder first. */
  isCleaned?: boolean;
}

/** The output for one file, whose name may hold a bundler's placeholders. */
export function outputAt(file: string | undefined, format: Output['format'], commands: Command[]): Output {
  const hasPlaceholder = file?.includes('[') ?? false;
  return {
    folder: file && path.dirname(file.replace(/\[.*/s, '_')),
    writes: (each) => hasPlaceholder || each === file,
    format: file === undefined || file.endsWith('.js') ? format : 'other',
    commands,
  };
}

/** Nothing that follows such a command in its script would run in time. */
function runsAlongside({ words, parent }: Command): boolean {
  return parent !== undefined || words.some(({ value }) => /^(?:-w|(?:--)?(?:watch|serve)(?:=.*)?)$/.test(value));
}

function needsMarker(outputs: Output[]): boolean {
  return outputs.some(({ format }) => format === 'commonjs' || format === 'unknown');
}

function canMark({ graph: { project } }: AnalysisContext, owner: Package, name: string, outputs: Output[]): boolean {
  const { browser, imports } = owner.manifest;
  const bringsOwn = project.tools
    .commandsOf(owner)
    .some(({ words }) => ['package.json', name].every((part) => words.some(({ value }) => value.includes(part))));
  // These fields would no longer reach the files below a second package.json.
  if (isJsonObject(browser) || imports !== undefined || bringsOwn || !/^[\w@./-]+$/.test(name)) return false;
  return outputs.every(
    ({ commands, isCleaned }) => commands.length > 0 && !(isCleaned && commands.some(runsAlongside)),
  );
}

/** Sets each output folder apart from its package. Where that cannot be done, the package gets no "type". */
export function constrainOutputs(context: AnalysisContext, owner: Package, all: Output[]): void {
  const { graph, constraints } = context;
  const known = all.filter(({ format }) => format !== 'other');
  for (const [folder, outputs] of groupBy(known, (output) => output.folder)) {
    const isOwn = folder !== undefined && folder !== owner.folder && isWithin(owner.folder, folder);
    const inside = graph.scripts.filter((module) => folder !== undefined && isWithin(folder, module.path));
    for (const module of inside.filter((each) => outputs.some(({ writes }) => writes(each.path))))
      constraints.keepAsIs(module, reasonAt('generated', undefined, 'The build writes it.'));
    const isApart = isOwn && inside.every((module) => constraints.of(module).keptAsIs?.code === 'generated');
    if (isApart && (!needsMarker(outputs) || canMark(context, owner, relativePath(owner.folder, folder), outputs)))
      constraints.builtFolders.add(folder);
    else if (needsMarker(outputs)) constraints.commonJsBuilds.add(owner);
  }
}

/** Where the pipeline that a command starts ends. */
function endOfPipeline(text: string, command: Command, all: Command[]): number {
  const [, end] = command.range;
  const next = all.find(({ range }) => range[0] > end && text.slice(end, range[0]).trim() === '|');
  return next ? endOfPipeline(text, next, all) : end;
}

/** `node -e` has `fs` at hand, and these quotes mean the same to sh and to cmd.exe. */
function addMarkerCommand(
  editor: TextEditor,
  command: Command,
  all: Command[],
  name: string,
  isCommonJs: boolean,
): void {
  const write = `fs.writeFileSync('${name}/package.json', ${isCommonJs ? "JSON.stringify({ type: 'commonjs' })" : "'{}'"})`;
  if (runsAlongside(command)) {
    const [start] = (command.parent?.parent ?? command.parent ?? command).range;
    editor.insertBefore(start, `node -e \\"fs.mkdirSync('${name}', { recursive: true }); ${write}\\" && `);
  } else {
    editor.insertAfter(endOfPipeline(editor.original, command, all), ` && node -e \\"${write}\\"`);
  }
}

export function markOutputs(context: RewriteContext, owner: Package, all: Output[], edits: BuildEdits): void {
  const { analysis, decisions, files } = context;
  const manifest = path.join(owner.folder, 'package.json');
  for (const [folder, outputs] of groupBy(all, (output) => output.folder)) {
    if (folder === undefined || !analysis.constraints.builtFolders.has(folder)) continue;
    if (typeIn(decisions.paths.types, folder) !== 'module') continue;
    const isBuilt = fs.existsSync(folder);
    if (!needsMarker(outputs)) {
      const message = `${analysis.project.nameOf(folder)} still holds the old build.`;
      if (isBuilt) context.notes.push({ ...reasonAt('stale-build', undefined, message), file: manifest });
      continue;
    }
    // With no "type" at all, bundlers go on reading an ES module build that lies beside the others.
    const isCommonJs = outputs.every(({ format }) => format === 'commonjs' || format === 'other');
    const marker = path.join(folder, 'package.json');
    if (isBuilt && !files.exists(marker)) files.write(marker, isCommonJs ? '{"type":"commonjs"}' : '{}');
    files.edit(manifest, (editor) => {
      publishMarkers(editor, owner, [folder]);
    });
    const commands = [...new Set(outputs.flatMap((output) => (needsMarker([output]) ? output.commands : [])))];
    const isCleaned = outputs.some((output) => output.isCleaned);
    const marked = new Set<number>();
    for (const command of commands.sort((a, b) => a.range[0] - b.range[0])) {
      edits.inScript(command, (editor, moved, others) => {
        // One script needs it once.
        const script = editor.original.lastIndexOf('":', moved.range[0]);
        if (isCleaned || !marked.has(script))
          addMarkerCommand(editor, moved, others, relativePath(owner.folder, folder), isCommonJs);
        marked.add(script);
      });
    }
  }
}
