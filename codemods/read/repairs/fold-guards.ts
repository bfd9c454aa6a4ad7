// Folds checks such as `typeof module !== 'undefined'`, whose result is known where the file runs today.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { MODULE_VARIABLES, moduleVariableReferences } from '../../../src/core/commonjs/module-variables.js';
import { contains, dottedName, isTested, isWritten, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { withParentheses } from '../../../src/core/syntax/tokens.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { quoted } from '../../../src/core/text/code-style.js';
import { reasonAt } from '../../plan/reasons.js';

import { replaceWithContents } from './blocks.js';
import type { RepairContext } from './repaired-source.js';

/** The result of `typeof` for each name that code checks to find out where it runs. */
export type Environment = ReadonlyMap<string, string>;

const IN_NODE: Environment = new Map([
  ['require', 'function'],
  ['module', 'object'],
  ['exports', 'object'],
  ['module.exports', 'object'],
  ['__dirname', 'string'],
  ['__filename', 'string'],
  ['define', 'undefined'],
  ['define.amd', 'undefined'],
  ['exports.nodeType', 'undefined'],
  ['exports.nodeName', 'undefined'],
  ['module.nodeType', 'undefined'],
]);

/** The `var define = require('amdefine')(module)` of a file that brings its own AMD loader. */
export function amdefineDeclaration(syntax: Syntax): TSESTree.VariableDeclarator | undefined {
  const declarator = syntax.bindings.top.set.get('define')?.defs[0]?.node;
  if (declarator?.type !== T.VariableDeclarator || declarator.init?.type !== T.CallExpression) return undefined;
  const { callee } = declarator.init;
  return callee.type === T.CallExpression && staticString(callee.arguments[0]) === 'amdefine' ? declarator : undefined;
}

/** The expressions whose type is known, with that type. */
function knownTypes(syntax: Syntax, environment: Environment): Map<Node, string> {
  const { bindings } = syntax;
  const references = MODULE_VARIABLES.flatMap((name) => moduleVariableReferences(bindings, name));
  const expressions = [
    ...references,
    ...['define', 'window'].flatMap((name) => bindings.freeIdentifiers(name)),
  ].flatMap((node) => [node, memberOf(node) ?? node]);
  const writes = expressions.filter((node) => isWritten(node) && environment.has(dottedName(node) ?? ''));
  const types = new Map<Node, string>();
  for (const node of expressions) {
    const name = dottedName(node) ?? '';
    const type = environment.get(name);
    const isReplaced = writes.some((write) => dottedName(write) === name && write.range[0] <= node.range[0]);
    if (type !== undefined && !isReplaced) types.set(node, type);
  }
  return types;
}

class Guards {
  readonly types: Map<Node, string>;

  constructor(syntax: Syntax, environment: Environment) {
    this.types = knownTypes(syntax, environment);
  }

  typeofValue(node: Node): string | undefined {
    return node.type === T.UnaryExpression && node.operator === 'typeof' ? this.types.get(node.argument) : undefined;
  }

  /** The truth of a condition, if it is known and evaluating it has no side effect. */
  truthOf(node: Node): boolean | undefined {
    const type = this.types.get(node);
    if (type !== undefined) return type !== 'undefined';
    if (node.type === T.UnaryExpression && node.operator === '!') {
      const truth = this.truthOf(node.argument);
      return truth === undefined ? undefined : !truth;
    }
    if (node.type === T.LogicalExpression && node.operator !== '??') {
      const left = this.truthOf(node.left);
      return left === (node.operator === '&&') ? this.truthOf(node.right) : left;
    }
    if (node.type !== T.BinaryExpression || !/^[!=]==?$/.test(node.operator)) return undefined;
    const equal = this.#areEqual(node.left, node.right) ?? this.#areEqual(node.right, node.left);
    return equal === undefined ? undefined : equal === node.operator.startsWith('=');
  }

  #areEqual(known: Node, other: Node): boolean | undefined {
    const [type, text] = [this.typeofValue(known), staticString(other)];
    if (type !== undefined && text !== undefined) return type === text;
    if (this.types.get(known) !== 'object') return undefined;
    if (other.type === T.Literal && other.raw === 'null') return false;
    return dottedName(known) === 'exports' && dottedName(other) === 'module.exports' && this.types.has(other)
      ? true
      : undefined;
  }
}

