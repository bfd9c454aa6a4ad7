import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { importTypeSource } from '../../src/core/syntax/import-type.js';
import { staticString } from '../../src/core/syntax/static-string.js';

import { moduleStatements } from './module-statements.js';

/** `importNode` is the statement, `import()` or import type that has the specifier. */
type Visit = (node: TSESTree.Node, specifier: string, importNode: TSESTree.Node) => void;

/** Calls `visit` for each specifier that is written as one plain string. */
export function specifierListener(visit: Visit): TSESLint.RuleListener {
  const visitCall = (node: TSESTree.Node | undefined, importNode: TSESTree.Node): void => {
    const specifier = node?.type === T.BinaryExpression ? undefined : staticString(node);
    if (node && specifier !== undefined) visit(node, specifier, importNode);
  };
  return {
    ImportExpression(node) {
      visitCall(node.source, node);
    },
    TSImportType(node) {
      visitCall(importTypeSource(node), node);
    },
    'Program:exit'(program) {
      const { imports, exports } = moduleStatements(program);
      for (const node of imports) visit(node.source, node.source.value, node);
      for (const node of exports) if (node.source) visit(node.source, node.source.value, node);
    },
  };
}

/** A fix that writes another specifier in the quotes that `node` has. */
export function respell(node: TSESTree.Node, specifier: string, text: string): TSESLint.RuleFix {
  const quote = text.charAt(node.range[0]);
  const escaped = specifier.replaceAll(/[\\'"`]|\$\{/g, (special) =>
    special === '\\' || special === quote || (special === '${' && quote === '`') ? `\\${special}` : special,
  );
  return { range: node.range, text: quote + escaped + quote };
}
