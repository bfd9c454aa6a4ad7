import { AST_TOKEN_TYPES, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

/** An import with the comments that move when it does. */
export interface MovableImport {
  node: TSESTree.ImportDeclaration;
  start: number;
  end: number;
}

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

function isRegionDirective({ type, value }: TSESTree.Comment): boolean {
  return REGION_DIRECTIVE.test(value) || (type === AST_TOKEN_TYPES.Block && GLOBALS_DIRECTIVE.test(value));
}

/** The comments that start on the line where `last` ends. */
function trailingComments(last: TSESTree.Token, sourceCode: SourceCode): TSESTree.Comment[] {
  return sourceCode.getCommentsAfter(last).filter(({ loc }) => loc.start.line === last.loc.end.line);
}

/** Of the comments above a run, those that are about its first import rather than about the file or the run. */
function withoutHeader(comments: TSESTree.Comment[], node: TSESTree.Node, isFileTop: boolean): TSESTree.Comment[] {
  const standsApart = comments.findLastIndex(
    ({ loc }, index) => (comments[index + 1] ?? node).loc.start.line > loc.end.line + 1,
  );
  const attached = comments.slice(standsApart + 1);
  const opensFile = isFileTop && standsApart === -1;
  const isNotice = ({ type, value }: TSESTree.Comment): boolean =>
    FILE_NOTICE.test(value) ||
    (opensFile && type === AST_TOKEN_TYPES.Block && (value.startsWith('*') || value.includes('\n')));

  const last = attached.findLastIndex((comment) => isNotice(comment) && !LINE_DIRECTIVE.test(comment.value));
  const notice = attached[last];
  if (!notice || !isFileTop) return attached;
  const rest = attached.slice(last + 1);
  if (notice.type === AST_TOKEN_TYPES.Block) return rest;
  // A notice written as `//` lines goes on after the line that gives it away.
  const directive = rest.findIndex(({ value }) => LINE_DIRECTIVE.test(value));
  return directive === -1 ? [] : rest.slice(directive);
}

/** In code without semicolons, one that guards the next line is parsed as the end of the import. */
function lastOwnToken(node: TSESTree.Node, sourceCode: SourceCode): TSESTree.Token | undefined {
  const [before, last] = sourceCode.getLastTokens(node, 2);
  return last?.value === ';' && last.loc.start.line !== before?.loc.end.line ? before : last;
}

/**
 * Splits imports into the runs within which they may be reordered. A run ends at a side-effect import, at any other
 * code, and at a comment that switches something on or off.
 */
export function findImportRuns(imports: TSESTree.ImportDeclaration[], sourceCode: SourceCode): MovableImport[][] {
  const runs: MovableImport[][] = [];
  for (const node of imports) {
    const last = lastOwnToken(node, sourceCode);
    if (!last || (node.specifiers.length === 0 && node.importKind !== 'type')) continue;

    const tokenBefore = sourceCode.getTokenBefore(node);
    const above = sourceCode.getCommentsBefore(node).filter(({ loc }) => loc.start.line !== tokenBefore?.loc.end.line);
    const barrier = above.findLastIndex((comment) => isShebang(comment, sourceCode) || isRegionDirective(comment));
    const comments = above.slice(barrier + 1);
    const end = (trailingComments(last, sourceCode).at(-1) ?? last).range[1];

    const run = runs.at(-1);
    const previous = run?.at(-1);
    const start = (comments[0] ?? node).range[0];
    if (run && previous && sourceCode.text.slice(previous.end, start).trim() === '') {
      run.push({ node, start, end });
    } else {
      const own = withoutHeader(comments, node, node === imports[0]);
      runs.push([{ node, start: (own[0] ?? node).range[0], end }]);
    }
  }
  return runs;
}
