// Turns a module's one exported object into named exports, where nobody could tell.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../../src/core/syntax/bindings.js';
import { isBindingName } from '../../../src/core/syntax/identifiers.js';
import {
  enclosingFunction,
  isWritten,
  memberOf,
  type Node,
  ownThisExpressions,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { afterOperator, skipClosingParentheses } from '../../../src/core/syntax/tokens.js';
import {
  endsLine,
  indentationAt,
  isBlankLine,
  lineEnd,
  nextLineStart,
  startsLine,
} from '../../../src/core/text/lines.js';
import { dedent } from '../../../src/core/text/reindent.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';

interface Member {
  name: string;
  value: Node;
  /** The property, or the statement that assigns it. */
  holder: Node;
}

/** An exported object, and the members that it is made of. */
export interface ExportedObject {
  statement: Node;
  members: Member[];
  literal?: TSESTree.ObjectExpression;
  /** For one that is filled in, its declaration and the reads of its members. */
  filled?: { declaration: Node; reads: TSESTree.MemberExpression[] };
}

function literalMembers(literal: TSESTree.ObjectExpression): Member[] | undefined {
  const members = literal.properties.flatMap((holder) => {
    const name = holder.type === T.Property && holder.kind === 'init' ? propertyName(holder) : undefined;
    return name === undefined || holder.type !== T.Property ? [] : [{ name, value: holder.value, holder }];
  });
  return members.length === literal.properties.length ? members : undefined;
}

/** `const exports = {}; exports.a = …; export default exports` */
function filledObject(statement: Node, variable: Variable | undefined): ExportedObject | undefined {
  const declarator = variable?.defs[0]?.node;
  if (
    !variable ||
    declarator?.type !== T.VariableDeclarator ||
    isReassigned(variable) ||
    declarator.parent.declarations.length > 1
  )
    return undefined;
  if (declarator.init?.type !== T.ObjectExpression || declarator.init.properties.length > 0) return undefined;
  const [members, reads]: [Member[], TSESTree.MemberExpression[]] = [[], []];
  for (const use of readsOf(variable).filter(({ parent }) => parent !== statement)) {
    const member = memberOf(use);
    const name = member && propertyName(member);
    if (!member || name === undefined) return undefined;
    const { parent } = member;
    if (!isWritten(member)) reads.push(member);
    else if (
      parent.type === T.AssignmentExpression &&
      parent.operator === '=' &&
      parent.parent.type === T.ExpressionStatement &&
      parent.parent.parent.type === T.Program
    )
      members.push({ name, value: parent.right, holder: parent.parent });
    else return undefined;
  }
  const isSetBy = (read: TSESTree.MemberExpression): boolean =>
    members.some(
      ({ name, holder }) =>
        name === propertyName(read) && (enclosingFunction(read) !== undefined || holder.range[1] < read.range[0]),
    );
  return reads.every(isSetBy) ? { statement, members, filled: { declaration: declarator.parent, reads } } : undefined;
}

/** `name` is `default`, or that of an exported variable. */
export function exportedObject({ program, bindings }: Syntax, name: string): ExportedObject | undefined {
  let statement: Node | undefined;
  let value: Node | null | undefined;
  if (name === 'default') {
    const found = program.body.find((each) => each.type === T.ExportDefaultDeclaration);
    [statement, value] = [found, found?.declaration];
    if (found?.declaration.type === T.Identifier) return filledObject(found, bindings.variableOf(found.declaration));
  } else {
    const variable = bindings.top.set.get(name);
    const declarator = variable?.defs[0]?.node;
    if (
      declarator?.type !== T.VariableDeclarator ||
      variable?.references.length !== 1 ||
      declarator.parent.declarations.length > 1
    )
      return undefined;
    [statement, value] = [declarator.parent.parent, declarator.init];
  }
  const members = value?.type === T.ObjectExpression ? literalMembers(value) : undefined;
  return statement && members && value?.type === T.ObjectExpression
    ? { statement, members, literal: value }
    : undefined;
}

function steadyVariableOf({ bindings }: Syntax, value: Node): Variable | undefined {
  const variable = bindings.variableOf(value);
  return variable && !isReassigned(variable) ? variable : undefined;
}

/** Whether each member can be an export that means the same. */
export function canSpread(syntax: Syntax, { members, filled }: ExportedObject): boolean {
  const { bindings } = syntax;
  const isFit = ({ name, value }: Member): boolean => {
    const variable = steadyVariableOf(syntax, value);
    const declared = variable?.defs[0]?.node;
    const fn = declared?.type === T.VariableDeclarator ? declared.init : (declared ?? value);
    const usesThis =
      (fn?.type === T.FunctionExpression || fn?.type === T.FunctionDeclaration) &&
      ownThisExpressions(fn).length > 0 &&
      !/^[A-Z]/.test(name);
    const isOwnName = value.type === T.FunctionExpression && value.id !== null && value.id.name !== name;
    const isFree = isBindingName(name) && !bindings.top.set.has(name) && !bindings.free.has(name);
    const isReadable = (filled?.reads ?? []).every(
      (read) => propertyName(read) !== name || (!variable && !bindings.isShadowed(name, read)),
    );
    return !usesThis && !isOwnName && isReadable && isBindingName(name) && (isFree || variable !== undefined);
  };
  return (
    members.length > 0 &&
    members.every(isFit) &&
    new Set(members.map(({ name }) => name)).size === members.length &&
    !members.some(({ name }) => name === 'then')
  );
}

/** Whether all that is done with the imported object, also through a plain alias, is to read these members. */
export function onlyReadsMembers(syntax: Syntax, variable: Variable, names: string[], depth = 0): boolean {
  return (
    !isReassigned(variable) &&
    depth < 4 &&
    readsOf(variable).every((read) => {
      const [member, { parent }] = [memberOf(read), read];
      const alias =
        parent?.type === T.VariableDeclarator &&
        parent.id.type === T.Identifier &&
        parent.parent.parent.type !== T.ExportNamedDeclaration
          ? syntax.bindings.variableOf(parent.id)
          : undefined;
      if (alias) return onlyReadsMembers(syntax, alias, names, depth + 1);
      return member !== undefined && !isWritten(member) && names.includes(propertyName(member) ?? '');
    })
  );
}

/** Rewrites the start of a member as that of a declaration, and tells whether it needs a semicolon. */
function declareMember({ syntax: { text }, editor }: RepairContext, { name, value, holder }: Member): boolean {
  const [start] = holder.range;
  if (value.type !== T.FunctionExpression || value.typeParameters) {
    const key =
      holder.type === T.Property
        ? holder.key
        : holder.type === T.ExpressionStatement && holder.expression.type === T.AssignmentExpression
          ? holder.expression.left
          : holder;
    const isShorthand = holder.type === T.Property && holder.shorthand;
    editor.replace([start, isShorthand ? start : afterOperator(text, key.range[1])], `export const ${name} = `);
    return true;
  }
  const parameters = text.indexOf('(', value.id?.range[1] ?? value.range[0]);
  editor.replace(
    [start, parameters],
    `export ${value.async ? 'async ' : ''}function${value.generator ? '*' : ''} ${name}`,
  );
  return false;
}

function specifierFor({ name, value }: Member): string {
  return value.type === T.Identifier && value.name !== name ? `${value.name} as ${name}` : name;
}

function spreadLiteral(
  context: RepairContext,
  { statement, members }: ExportedObject,
  literal: TSESTree.ObjectExpression,
): void {
  const { syntax, editor, style } = context;
  const { text } = syntax;
  if (members.every(({ value }) => steadyVariableOf(syntax, value))) {
    editor.replace([statement.range[0], literal.range[0]], 'export ');
    for (const member of members) editor.replace(member.holder.range, specifierFor(member));
    return;
  }
  const inside = text.slice(literal.range[0] + 1, literal.range[1] - 1);
  const start = literal.range[1] - 1 - inside.trimStart().length;
  const end = literal.range[0] + 1 + inside.trimEnd().length;
  editor.remove([statement.range[0], start]);
  editor.remove([end, statement.range[1]]);
  for (const [index, member] of members.entries()) {
    const isListed = steadyVariableOf(syntax, member.value) !== undefined;
    if (isListed) editor.replace(member.holder.range, `export { ${specifierFor(member)} }`);
    const ending = isListed || declareMember(context, member) ? style.semicolon : '';
    const [, memberEnd] = member.holder.range;
    const comma = skipClosingParentheses(text, memberEnd);
    const next = members[index + 1]?.holder.range[0];
    const sharesLine = next !== undefined && next < lineEnd(text, comma);
    const wantsGap =
      next !== undefined &&
      !sharesLine &&
      endsLine(text, comma + 1) &&
      text.slice(...member.holder.range).includes('\n') &&
      !isBlankLine(text, nextLineStart(text, comma));
    if (sharesLine) editor.replace([comma, next], ending + style.newline);
    else if (text[comma] === ',')
      editor.replace([comma, comma + 1], (startsLine(text, comma) ? ';' : ending) + (wantsGap ? style.newline : ''));
    else editor.insertAfter(memberEnd, ending);
  }
  if (startsLine(text, start)) dedent(editor, literal, [start + 1, end], indentationAt(text, start));
}

export function spread(context: RepairContext, object: ExportedObject): void {
  const { syntax, editor } = context;
  const { statement, members, literal, filled } = object;
  if (literal) spreadLiteral(context, object, literal);
  if (!filled) return;
  editor.removeStatement(filled.declaration.range);
  editor.replace([syntax.text.slice(0, statement.range[0]).trimEnd().length, statement.range[1]], '');
  for (const read of filled.reads) editor.replace(read.range, propertyName(read) ?? '');
  for (const member of members) {
    const [start, end] = member.holder.range;
    if (steadyVariableOf(syntax, member.value))
      editor.replace([start, member.value.range[1]], `export { ${specifierFor(member)} }`);
    else if (!declareMember(context, member)) editor.remove([member.value.range[1], end]);
  }
}
