import { DefinitionType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isReassigned, soleValueOf } from '../../../src/core/syntax/bindings.js';
import {
  ancestorsOf,
  callOf,
  immediateCallOf,
  isFunction,
  lastName,
  memberOf,
  type Node,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { isSloppy } from '../../read/repairs/sloppy-this.js';

export const GLOBAL_OBJECT_NAMES = ['window', 'self', 'globalThis'];
const DEEPEST = 8;

/** What a function that is called in place gets for one of its parameters. */
function argumentFor(fn: Node, parameter: Node): Node | undefined {
  const call = immediateCallOf(fn);
  const index = isFunction(fn) ? fn.params.findIndex((each) => each === parameter) : -1;
  if (!call || index === -1 || lastName(call.callee) === 'apply') return undefined;
  return call.arguments[callOf(fn) ? index : index + 1];
}

function isGlobalThis(syntax: Syntax, node: Node, depth: number): boolean {
  const owner = [...ancestorsOf(node)].find(
    ({ type }) => type === T.FunctionExpression || type === T.FunctionDeclaration || type === T.ClassBody,
  );
  if (!owner) return syntax.sourceType !== 'module';
  const call = immediateCallOf(owner);
  const receiver = memberOf(owner) && call?.arguments[0];
  if (!call) return false;
  return receiver && !/^(?:null|undefined|void 0)$/.test(syntax.text.slice(...receiver.range))
    ? isGlobalObject(syntax, receiver, depth)
    : isSloppy(syntax, node);
}

/** Whether the expression is `window`, under any of the names that scripts give it. */
export function isGlobalObject(syntax: Syntax, node: Node | undefined, depth = 0): boolean {
  if (!node || depth > DEEPEST) return false;
  const follow = (next: Node | undefined): boolean => isGlobalObject(syntax, next, depth + 1);
  switch (node.type) {
    case T.ThisExpression:
      return isGlobalThis(syntax, node, depth + 1);
    case T.Identifier: {
      const variable = syntax.bindings.variableOf(node);
      if (!variable) return GLOBAL_OBJECT_NAMES.includes(node.name);
      const [definition] = variable.defs;
      if (definition?.type !== DefinitionType.Parameter) return follow(soleValueOf(variable));
      return !isReassigned(variable) && follow(argumentFor(definition.node, definition.name));
    }
    // `typeof self !== 'undefined' ? self : this`, and `(typeof self == 'object' && self) || this`.
    case T.ConditionalExpression:
      return (
        syntax.text.slice(...node.test.range).includes('typeof') && (follow(node.consequent) || follow(node.alternate))
      );
    case T.LogicalExpression:
      return node.operator === '&&'
        ? syntax.text.slice(...node.left.range).includes('typeof') && follow(node.right)
        : follow(node.left);
    default:
      return false;
  }
}
