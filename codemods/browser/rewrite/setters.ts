// An import is read-only, so other scripts assign to a variable through a function of its owner.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { afterOperator } from '../../../src/core/syntax/tokens.js';
import type { GlobalVariable } from '../decide/global.js';
import { definitionsIn } from '../read/analyzed-script.js';
import type { GlobalReference } from '../read/global-uses.js';

import type { GlobalsEditor } from './globals-editor.js';

export function assignThrough(edits: GlobalsEditor, setter: string, name: string, { node }: GlobalReference): void {
  const { text, editor } = edits;
  const write = node.parent;
  if (write?.type === T.UpdateExpression) {
    editor.replace(write.range, `${setter}(${name} ${write.operator.charAt(0)} 1)`);
  } else if (write?.type === T.AssignmentExpression) {
    const operator = write.operator.slice(0, -1);
    const isTight =
      !operator || /^(?:Identifier|Literal|MemberExpression|CallExpression|TemplateLiteral)$/.test(write.right.type);
    editor.replace(
      [
        write.range[0],
        afterOperator(text, node.range[1] + text.slice(node.range[1], write.right.range[0]).indexOf('=')),
      ],
      `${setter}(${operator && `${name} ${operator} `}${isTight ? '' : '('}`,
    );
    editor.insertAfter(write.range[1], isTight ? ')' : '))');
  }
}

export function addSetter(edits: GlobalsEditor, setter: string, { name, importers }: GlobalVariable): void {
  const { style } = edits;
  const usesResult = importers.some((script) =>
    definitionsIn(script, name).some(
      ({ node }) => !/^(?:ExpressionStatement|ForStatement)$/.test(node.parent?.parent?.type ?? ''),
    ),
  );
  const parameter = name === 'value' ? 'next' : 'value';
  const body = usesResult ? `return (${name} = ${parameter})` : `${name} = ${parameter}`;
  const lines = [`export function ${setter}(${parameter}) {`, style.indent + body + style.semicolon, '}'];
  // As one entry, so that a blank line separates the setters.
  edits.footer.push([...edits.footer.splice(0), lines.join(style.newline)].join(edits.paragraphBreak));
}
