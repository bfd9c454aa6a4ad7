import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isTypeOnly } from '../../src/core/graph/module-requests.js';

import { commentsAbove, endWithComments } from './comments.js';

/** An import, or an export that names another module. */
export type SourcedStatement =
  TSESTree.ImportDeclaration | TSESTree.ExportAllDeclaration | TSESTree.ExportNamedDeclarationWithSource;

/** An import with the comments that move when it does. Those above the first of a run are left for `startWithComments`. */
export interface MovableImport {
  node: SourcedStatement;
  start: number;
  end: number;
}

/**
 * Splits imports into the runs within which they may be reordered. A run ends at a side-effect import, at any other
 * code, and at a comment that switches something on or off.
 */
export function findImportRuns(
  statements: SourcedStatement[],
  sourceCode: Readonly<TSESLint.SourceCode>,
): MovableImport[][] {
  const runs: MovableImport[][] = [];
  let run: MovableImport[] = [];
  let previousEnd = -1;
  const followsPrevious = (start: number): boolean =>
    previousEnd !== -1 && sourceCode.text.slice(previousEnd, start).trim() === '';

  for (const node of statements) {
    if (node.type !== T.ExportAllDeclaration && node.specifiers.length === 0 && !isTypeOnly(node)) continue;
    let start = node.range[0];
    if (!followsPrevious(start)) {
      if (previousEnd !== -1) start = (commentsAbove(node, sourceCode)[0] ?? node).range[0];
      if (!followsPrevious(start)) {
        start = node.range[0];
        runs.push((run = []));
      }
    }
    previousEnd = endWithComments(node, sourceCode);
    run.push({ node, start, end: previousEnd });
  }
  return runs;
}