/** Whether names that the node declares are used outside it, or would clash there. */
function leaksNames({ bindings }: Syntax, node: Node, kind: 'var' | 'lexical'): boolean {
  const declared = bindings.scopes
    .filter((scope) => (kind === 'var' ? !contains(node, scope.block) : scope.block === node))
    .flatMap((scope) => scope.variables)
    .filter(({ identifiers }) => identifiers.length > 0 && identifiers.every((name) => contains(node, name)));
  if (kind === 'var')
    return declared.some(({ references }) => references.some(({ identifier }) => !contains(node, identifier)));
  const outer = bindings.scopeAt(node);
  return declared.some(
    ({ name }) => outer.set.has(name) || outer.through.some(({ identifier }) => identifier.name === name),
  );
}

function keepOnly({ editor }: RepairContext, node: Node, part: Node): void {
  const [start, end] = withParentheses(editor.original, part.range, node.range);
  editor.remove([node.range[0], start]);
  editor.remove([end, node.range[1]]);
}

function foldIf(context: RepairContext, node: TSESTree.IfStatement, truth: boolean): void {
  const { syntax, editor } = context;
  const [taken, dropped] = truth ? [node.consequent, node.alternate] : [node.alternate, node.consequent];
  const { parent } = node;
  const inList = parent.type === T.Program || parent.type === T.BlockStatement;
  if (dropped && leaksNames(syntax, dropped, 'var')) editor.replace(node.test.range, String(truth));
  else if (taken?.type === T.BlockStatement && inList && !leaksNames(syntax, taken, 'lexical'))
    replaceWithContents(editor, node, taken);
  else if (taken) keepOnly(context, node, taken);
  else if (inList) editor.removeStatement(node.range);
  else if (parent.type === T.IfStatement && parent.alternate === node)
    editor.remove([parent.consequent.range[1], node.range[1]]);
  else editor.replace(node.range, '{}');
}

/** Returns whether it changed anything. */
function fold(context: RepairContext, guards: Guards, node: Node): boolean {
  const { editor, style } = context;
  if (node.type === T.IfStatement || node.type === T.ConditionalExpression) {
    const truth = guards.truthOf(node.test);
    if (truth === undefined) return false;
    if (node.type === T.IfStatement) foldIf(context, node, truth);
    else keepOnly(context, node, truth ? node.consequent : node.alternate);
    return true;
  }
  if (node.type === T.LogicalExpression && node.operator !== '??') {
    const neutral = node.operator === '&&';
    const left = guards.truthOf(node.left);
    if (left === neutral) keepOnly(context, node, node.right);
    else if (left !== undefined) keepOnly(context, node, node.left);
    else if (isTested(node) && guards.truthOf(node.right) === neutral) keepOnly(context, node, node.left);
    else return false;
    return true;
  }
  const truth = node.type === T.BinaryExpression ? guards.truthOf(node) : undefined;
  const type = guards.typeofValue(node);
  if (truth !== undefined) editor.replace(node.range, String(truth));
  else if (type !== undefined) editor.replace(node.range, quoted(type, style.quote));
  return truth !== undefined || type !== undefined;
}

export function foldGuards(context: RepairContext, environment: Environment = IN_NODE): void {
  const { syntax, notes } = context;
  const guards = new Guards(syntax, environment);
  if (
    !syntax.all(T.UnaryExpression).some((node) => guards.typeofValue(node)) &&
    ![...guards.types.keys()].some(isTested)
  )
    return;
  walk(syntax.program, (node) => {
    if (!fold(context, guards, node)) return true;
    const hasOtherBranch =
      node.type === T.IfStatement && (node.alternate !== null || guards.truthOf(node.test) === false);
    if (hasOtherBranch)
      notes.push(
        reasonAt('guard-removed', node, 'A branch for another module system, which was never taken here, is gone.'),
      );
    return false;
  });
}
