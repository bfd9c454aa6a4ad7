import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isTypeOnly, sourceOf } from '../src/core/graph/module-requests.js';
import { dottedName, isDirective } from '../src/core/syntax/nodes.js';
import { endsLine, indentationAt } from '../src/core/text/lines.js';
import { compilesToRequire } from '../src/core/typescript/output.js';

import { commentsAbove, endWithComments, startWithComments } from './support/comments.js';
import { createRule } from './support/create-rule.js';
import { lintedFile } from './support/linted-file.js';
import { moduleStatements } from './support/module-statements.js';
import { combine, hasBarrier, newlineNear, removeStatement, statementBlocks } from './support/move-statements.js';

/** Test runners hoist these calls above the imports, so they may be written there. */
const HOISTED_CALL = /^(?:vi|vitest|jest)\.(?:mock|unmock|hoisted|enableAutomock|disableAutomock)$/;

function isHoistedCall(node: TSESTree.Node): boolean {
  let value: TSESTree.Node | null | undefined;
  if (node.type === T.ExpressionStatement) value = node.expression;
  else if (node.type === T.VariableDeclaration) value = node.declarations[0].init;
  if (value?.type === T.AwaitExpression) value = value.argument;
  return value?.type === T.CallExpression && HOISTED_CALL.test(dottedName(value.callee) ?? '');
}

function isCode(node: TSESTree.Node): boolean {
  if (sourceOf(node) || node.type === T.TSImportEqualsDeclaration || node.type === T.EmptyStatement) return false;
  return !isDirective(node) && !isHoistedCall(node);
}

export const importsFirst = createRule<[], 'late' | 'lateAndOrdered' | 'move'>({
  name: 'imports-first',
  meta: {
    type: 'suggestion',
    docs: { description: 'Require imports to come before other code', recommended: true },
    fixable: 'code',
    hasSuggestions: true,
    schema: [],
    messages: {
      late: 'This import runs before the code above it, wherever it is written. Move it to the top, so that the file reads as it runs.',
      lateAndOrdered:
        'This import comes after other code. It compiles to `require` and runs in its place, but as an ES module it would run first. Move it to the top if that is harmless.',
      move: 'Move the imports to the top.',
    },
  },
  create(context) {
    const { sourceCode } = context;
    const { text } = sourceCode;

    /** `moved` keep their order, since that is the order in which their modules run. */
    const moveUp = (
      block: TSESTree.Node[],
      firstCode: TSESTree.Node,
      moved: TSESTree.Node[],
    ): TSESLint.RuleFix | null => {
      const ranges = moved.map((node): TSESTree.Range => [
        (commentsAbove(node, sourceCode)[0] ?? node).range[0],
        endWithComments(node, sourceCode),
      ]);
      const newline = newlineNear(text, firstCode.range[0]);
      const lineBreak = newline + indentationAt(text, firstCode.range[0]);
      const lines = ranges.map((range) => text.slice(...range)).join(lineBreak);
      const removals = moved.map((node, index) => removeStatement(sourceCode, node, ranges[index] ?? node.range));

      const above = block[block.indexOf(firstCode) - 1];
      if (!above) {
        const start = startWithComments(firstCode, sourceCode, true);
        return combine([{ range: [start, start], text: lines + newline + lineBreak }, ...removals], text);
      }
      const end = endWithComments(above, sourceCode);
      const gap = isDirective(above) ? newline + lineBreak : lineBreak;
      return combine(
        [{ range: [end, end], text: gap + lines + (endsLine(text, end) ? '' : newline) }, ...removals],
        text,
      );
    };

    const checkBlock = (block: TSESTree.Node[]): void => {
      const last = block.findLast(({ type }) => type === T.ImportDeclaration);
      const head = last ? block.slice(0, block.indexOf(last) + 1) : [];
      const firstCode = head.find(isCode);
      if (!last || !firstCode) return;

      const moved = head.slice(head.indexOf(firstCode)).filter((node) => sourceOf(node));
      const isStuck = hasBarrier(sourceCode, block, block[block.indexOf(firstCode) - 1] ?? firstCode, last);
      const edit = isStuck ? null : moveUp(block, firstCode, moved);
      const fix = (): TSESLint.RuleFix | null => edit;
      const { file, layout } = lintedFile(context);
      // `import a = require('a')` runs in its place even in an ES module.
      const runsInPlace = (node: TSESTree.Node): boolean =>
        !isTypeOnly(node) && (compilesToRequire(layout, file, 'static') || node.type === T.TSImportEqualsDeclaration);
      const changesOrder = moved.some(runsInPlace);

      for (const node of moved) {
        if (node.type !== T.ImportDeclaration) continue;
        if (changesOrder) context.report({ node, messageId: 'lateAndOrdered', suggest: [{ messageId: 'move', fix }] });
        else context.report({ node, messageId: 'late', fix });
      }
    };

    return {
      'Program:exit'(program) {
        const { imports } = moduleStatements(program);
        if (imports.every((node, index) => node === program.body[index])) return;
        statementBlocks(sourceCode, context.filename).forEach(checkBlock);
      },
    };
  },
});
