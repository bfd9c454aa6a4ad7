// Which comments belong to a statement and move with it, and which have to stay where they are.

import { AST_TOKEN_TYPES, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { sourceOf } from '../../src/core/graph/module-requests.js';

type SourceCode = Readonly<TSESLint.SourceCode>;

/** About the next line only, whatever else it says. */
const LINE_DIRECTIVE =
  /^[\s*]*(?:eslint-disable-next-line|@ts-(?:expect-error|ignore)|(?:prettier|biome)-ignore(?![-\w])|\$Flow)/;
/** About the whole file, or all that follows: moving one, or moving code past it, would change what it covers. */
const REGION_DIRECTIVE =
  /^\s*(?:eslint-(?:disable|enable|env)(?![-\w])|eslint\s+\S+\s*:|\/\s*<(?:reference|amd)|#(?:region|endregion|if|else|endif)|(?:prettier|biome)-ignore-(?:start|end|all))|(?:^|[\s*])@(?:ts-(?:no)?check|(?:no)?flow|jsx\w*|format|prettier|(?:jest|vitest)-environment|refresh)\b/;
const GLOBALS_DIRECTIVE = /^\s*(?:globals?|exported|jshint|jslint)\s/;
const FILE_NOTICE =
  /^!|copyright|©|licen[cs]e|SPDX-|@(?:file|fileoverview|module|author|generated|packageDocumentation)\b|do not edit|auto-?generated/i;

const isShebang = ({ range }: TSESTree.Comment, { text }: SourceCode): boolean => text.startsWith('#!', range[0]);

export function isLineDirective({ value }: TSESTree.Comment): boolean {
  return LINE_DIRECTIVE.test(value);
}

export function isRegionDirective({ type, value }: TSESTree.Comment): boolean {
  return REGION_DIRECTIVE.test(value) || (type === AST_TOKEN_TYPES.Block && GLOBALS_DIRECTIVE.test(value));
}

/** The comments that start on the line where `last` ends. */
export function trailingComments(last: TSESTree.Token, sourceCode: SourceCode): TSESTree.Comment[] {
  return sourceCode.getCommentsAfter(last).filter(({ loc }) => loc.start.line === last.loc.end.line);
}

/** Of the comments above a run, those that are about its first import rather than about the file or the run. */
function withoutHeader(comments: TSESTree.Comment[], node: TSESTree.Node, isFileTop: boolean): TSESTree.Comment[] {
  const standsApart = comments.findLastIndex(
    ({ loc }, index) => (comments[index + 1] ?? node).loc.start.line > loc.end.line + 1,
  );
  const attached = comments.slice(standsApart + 1);
  // Above a declaration, such a block is its documentation.
  const opensFile = isFileTop && standsApart === -1 && sourceOf(node) !== undefined;
  const isNotice = ({ type, value }: TSESTree.Comment): boolean =>
    FILE_NOTICE.test(value) ||
    (opensFile && type === AST_TOKEN_TYPES.Block && (value.startsWith('*') || value.includes('\n')));

  const last = attached.findLastIndex((comment) => isNotice(comment) && !isLineDirective(comment));
  const notice = attached[last];
  if (!notice || !isFileTop) return attached;
  const rest = attached.slice(last + 1);
  if (notice.type === AST_TOKEN_TYPES.Block) return rest;
  // A notice written as `//` lines goes on after the line that gives it away.
  const directive = rest.findIndex(isLineDirective);
  return directive === -1 ? [] : rest.slice(directive);
}

/** In code without semicolons, one that guards the next line is parsed as the end of the import. */
function lastOwnToken(node: TSESTree.Node, sourceCode: SourceCode): TSESTree.Token | undefined {
  const [before, last] = sourceCode.getLastTokens(node, 2);
  return last?.value === ';' && last.loc.start.line !== before?.loc.end.line ? before : last;
}

const ENDS_LINE = /[ \t]*(?:\r?\n|$)/y;

/** Where a statement ends, with the comments on its last line. */
export function endWithComments(node: TSESTree.Node, sourceCode: SourceCode): number {
  // Most statements end their line, and then no tokens need be looked at.
  const { text } = sourceCode;
  const [, end] = node.range;
  ENDS_LINE.lastIndex = end;
  const beforeLast = text[end - 2];
  if (ENDS_LINE.test(text) && (text[end - 1] !== ';' || beforeLast === "'" || beforeLast === '"')) return end;
  const last = lastOwnToken(node, sourceCode);
  return last ? (trailingComments(last, sourceCode).at(-1) ?? last).range[1] : end;
}

/** The comments above a statement, as far up as the first that must stay where it is. */
export function commentsAbove(node: TSESTree.Node, sourceCode: SourceCode): TSESTree.Comment[] {
  const comments = sourceCode.getCommentsBefore(node);
  if (comments.length === 0) return comments;
  const tokenBefore = sourceCode.getTokenBefore(node);
  const above = comments.filter(({ loc }) => loc.start.line !== tokenBefore?.loc.end.line);
  return above.slice(
    above.findLastIndex((comment) => isShebang(comment, sourceCode) || isRegionDirective(comment)) + 1,
  );
}

/** Where a statement starts, with the comments that are about it alone. */
export function startWithComments(node: TSESTree.Node, sourceCode: SourceCode, isFileTop: boolean): number {
  const comments = commentsAbove(node, sourceCode);
  return ((comments.length > 0 ? withoutHeader(comments, node, isFileTop)[0] : undefined) ?? node).range[0];
}
