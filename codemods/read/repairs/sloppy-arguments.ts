// In sloppy mode, a parameter and its slot in `arguments` are one variable. In strict mode they are two.

import { DefinitionType, ScopeType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import {
  ancestorsOf,
  assignmentTo,
  contains,
  enclosingFunction,
  type FunctionNode,
  isFunction,
  isWritten,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';
import { endsLine, indentationAt } from '../../../src/core/text/lines.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';

import type { RepairContext } from './repaired-source.js';

/** Where a counter starts, if it only ever counts up from a number. */
function lowestValueOf({ bindings }: Syntax, index: Node): number {
  const writes = (bindings.variableOf(index)?.references ?? []).filter((reference) => reference.isWrite());
  const starts = writes.map(({ identifier: { parent }, writeExpr }) => {
    if (parent.type === T.UpdateExpression) return parent.operator === '++' ? Infinity : 0;
    const isPlain =
      parent.type === T.VariableDeclarator || (parent.type === T.AssignmentExpression && parent.operator === '=');
    return isPlain && writeExpr?.type === T.Literal && typeof writeExpr.value === 'number' ? writeExpr.value : 0;
  });
  const isParameter = bindings.variableOf(index)?.defs[0]?.type === DefinitionType.Parameter;
  return isParameter || !starts.some(Number.isFinite) ? 0 : Math.min(...starts);
}

/** The first index of `arguments` that this use of it can see. */
function firstIndexSeen(syntax: Syntax, use: Node): number {
  const member = memberOf(use);
  if (member)
    return propertyName(member) === 'length'
      ? Infinity
      : Number(propertyName(member)) || lowestValueOf(syntax, member.property);
  const call = use.parent;
  if (call?.type !== T.CallExpression || call.arguments[0] !== use || call.callee.type !== T.MemberExpression) return 0;
  const from = call.arguments[1];
  return lastName(call.callee.object) === 'slice' && from?.type === T.Literal ? Number(from.value) || 0 : 0;
}

function mayRunBefore(first: Node, second: Node, fn: Node): boolean {
  const repeats = (node: Node): boolean =>
    /^(?:For|While|DoWhile)/.test(node.type) && contains(fn, node) && contains(node, second);
  // In `a = f(arguments)` the write comes last.
  const end = first.parent?.range[1] ?? first.range[1];
  return end <= second.range[0] || enclosingFunction(first) !== fn || [...ancestorsOf(first)].some(repeats);
}

function copyOf(index: number, name: string): string {
  return `if (arguments.length > ${index}) arguments[${index}] = ${name}`;
}

/** A write that changes both, where the other is read afterwards. */
function aliasedWrite(syntax: Syntax, fn: FunctionNode, implicit: Variable): Node | undefined {
  if (!fn.params.every(({ type }) => type === T.Identifier)) return undefined;
  for (const [index, parameter] of fn.params.entries()) {
    const copy = copyOf(index, lastName(parameter) ?? '');
    const uses = implicit.references
      .map(({ identifier }): Node => identifier)
      .filter(({ range }) => !syntax.text.startsWith(copy, range[0] - copy.lastIndexOf('arguments[')));
    const isCopied = (node: Node): boolean => {
      const statement = assignmentTo(node)?.parent;
      const isInBlock = statement?.type === T.ExpressionStatement && statement.parent.type === T.BlockStatement;
      return isInBlock && syntax.text.startsWith(copy, skipTrivia(syntax.text, statement.range[1]));
    };
    const references = (syntax.bindings.variableOf(parameter)?.references ?? []).filter(
      ({ identifier }) => !isCopied(identifier),
    );
    for (const use of uses.filter((each) => firstIndexSeen(syntax, each) <= index)) {
      const slot = memberOf(use);
      const key = slot && propertyName(slot);
      if (key !== undefined && key !== String(index)) continue;
      const write = references.find((reference) => reference.isWrite() && mayRunBefore(reference.identifier, use, fn));
      if (write) return write.identifier;
      const isMutated = slot ? isWritten(slot) : isMutatingCall(use);
      if (
        isMutated &&
        references.some((reference) => reference.isRead() && mayRunBefore(slot ?? use, reference.identifier, fn))
      )
        return use;
    }
  }
  return undefined;
}

function isMutatingCall({ parent: call }: Node): boolean {
  if (call?.type !== T.CallExpression || call.callee.type !== T.MemberExpression) return false;
  return /^(?:shift|unshift|splice|reverse|sort)$/.test(lastName(call.callee.object) ?? '');
}

export function* argumentsProblems(syntax: Syntax): Generator<Reason> {
  for (const scope of syntax.bindings.scopes) {
    const implicit = scope.type === ScopeType.function ? scope.set.get('arguments') : undefined;
    const [first] = implicit?.references ?? [];
    if (!implicit || !first || implicit.defs.length > 0) continue;
    const { block } = scope;
    if (!isFunction(block)) {
      yield reasonAt('sloppy-arguments', first.identifier, 'It reads the `arguments` of Node’s module wrapper.');
    } else if (!scope.isStrict) {
      const callee = implicit.references.find(
        ({ identifier }) => lastName(memberOf(identifier) ?? identifier) === 'callee',
      );
      if (callee) yield reasonAt('sloppy-arguments', callee.identifier, '`arguments.callee` throws in strict mode.');
      const write = aliasedWrite(syntax, block, implicit);
      if (write)
        yield reasonAt(
          'sloppy-arguments',
          write,
          'This write changes both a parameter and `arguments`, which strict mode keeps apart.',
        );
    }
  }
}

/** Writes out what sloppy mode did by itself: a parameter's new value goes into `arguments` too. */
export function copyToArguments({ syntax, editor, style }: RepairContext): void {
  for (const { type, isStrict, block, set } of syntax.bindings.top.isStrict ? [] : syntax.bindings.scopes) {
    const implicit = type === ScopeType.function && !isStrict ? set.get('arguments') : undefined;
    if (!implicit || implicit.defs.length > 0 || !isFunction(block)) continue;
    const write = aliasedWrite(syntax, block, implicit);
    const statement = write && assignmentTo(write)?.parent;
    if (write?.type !== T.Identifier || statement?.type !== T.ExpressionStatement) continue;
    const [start, end] = statement.range;
    const isAlone = statement.parent.type === T.BlockStatement && endsLine(syntax.text, end);
    if (!isAlone || enclosingFunction(write) !== block) continue;
    const index = block.params.findIndex((parameter) => lastName(parameter) === write.name);
    const semicolon = syntax.text[end - 1] === ';' ? ';' : '';
    editor.insertAfter(end, style.newline + indentationAt(syntax.text, start) + copyOf(index, write.name) + semicolon);
  }
}
