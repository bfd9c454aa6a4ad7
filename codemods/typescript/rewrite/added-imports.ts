// The builtins that a conversion brings in join a file's imports as its author would have written them.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isRelative } from '../../../src/core/resolution/specifier.js';
import { endsLine, indentationAt, lineEnd, startsLine } from '../../../src/core/text/lines.js';
import { isInertBuiltin } from '../../decide/builtins.js';
import type { Load, LoadOf, Module } from '../../read/module.js';
import { bindingsOf } from '../../read/usage.js';
import type { ModuleEditor } from '../../rewrite/module-editor.js';

function builtinImportsOf({ loads }: Module): LoadOf<'import'>[] {
  return loads.flatMap((load) => (load.form === 'import' && load.target.kind === 'builtin' ? [load] : []));
}

/** Lets the helpers use a builtin that the file imports as a whole, and follow its way of naming builtins. */
export function noteImportedBuiltins(edits: ModuleEditor): void {
  const loads = builtinImportsOf(edits.module);
  if (loads.length > 0 && !loads.some(({ specifier }) => specifier.startsWith('node:'))) edits.builtinPrefix = '';
  for (const load of loads.filter(({ timing }) => timing !== 'erased')) {
    const whole = bindingsOf(load, edits.syntax.bindings).find(({ imported = 'default' }) => imported === 'default');
    if (whole) edits.wholeBuiltins.set(load.specifier.replace(/^node:/, ''), whole.variable);
  }
}

const compare = (a: string, b: string): number => a.localeCompare(b, 'en');

/** Tells whether the import has found its place in an import of the same builtin, or in a sorted run. */
function place(edits: ModuleEditor, code: string): boolean {
  const { editor, module, text, style } = edits;
  const [, names, specifier] = /^import \{ ?(.*?) ?\} from .(.*).$/.exec(code) ?? [];
  if (names === undefined || specifier === undefined) return false;
  const same = builtinImportsOf(module).find((load) => load.specifier === specifier && load.node.importKind !== 'type');
  const named = same?.node.specifiers.filter(({ type }) => type === T.ImportSpecifier) ?? [];
  const last = named.at(-1);
  if (last && !editor.isReplaced(last.range[0])) {
    const next = named.find((each) => compare(edits.textOf(each), names) > 0);
    const gap = startsLine(text, last.range[0]) ? style.newline + indentationAt(text, last.range[0]) : ' ';
    if (next) editor.insertAfter(next.range[0], `${names},${gap}`);
    else editor.insertAfter(last.range[1], `,${gap}${names}`);
    return true;
  }
  // The first run of packages and builtins, up to a blank line or a comment.
  const run: Load[] = [];
  for (const load of module.loads.filter(({ form }) => form === 'import')) {
    const between = text.slice(run.at(-1)?.node.range[1] ?? load.node.range[0], load.node.range[0]);
    if (isRelative(load.specifier) || !/^(?:\r?\n)?$/.test(between) || !edits.importsInPlace.has(load.node)) break;
    run.push(load);
  }
  const isSorted = run.every((load, index) => compare(run[index - 1]?.specifier ?? '', load.specifier) <= 0);
  const hasOwnGroup = specifier.startsWith('node:') && !run.some((load) => load.specifier.startsWith('node:'));
  const previous = run.findLast((load) => compare(load.specifier, specifier) < 0);
  if (!isSorted || hasOwnGroup || !previous || !endsLine(text, previous.node.range[1])) return false;
  editor.insertAfter(lineEnd(text, previous.node.range[1]), style.newline + code + style.semicolon);
  return true;
}

export function placeAddedImports(edits: ModuleEditor): void {
  const sourceOf = (code: string): string => code.replace(/.* from .(.*).$/, '$1');
  // Only builtins can run in any order.
  const isMovable = (code: string): boolean =>
    code.startsWith('import {') && isInertBuiltin(sourceOf(code).replace(/^node:/, ''));
  const all = edits.topImports.splice(0);
  const builtins = all.filter(isMovable).sort((a, b) => compare(sourceOf(a), sourceOf(b)));
  edits.topImports.push(...builtins.filter((code) => !place(edits, code)), ...all.filter((code) => !isMovable(code)));
}
