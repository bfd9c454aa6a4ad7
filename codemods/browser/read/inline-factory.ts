// Replaces a UMD wrapper with the call of its factory, which is all that is left once its guards are folded.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { soleStatementOf, wrapperAt } from '../../../src/core/patterns/iife.js';
import { isReassigned, readsOf } from '../../../src/core/syntax/bindings.js';
import { isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { callOf, isFunction, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Range } from '../../../src/core/text/lines.js';
import { TextEditor } from '../../../src/core/text/text-editor.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';

import { isGlobalObject } from './global-object.js';

/** The only expression in the wrapper's body, ignoring a `global = global || self` before it. */
function dispatchOf({ syntax }: RepairContext, body: Node): Node | undefined {
  const only = body.type === T.BlockStatement ? soleStatementOf(body) : body;
  const expression = only?.type === T.ExpressionStatement ? only.expression : only === body ? body : undefined;
  if (expression?.type !== T.SequenceExpression) return expression;
  const [first, last, third] = expression.expressions;
  return !third &&
    first?.type === T.AssignmentExpression &&
    /\b(?:self|globalThis|window)\b/.test(syntax.text.slice(...first.right.range))
    ? last
    : undefined;
}

export function inlineFactory(context: RepairContext): void {
  const { syntax, editor, style } = context;
  const { text, bindings } = syntax;
  for (const { fn, statement, target, arguments: given } of syntax.program.body.flatMap(
    (each) => wrapperAt(each) ?? [],
  )) {
    const dispatch = target || !given.some(isFunction) ? undefined : dispatchOf(context, fn.body);
    if (!dispatch) continue;
    const inner = new TextEditor(text.slice(...dispatch.range));
    const replace = ([start, end]: Range, code: string): void => {
      inner.replace([start - dispatch.range[0], end - dispatch.range[0]], code);
    };
    const isInlined = fn.params.every((parameter, index) => {
      const [variable, value] = [bindings.variableOf(parameter), given[index]];
      const uses = (variable ? readsOf(variable) : []).filter(({ range }) => range[0] >= dispatch.range[0]);
      if (!variable || !value) return variable !== undefined && uses.length === 0;
      const code = text.slice(...value.range);
      const name = staticString(value);
      if (isGlobalObject(syntax, value)) for (const use of uses) replace(use.range, 'window');
      else if (
        isReassigned(variable) ||
        (uses.length > 1 && name === undefined) ||
        (!isFunction(value) && name === undefined)
      )
        return false;
      else {
        for (const use of uses) {
          const { parent } = use;
          const isKey =
            parent?.type === T.MemberExpression &&
            parent.property === use &&
            name !== undefined &&
            isIdentifierName(name);
          if (isKey) replace([parent.object.range[1], parent.range[1]], `.${name}`);
          else replace(use.range, isFunction(value) && (callOf(use) ?? memberOf(use)) ? `(${code})` : code);
        }
      }
      return true;
    });
    if (isInlined && given.length <= fn.params.length)
      editor.replace(statement.range, inner.toString() + style.semicolon);
  }
}
