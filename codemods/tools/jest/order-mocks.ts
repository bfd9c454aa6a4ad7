// Babel moved each `jest.mock` to the top of its block. Nothing does that for ES modules, so it is done in the text.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, enclosingFunction, type Node } from '../../../src/core/syntax/nodes.js';
import { indentationAt, lineStart, type Range } from '../../../src/core/text/lines.js';
import { endWithComment, startWithComments } from '../../rewrite/header.js';
import type { SyntaxEditor } from '../../rewrite/module-editor.js';

/** A real module, which has to be imported before it is mocked. */
export interface Actual {
  name: string;
  /** With its quotes. */
  specifier: string;
  declaration: string;
}

export interface MockLayout {
  /** An offset in each call that Babel moved. */
  hoisted: number[];
  /** In the order in which they have to load. */
  actuals: Actual[];
  /** Mocks that Jest used to set up by itself. */
  added: string[];
}

/** The call that follows `jest.doMock` or `jest.dontMock` to do the same for imports. */
function isSecondCall(edits: SyntaxEditor, statement: Node, previous: Node): boolean {
  return (
    /^jest\.(?:do|dont)Mock\(/.test(edits.textOf(previous)) &&
    /^jest\.unstable_(?:unmock|[^]*requireMock)/.test(edits.textOf(statement))
  );
}

function orderBlock(edits: SyntaxEditor, body: Node[], { hoisted, actuals, added }: MockLayout): void {
  const { editor, syntax, style, text } = edits;
  const mocks: Node[] = [];
  for (const [index, statement] of body.entries()) {
    const [previous, [start]] = [body[index - 1], statement.range];
    const isMock =
      isDiscardedCall(statement) && hoisted.some((offset) => start < offset && offset <= start + 'jest'.length);
    if (isMock || (previous && mocks.includes(previous) && isSecondCall(edits, statement, previous)))
      mocks.push(statement);
  }
  const uses = (statement: Node, { name }: Actual): boolean =>
    syntax.bindings.freeIdentifiers(name).some((use) => contains(statement, use));
  const mocksActual = (statement: Node, { specifier }: Actual): boolean =>
    edits.textOf(statement).includes(`unstable_mockModule(${specifier}`);
  const waits = (statement: Node): boolean =>
    syntax
      .all(T.AwaitExpression)
      .some((node) => contains(statement, node) && enclosingFunction(node) === enclosingFunction(statement));
  const first = body.find(
    (each) =>
      !mocks.includes(each) &&
      (waits(each) || actuals.some((actual) => uses(each, actual) || mocksActual(each, actual))),
  );
  const firstUser =
    first ?? body.slice(body.findLastIndex((each) => mocks.includes(each) || each.type === T.ImportDeclaration) + 1)[0];
  const start = firstUser ? lineStart(text, startWithComments(edits, firstUser)) : text.length;
  const rangeOf = (statement: Node): Range => [startWithComments(edits, statement), endWithComment(edits, statement)];
  const moved = new Set<Node>();
  const move = (statement: Node): string => {
    moved.add(statement);
    return text.slice(...rangeOf(statement));
  };
  const needsActual = (statement: Node): boolean => actuals.some((each) => mocksActual(statement, each));
  const lines = [
    ...added.map((code) => edits.lines([code])),
    ...mocks.filter((each) => each.range[0] > start && !needsActual(each)).map(move),
    ...actuals.flatMap((actual) => [
      edits.lines([actual.declaration]),
      ...mocks.filter((each) => mocksActual(each, actual)).map(move),
    ]),
  ];
  for (const statement of mocks.filter((each) => moved.has(each))) editor.removeStatement(rangeOf(statement));
  const indentation = firstUser ? indentationAt(text, firstUser.range[0]) : '';
  const isSpaced = /^\s*$|\{\s*$/.test(text.slice(lineStart(text, Math.max(start - 1, 0)), start));
  if (lines.length > 0)
    editor.insertAfter(
      start,
      (isSpaced || firstUser?.parent?.type !== T.Program ? '' : style.newline) +
        lines.map((line) => indentation + line + style.newline).join('') +
        (firstUser ? style.newline : ''),
    );
}

function isDiscardedCall(statement: Node): boolean {
  return statement.type === T.ExpressionStatement && statement.expression.type === T.CallExpression;
}

export function orderMocks(edits: SyntaxEditor, layout: MockLayout): void {
  orderBlock(edits, edits.syntax.program.body, layout);
  for (const { body } of edits.syntax.all(T.BlockStatement))
    orderBlock(edits, body, { ...layout, actuals: [], added: [] });
}
