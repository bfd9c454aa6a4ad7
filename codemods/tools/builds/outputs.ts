// Keeps built `.js` files in their format when their package gets "type": "module", by a package.json beside them.
// https://nodejs.org/api/packages.html#type

import fs from 'node:fs';
import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import type { Command } from '../../../src/core/config/commands.js';
import type { Setting } from '../../../src/core/config/config.js';
import { isJsonObject } from '../../../src/core/packages/manifest.js';
import { isWithin, relativePath } from '../../../src/core/project/paths.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { typeIn } from '../../decide/renames.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import type { RewriteContext } from '../../rewrite/context.js';
import { publishMarkers } from '../../rewrite/manifests.js';

import type { BuildEdits } from './edits.js';
import { addMarkerCommand, mustComeLast, scriptOf } from './marker-command.js';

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
export function outputAt(
  file: string | undefined,
  format: Output['format'],
  commands: Command[],
  names: string[] = [],
): Output {
  return {
    folder: file && path.dirname(file.replace(/\[.*/s, '_')),
    writes: (each) => each === file || names.some((name) => each === file?.replace('[name]', name)),
    format: file === undefined || file.endsWith('.js') ? format : 'other',
    commands,
  };
}

/** Whether a build's config or script shows signs of emptying its output folder. */
export function mayClean({ code }: Setting): boolean {
  return /\bclean:|clean-webpack|plugin-(?:delete|clea[nr])|rimraf|emptyDir|\brm(?:Sync)?\(/.test(
    code?.syntax.text ?? '',
  );
}

function needsMarker(outputs: Output[]): boolean {
  return outputs.some(({ format }) => format === 'commonjs' || format === 'unknown');
}

function canMark({ graph: { project } }: AnalysisContext, owner: Package, name: string, outputs: Output[]): boolean {
  const { browser, imports } = owner.manifest;
  const all = project.tools.commandsOf(owner);
  const bringsOwn = all.some(({ words }) =>
    ['package.json', name].every((part) => words.some(({ value }) => value.includes(part))),
  );
  // These fields would no longer reach the files below a second package.json.
  if (isJsonObject(browser) || imports !== undefined || bringsOwn || !/^[\w@./-]+$/.test(name)) return false;
  return outputs.every(
    ({ commands, isCleaned }) =>
      commands.length > 0 && !(isCleaned && commands.some((command) => mustComeLast(command, all))),
  );
}

/** Sets each output folder apart from its package, and tells whether all could be. Otherwise the package gets no "type". */
export function constrainOutputs(context: AnalysisContext, owner: Package, all: Output[]): boolean {
  const { graph, constraints } = context;
  let areApart = true;
  const known = all.filter(({ format }) => format !== 'other');
  for (const [folder, outputs] of groupBy(known, (output) => output.folder)) {
    const isOwn = folder !== undefined && folder !== owner.folder && isWithin(owner.folder, folder);
    const inside = graph.scripts.filter((module) => folder !== undefined && isWithin(folder, module.path));
    for (const module of inside.filter((each) => outputs.some(({ writes }) => writes(each.path))))
      constraints.keepAsIs(module, reasonAt('generated', undefined, 'The build writes it.'));
    const isApart = isOwn && inside.every((module) => constraints.of(module).keptAsIs?.code === 'generated');
    if (isApart && (!needsMarker(outputs) || canMark(context, owner, relativePath(owner.folder, folder), outputs))) {
      constraints.builtFolders.add(folder);
      for (const module of inside) constraints.mark(module, 'isOutOfScope');
    } else if (needsMarker(outputs)) areApart = false;
  }
  if (!areApart) constraints.commonJsBuilds.add(owner);
  return areApart;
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
    // One script needs it once, unless each of its builds would delete it.
    const inOrder = commands.sort((a, b) => a.range[0] - b.range[0]);
    for (const inScript of groupBy(inOrder, (command) => scriptOf(command)?.name).values()) {
      for (const command of isCleaned ? inScript : inScript.slice(0, 1)) {
        const comesFirst = mustComeLast(command, analysis.project.tools.commandsOf(owner));
        edits.inScript(command, (editor, moved, others) => {
          addMarkerCommand(editor, moved, others, {
            folder: relativePath(owner.folder, folder),
            isCommonJs,
            comesFirst,
          });
        });
      }
    }
  }
}
