// Keeps `import('./x')` and `@import` in JSDoc comments pointing at the same types.

import { escapeRegExp } from '../../src/core/project/globs.js';
import { type Comment, findComments, languageOf } from '../../src/core/syntax/parse.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import type { Module } from '../read/module.js';

import { finalPathOf, type RewriteContext } from './context.js';
import { newTypeOf, type TypeTarget, typeTargetOf } from './type-targets.js';

const IMPORT_TYPE = /(?<query>typeof\s+)?\bimport\(\s*['"](?<specifier>[^'"\n]+)['"]\s*\)(?:\.(?<member>[\w$]+))?/dg;
const IMPORT_TAG = /@import\s+(?<clause>[^'"@]+?)[\s*]+from\s*['"](?<specifier>[^'"\n]+)['"]/dg;

/** Splits a comment before each tag. An `@` in a string starts the name of a package. */
function tagsIn(comment: string): string[] {
  return comment.split(/(?<=[\s*])(?=@\w)/);
}

function mayHaveTypes({ syntax }: Module): boolean {
  return syntax.comments.some(({ value }) => value.startsWith('*') && /@import\s|import\(/.test(value));
}

/** Whether the name can still be taken from the script itself: as an export, or as a type that a comment declares. */
function isExported({ decisions }: RewriteContext, script: Module, name: string): boolean {
  const shape = decisions.conversions.get(script)?.shape;
  const declares = new RegExp(String.raw`^@(?:typedef|callback)\b(?:[^]*\})?[\s*]*${escapeRegExp(name)}(?![\w$])`);
  return (
    name === 'default' ||
    (shape?.kind === 'value' && shape.names.includes(name)) ||
    script.syntax.comments.some(({ value }) => value.includes(name) && tagsIn(value).some((tag) => declares.test(tag)))
  );
}

function updateImportType(
  context: RewriteContext,
  editor: TextEditor,
  match: RegExpExecArray,
  start: number,
  { whole, script }: TypeTarget,
): void {
  const { query, member } = match.groups ?? {};
  const end = start + match[0].length;
  if (whole !== 'default') return;
  if (member === undefined) editor.insertAfter(end, '.default');
  if (member === undefined || !script || isExported(context, script, member)) return;
  editor.insertAfter(end - member.length, 'default.');
  if (query !== undefined) return;
  // A class that is a member of a value is no type by that name.
  editor.insertAfter(start, 'InstanceType<typeof ');
  editor.insertAfter(end, '>');
}

function isJsDoc({ type, value }: Comment): boolean {
  return type === 'Block' && value.startsWith('*');
}

/** A search stands in for the parser where it finds just the comments that the module had. */
function jsDocIn(text: string, module: Module): Pick<Comment, 'value' | 'start'>[] {
  const had = module.syntax.comments.filter(isJsDoc).map(({ value }) => value);
  const found = Array.from(text.matchAll(/\/\*(\*[^]*?)\*\//g), ({ 1: value = '', index: start }) => ({
    value,
    start,
  }));
  if (found.length === had.length && found.every(({ value }, index) => value === had[index])) return found;
  return findComments(text, { language: languageOf(module.path), sourceType: 'unambiguous' }).filter(isJsDoc);
}

function updateComments(context: RewriteContext, editor: TextEditor, module: Module): void {
  // A file that stays CommonJS among ES modules has to ask for their types as an import would.
  const isModule = context.decisions.conversions.has(module) || newTypeOf(context, module.path) !== undefined;
  for (const { value, start } of jsDocIn(editor.original, module)) {
    if (!value.includes('import')) continue;
    const at = (offset: number): number => start + '/*'.length + offset;
    for (const match of [...value.matchAll(IMPORT_TYPE), ...value.matchAll(IMPORT_TAG)]) {
      const { specifier = '', clause } = match.groups ?? {};
      const { specifier: [from, to] = [0, 0], clause: [clauseStart] = [0] } = match.indices?.groups ?? {};
      // Outside braces it is prose, or an example.
      const tag = tagsIn(value.slice(0, match.index)).at(-1) ?? '';
      const isType = clause !== undefined || /^@(?!example)\w+[\s*]*\{/.test(tag);
      const target = isType ? typeTargetOf(context, module.path, specifier, isModule) : undefined;
      if (!target) continue;
      editor.replace([at(from), at(to)], target.specifier);
      if (clause === undefined) updateImportType(context, editor, match, at(match.index), target);
      else if (target.whole === 'namespace' && /^[\w$]+$/.test(clause)) editor.insertAfter(at(clauseStart), '* as ');
    }
  }
}

export function updateJsDocTypes(context: RewriteContext): void {
  const { scripts, constraints, project } = context.analysis;
  for (const module of scripts.filter(mayHaveTypes)) {
    if (constraints.of(module).mustNotEdit || project.isExcluded(module.path)) continue;
    context.files.edit(finalPathOf(context, module.path), (editor) => {
      updateComments(context, editor, module);
    });
  }
}
