// Keeps each specifier pointing at its file, and each remaining `require` at its value.

import { splitSuffix } from '../../src/core/resolution/url-suffix.js';
import { isDiscarded, type Node } from '../../src/core/syntax/nodes.js';
import { quoted } from '../../src/core/text/code-style.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Decisions } from '../decide/decide.js';
import { asUrl, fullSpecifier } from '../decide/specifiers.js';
import type { ImportSite, Module, RequireSite, Target } from '../read/module.js';

export interface RewriteContext {
  analysis: Analysis;
  decisions: Decisions;
}

export function newPathOf({ analysis, decisions }: RewriteContext, target: Target): string | undefined {
  const module = analysis.moduleOf(target);
  return module && decisions.paths.renames.get(module);
}

export function importSpecifier(context: RewriteContext, { module, specifier, target }: RequireSite): string {
  return asUrl(
    'path' in target
      ? fullSpecifier(module.path, specifier, target.path, newPathOf(context, target) ?? target.path)
      : specifier,
  );
}

/** A string literal with the quotes of the one that it replaces. */
export function requoted(text: string, literal: Node | undefined, value: string, fallback = "'"): string {
  const quote = text[literal?.range[0] ?? -1];
  return quoted(value, quote === '"' || quote === "'" ? quote : fallback);
}

export function updateRequire(context: RewriteContext, editor: TextEditor, site: RequireSite): void {
  const { call, target, module, specifier } = site;
  const [argument] = call.arguments;
  const newPath = newPathOf(context, target);
  if (newPath !== undefined && argument && 'path' in target) {
    editor.replace(
      argument.range,
      requoted(editor.original, argument, fullSpecifier(module.path, specifier, target.path, newPath)),
    );
  }

  const loaded = context.analysis.moduleOf(target);
  const shape = loaded && context.decisions.conversions.get(loaded)?.shape;
  const { jest, bundler } = context.analysis.constraints.of(module).hosts;
  const getsValue = shape?.hasModuleExportsAlias === true && !jest && !bundler;
  if (shape?.kind === 'value' && !getsValue && !isDiscarded(call)) editor.insertAfter(call.range[1], '.default');
}

/** With `complete`, a specifier that only a bundler could resolve gets its full name too. */
export function updateImport(
  context: RewriteContext,
  editor: TextEditor,
  module: Module,
  site: ImportSite,
  complete: boolean,
): void {
  const { target, source } = site;
  const newPath = newPathOf(context, target);
  if (!('path' in target) || (newPath === undefined && !complete)) return;
  const { path: written, suffix } = splitSuffix(site.specifier);
  if (newPath === undefined && (written.includes('%') || /\.[cm]?tsx?$/.test(target.path))) return;
  const specifier = asUrl(fullSpecifier(module.path, written, target.path, newPath ?? target.path)) + suffix;
  if (specifier !== site.specifier) editor.replace(source.range, requoted(editor.original, source, specifier));
}
