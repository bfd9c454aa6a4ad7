// Puts the body of a function in place of the statement that calls it.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { finalReturnOf } from '../../../src/core/patterns/iife.js';
import {
  type FunctionNode,
  isClass,
  isFunction,
  isUseStrict,
  lastName,
  type Node,
  ownReturns,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';
import { indentationAt, type Range, startsLine } from '../../../src/core/text/lines.js';
import { dedent } from '../../../src/core/text/reindent.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';

export interface Lift {
  statement: Node;
  fn: FunctionNode;
  /** Statements to put first, with no semicolons. */
  declarations: string[];
  /** What takes the place of `return `. Without it, the value is dropped. */
  result?: string;
}

/** Without semicolons, a line that starts with one of these continues the line above. */
export const CONTINUES = /^[([`+\-/]/;

export function resultOf(fn: FunctionNode): Node | undefined {
  return fn.body.type === T.BlockStatement ? (finalReturnOf(fn)?.argument ?? undefined) : fn.body;
}

export function returnsEarly(fn: FunctionNode): boolean {
  return ownReturns(fn).some((statement) => statement !== finalReturnOf(fn));
}

/** What the function declares itself, parameters included. */
export function variablesOf({ bindings }: Syntax, fn: FunctionNode): Variable[] {
  return bindings.scopeAt(fn.body).variables.filter(({ defs }) => defs.length > 0);
}

export function isOpenEnded(text: string, statement: Node | undefined): boolean {
  return (
    statement !== undefined &&
    /^(?:Expression|Variable|Return|Throw)/.test(statement.type) &&
    text[statement.range[1] - 1] !== ';'
  );
}

/** The statement's range with the leading `;` of `;(function () {…})()`, unless that is still needed. */
function outerRange({ text, program }: Syntax, statement: Node, startsHazard: boolean): Range {
  const [start, end] = statement.range;
  const previous = program.body[program.body.findIndex((each) => each === statement) - 1];
  const hasGuard = text[start - 1] === ';' && startsLine(text, start - 1) && previous?.range[1] === start;
  return [hasGuard && !startsHazard ? start - 1 : start, end];
}

function isInert(value: Node): boolean {
  return value.type === T.Identifier || value.type === T.Literal;
}

/** The comments in the part of the statement that is removed, such as those in a list of dependencies. */
export function commentsAround({ comments, text }: Syntax, statement: Node, kept: Node): string[] {
  const isLost = ({ start }: { start: number }): boolean =>
    start > statement.range[0] && start < statement.range[1] && (start < kept.range[0] || start >= kept.range[1]);
  return comments.filter(isLost).map(({ start, end }) => text.slice(start, end));
}

/** Whether the value would mean something else after `result` than it did after `return`. */
function needsParentheses({ text, bindings }: Syntax, value: Node, result: string, hasParentheses: boolean): boolean {
  if (hasParentheses) return false;
  if (value.type === T.SequenceExpression) return result !== '';
  const code = text.slice(...value.range);
  if (!/^(?:async\s+)?(?:function|class)\b/.test(code)) return result === '' && code.startsWith('{');
  if (!result.startsWith('export')) return result === '';
  // `export default function open() {}` declares `open` for the whole file.
  const name = 'id' in value && value.id ? lastName(value.id) : undefined;
  const isTaken =
    name !== undefined &&
    (bindings.free.has(name) || bindings.top.set.has(name) || bindings.isShadowed(name, value.parent ?? value));
  return isTaken || !(isFunction(value) || isClass(value));
}

function replaceReturn(syntax: Syntax, editor: TextEditor, exit: Node, value: Node, result: string): void {
  const start = skipTrivia(syntax.text, exit.range[0] + 'return'.length);
  const wraps = needsParentheses(syntax, value, result, start < value.range[0]);
  editor.replace([exit.range[0], start], result + (wraps ? '(' : ''));
  const isDeclaration =
    result.startsWith('export') && start === value.range[0] && (value.type === T.FunctionExpression || isClass(value));
  if (wraps) editor.insertAfter(value.range[1], ')');
  else if (isDeclaration) editor.remove([value.range[1], exit.range[1]]);
}

export function lift({ syntax, editor, style }: RepairContext, { statement, fn, declarations, result }: Lift): void {
  const { text } = syntax;
  const { body } = fn;
  const indentation = startsLine(text, statement.range[0]) ? indentationAt(text, statement.range[0]) : '';
  const lineBreak = style.newline + indentation;
  const opening = declarations
    .map((each) => (/^\/[/*]/.test(each) ? each : each + style.semicolon) + lineBreak)
    .join('');
  if (body.type !== T.BlockStatement) {
    const wraps = needsParentheses(syntax, body, result ?? '', false);
    editor.replace([statement.range[0], body.range[0]], opening + (result ?? '') + (wraps ? '(' : ''));
    editor.replace([body.range[1], statement.range[1]], (wraps ? ')' : '') + style.semicolon);
    return;
  }

  const exit = finalReturnOf(fn);
  const isDropped = (each: Node): boolean =>
    isUseStrict(each) || (each === exit && (!exit.argument || (result === undefined && isInert(exit.argument))));
  const kept = body.body.filter((each) => !isDropped(each));
  const comments = syntax.comments.filter(({ start }) => start > body.range[0] && start < body.range[1]);
  const parts = [...kept.map(({ range }) => range), ...comments.map(({ start, end }) => [start, end] as const)];
  if (parts.length === 0) {
    if (opening) editor.replace(statement.range, opening.trimEnd());
    else editor.removeStatement(outerRange(syntax, statement, false));
    return;
  }
  const start = parts.reduce((least, [from]) => Math.min(least, from), Infinity);
  const end = parts.reduce((most, [, to]) => Math.max(most, to), 0);
  const [first, last] = [kept[0], kept.at(-1)];
  const startsHazard = first !== undefined && CONTINUES.test(text.charAt(first.range[0]));
  const [outerStart, outerEnd] = outerRange(syntax, statement, startsHazard);
  const isMultiline = text.slice(...body.range).includes('\n');
  editor.replace([outerStart, start], opening && opening.trimEnd() + (isMultiline ? style.newline : '') + lineBreak);
  const after = text.slice(outerEnd, skipTrivia(text, outerEnd) + 1);
  const endsInComment = end !== last?.range[1] && after.trim() !== '' && !after.includes('\n');
  editor.replace([end, outerEnd], endsInComment ? lineBreak : '');
  if (
    last &&
    isOpenEnded(text, last) &&
    (CONTINUES.test(after.slice(-1)) || (!after.includes('\n') && after.trim() !== ''))
  )
    editor.insertAfter(last.range[1], ';');

  for (const each of body.body)
    if (isDropped(each) && each.range[0] > start && each.range[1] < end) editor.removeStatement(each.range);
  if (exit?.argument && !isDropped(exit)) {
    replaceReturn(syntax, editor, exit, exit.argument, result ?? '');
  }
  const model = parts.find(([from]) => startsLine(text, from))?.[0];
  const extra = model === undefined ? '' : indentationAt(text, model).slice(indentation.length);
  if (extra) dedent(editor, body, [start + 1, end], extra);
}

/** Turns the wrapper into a function declaration and a call, for a body that cannot move to the top level. */
export function nameFunction(
  { syntax, editor, style }: RepairContext,
  { statement, fn, result = '' }: Lift,
  name: string,
  parameters: string[],
  values: string[],
): void {
  const { text } = syntax;
  const lineBreak =
    style.newline + (startsLine(text, statement.range[0]) ? indentationAt(text, statement.range[0]) : '');
  const [start, end] = outerRange(syntax, statement, false);
  editor.replace([start, fn.body.range[0]], `function ${name}(${parameters.join(', ')}) `);
  editor.replace(
    [fn.body.range[1], end],
    `${style.newline}${lineBreak}${result}${name}(${values.join(', ')})${style.semicolon}`,
  );
  for (const directive of fn.body.type === T.BlockStatement ? fn.body.body.filter(isUseStrict) : [])
    editor.removeStatement(directive.range);
}
