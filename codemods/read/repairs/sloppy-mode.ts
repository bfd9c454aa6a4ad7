// Finds reliance on sloppy mode that no repair can remove.

import { DefinitionType, ScopeType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import {
  ancestorsOf,
  callOf,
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
import { problemAsModule } from '../../../src/core/syntax/parse.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';

import { thisProblems } from './sloppy-this.js';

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

/** In sloppy mode, a parameter and its slot in `arguments` are one variable. */
function aliasedWrite(syntax: Syntax, fn: FunctionNode, implicit: Variable): Node | undefined {
  if (!fn.params.every(({ type }) => type === T.Identifier)) return undefined;
  const uses: Node[] = implicit.references.map(({ identifier }) => identifier);
  for (const [index, parameter] of fn.params.entries()) {
    const references = syntax.bindings.variableOf(parameter)?.references ?? [];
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

function* argumentsProblems(syntax: Syntax): Generator<Reason> {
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

/** Block functions that are used outside their block, where only sloppy mode lets them be seen. */
export function escapingBlockFunctions(syntax: Syntax): { declaration: Node; variable: Variable }[] {
  const { bindings } = syntax;
  return syntax.all(T.FunctionDeclaration).flatMap((declaration) => {
    const variable = declaration.id ? bindings.variableOf(declaration.id) : undefined;
    if (!variable || variable.scope.isStrict || variable.scope === variable.scope.variableScope) return [];
    const home = variable.scope.variableScope;
    const hoisted = home.set.get(variable.name);
    const isLexical = hoisted?.defs.some(
      ({ type, parent }) =>
        type === DefinitionType.Parameter || (parent?.type === T.VariableDeclaration && parent.kind !== 'var'),
    );
    const escapes = hoisted
      ? !isLexical && hoisted.references.length > 0
      : home.through.some(({ identifier }) => identifier.name === variable.name);
    return escapes ? [{ declaration, variable }] : [];
  });
}

function* silentVariableWrites({ bindings }: Syntax): Generator<Reason> {
  const constants = ['undefined', 'NaN', 'Infinity'].flatMap((name) => bindings.free.get(name) ?? []);
  const ownNames = bindings.scopes
    .filter((scope) => scope.functionExpressionScope)
    .flatMap((scope) => scope.variables[0]?.references ?? []);
  for (const { identifier } of [...constants, ...ownNames].filter(
    (reference) => reference.isWrite() && !reference.from.isStrict,
  )) {
    yield reasonAt(
      'silent-write',
      identifier,
      `Sloppy mode ignores this write to \`${identifier.name}\`, and a module would throw.`,
    );
  }
}

/** Strict code differs from a module's in only a few ways, and looking for those is quicker than parsing again. */
function isPlainlyValidInModule({ text, bindings: { top, free, scopes }, all }: Syntax): boolean {
  const namesAwait =
    free.has('await') || scopes.some(({ set }) => set.has('await')) || all(T.LabeledStatement).length > 0;
  const isDeclaredTwice = top.variables.some(({ defs }) => defs.length > 1);
  return top.isStrict && !namesAwait && !isDeclaredTwice && all(T.MetaProperty).length === 0 && !/<!--|-->/.test(text);
}

export function* sloppyModeObstacles(syntax: Syntax): Generator<Reason> {
  for (const node of syntax.bindings.freeIdentifiers('eval').filter(callOf)) {
    yield reasonAt('direct-eval', node, 'What `eval` runs can use `require`, `module` and sloppy mode.');
  }
  yield* argumentsProblems(syntax);
  for (const node of syntax.all(T.ReturnStatement).filter((statement) => !enclosingFunction(statement))) {
    yield reasonAt(
      'top-level-return',
      node,
      'An ES module cannot `return`, and this one cannot be turned into an `else`.',
    );
  }
  if (!syntax.hasFlowTypes && !isPlainlyValidInModule(syntax)) {
    const problem = problemAsModule(syntax.text);
    if (problem)
      yield {
        code: 'sloppy-syntax',
        offset: problem.offset,
        message: `It would not parse as an ES module: ${problem.message.replace(/\.$/, '')}.`,
      };
  }
  if (syntax.bindings.top.isStrict) return;
  for (const { declaration, variable } of escapingBlockFunctions(syntax)) {
    yield reasonAt(
      'sloppy-syntax',
      declaration,
      `\`${variable.name}\` is used outside its block, where strict mode hides it.`,
    );
  }
  yield* thisProblems(syntax);
  yield* silentVariableWrites(syntax);
}
