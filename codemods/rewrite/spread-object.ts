// Turns the members of an exported object into exports of their own. The browser planner uses this too.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { aliased } from '../../src/core/syntax/module-syntax.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import { afterOperator, skipTrivia } from '../../src/core/syntax/tokens.js';
import { indentationAt, lineStart } from '../../src/core/text/lines.js';
import { dedent } from '../../src/core/text/reindent.js';

import type { SyntaxEditor } from './module-editor.js';

export interface ObjectMember {
  name: string;
  /** `key: value`, `key() {}` or `object.key = value`. */
  node: TSESTree.Property | TSESTree.AssignmentExpression;
  /** The variable that the value is. Undefined where the value is written out. */
  variable: Variable | undefined;
}

export function valueOfMember({ node }: ObjectMember): Node {
  return node.type === T.Property ? node.value : node.right;
}

export function specifierOfMember({ name, variable }: ObjectMember): string {
  return aliased(variable?.name ?? name, name);
}

/** Rewrites the start of a member as that of an exported declaration. Returns whether it needs a semicolon. */
export function declareMember({ editor, text }: SyntaxEditor, member: ObjectMember): boolean {
  const { name, node } = member;
  const value = valueOfMember(member);
  const [start, keyEnd] = [node.range[0], (node.type === T.Property ? node.key : node.left).range[1]];
  const isMethod = node.type === T.Property && node.method;
  const valueStart = isMethod ? keyEnd : afterOperator(text, keyEnd);
  const isDeclarable =
    value.type === T.FunctionExpression &&
    (isMethod ||
      (text.slice(valueStart, value.range[0]).trim() === '' &&
        !value.typeParameters &&
        (value.id?.name ?? name) === name));
  if (!isDeclarable) {
    editor.replace([start, valueStart], `export const ${name} = `);
    return true;
  }
  const parameters = isMethod ? keyEnd : text.indexOf('(', value.id?.range[1] ?? value.range[0]);
  editor.replace(
    [start, parameters],
    `export ${value.async ? 'async ' : ''}function${value.generator ? '*' : ''} ${name}`,
  );
  return false;
}

/** The white space and comments between a property and `end`, without the comma. */
function gapAfter(text: string, start: number, end: number): string {
  const comma = skipTrivia(text, start);
  return text[comma] === ',' ? text.slice(start, comma) + text.slice(comma + 1, end) : text.slice(start, end);
}

/**
 * Replaces the statement that holds an object literal with exports: `export { a, b }` if every member is a variable, or
 * else one statement for each. `isExported` tells the variables that the module exports already.
 */
export function spreadObject(
  edits: SyntaxEditor,
  statement: Node,
  object: TSESTree.ObjectExpression,
  members: ObjectMember[],
  isExported: (member: ObjectMember) => boolean = () => false,
): void {
  const { editor, text, style } = edits;
  if (members.every(({ variable }) => variable)) {
    editor.replace([statement.range[0], object.range[0]], 'export ');
    for (const member of members) editor.replace(member.node.range, specifierOfMember(member));
    return;
  }

  let previous: Node | undefined;
  for (const member of members) {
    const { node } = member;
    const [start, end] = node.range;
    const gap = gapAfter(text, previous?.range[1] ?? object.range[0] + 1, start);
    const lines = gap.split(/\r?\n/).map((line) => line.trim().replace(/^\*/, ' *'));
    const trailing = previous && lines.length > 1 ? (lines.shift() ?? '') : '';
    const isSpaced = [previous ?? node, node].some((each) => edits.textOf(each).includes('\n')) || /\n\s*\n/.test(gap);
    const separator = previous ? style.newline.repeat(isSpaced ? 2 : 1) : '';
    const comments = lines.map((line) => line && line + style.newline).join('');
    editor.replace(
      [previous?.range[1] ?? statement.range[0], start],
      (trailing && ` ${trailing}`) + separator + comments,
    );

    if (member.variable) {
      editor.replace(node.range, isExported(member) ? '' : edits.lines([`export { ${specifierOfMember(member)} }`]));
    } else {
      if (declareMember(edits, member)) editor.insertAfter(end, style.semicolon);
      // With commas first, the member does not start its line.
      const isOnOwnLine = /^[\s,]*$/.test(text.slice(lineStart(text, start), start));
      if (isOnOwnLine) dedent(editor, node, [start + 1, end], indentationAt(text, start));
    }
    previous = node;
  }
  const end = previous?.range[1] ?? statement.range[0];
  const rest = gapAfter(text, end, object.range[1] - 1).trim();
  editor.replace([end, statement.range[1]], rest && ` ${rest}`);
}
