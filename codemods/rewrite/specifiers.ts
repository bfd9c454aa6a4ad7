// Keeps each specifier pointing at its file, and each remaining `require` at its value.

import path from 'node:path';

import { compiledFile, isTypeScript } from '../../src/core/project/file-kinds.js';
import { withExtension } from '../../src/core/project/paths.js';
import { splitSuffix } from '../../src/core/resolution/url-suffix.js';
import { isDiscarded, type Node } from '../../src/core/syntax/nodes.js';
import { quoted } from '../../src/core/text/code-style.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import { asUrl, fullSpecifier } from '../decide/specifiers.js';
import type { Load, Target } from '../read/module.js';

import { finalPathOf, type RewriteContext } from './context.js';

/** The file that the specifier names, and its path after the migration. */
function pathsOf(context: RewriteContext, target: Target): [file: string, finalPath: string] | undefined {
  if (!('path' in target)) return undefined;
  const finalPath = finalPathOf(context, target.path);
  const output = 'output' in target ? target.output : undefined;
  if (output === undefined) return [target.path, finalPath];
  return [
    output,
    finalPath === target.path ? output : withExtension(output, path.extname(compiledFile(finalPath, false))),
  ];
}

export function isRenamed(context: RewriteContext, { target }: Load): boolean {
  return 'path' in target && finalPathOf(context, target.path) !== target.path;
}

export function importSpecifier(context: RewriteContext, load: Load): string {
  const { module, specifier, target } = load;
  if (module.language === 'ts' && context.compiler) return context.compiler.specifierOf(context, load, false);
  const paths = pathsOf(context, target);
  return asUrl(paths ? fullSpecifier(module.path, specifier, ...paths) : specifier);
}

/** A string literal with the quotes of the one that it replaces. */
export function requoted(text: string, literal: Node | undefined, value: string, fallback = "'"): string {
  const quote = text[literal?.range[0] ?? -1];
  return quoted(value, quote === '"' || quote === "'" ? quote : fallback);
}

function replaceSpecifier(editor: TextEditor, { argument, specifier }: Load, value: string): void {
  if (value !== specifier) editor.replace(argument.range, requoted(editor.original, argument, value));
}

/** `node` is the call, where the editor's text is not the one that the load was read from. */
export function updateRequire(context: RewriteContext, editor: TextEditor, load: Load, node: Node = load.node): void {
  const { analysis, decisions, compiler } = context;
  const { target, module, specifier } = load;
  const paths = pathsOf(context, target);
  if (module.language === 'ts' && compiler && paths)
    replaceSpecifier(editor, load, compiler.specifierOf(context, load, true));
  else if (paths && isRenamed(context, load))
    replaceSpecifier(editor, load, fullSpecifier(module.path, specifier, ...paths));
  const loaded = analysis.moduleOf(target);
  const shape = loaded && decisions.conversions.get(loaded)?.shape;
  const getsValue = shape?.hasModuleExportsAlias === true && !analysis.constraints.lacks(module, 'moduleExportsAlias');
  if (load.form === 'require' && shape?.kind === 'value' && !getsValue && !isDiscarded(node))
    editor.insertAfter(node.range[1], '.default');
}

/** With `complete`, a specifier that only a bundler could resolve gets its full name too. */
export function updateImport(context: RewriteContext, editor: TextEditor, load: Load, complete: boolean): void {
  const { module, target } = load;
  const paths = pathsOf(context, target);
  if (!paths || (!complete && !isRenamed(context, load))) return;
  if (module.language === 'ts') {
    replaceSpecifier(editor, load, importSpecifier(context, load));
    return;
  }
  const { path: written, suffix } = splitSuffix(load.specifier);
  if (!isRenamed(context, load) && (written.includes('%') || isTypeScript(paths[0]))) return;
  replaceSpecifier(editor, load, asUrl(fullSpecifier(module.path, written, ...paths)) + suffix);
}
