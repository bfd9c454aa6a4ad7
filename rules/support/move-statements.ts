import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isComponent } from '../../src/core/project/file-kinds.js';
import { endsLine, lineStart, nextLineStart, startsLine } from '../../src/core/text/lines.js';

import { isRegionDirective } from './comments.js';
import { isSvelteScript } from './svelte.js';

type SourceCode = Readonly<TSESLint.SourceCode>;

/** The lists of statements among which an import may move: a module's, a script element's, or a `declare module`'s. */
export function statementBlocks({ ast, text }: SourceCode, filename: string): TSESTree.Node[][] {
  const body: TSESTree.Node[] = ast.body;
  if (filename.endsWith('.svelte')) return body.flatMap((node) => (isSvelteScript(node) ? [node.body] : []));
  const nested = body.flatMap((node) => (node.type === T.TSModuleDeclaration && node.body ? [node.body.body] : []));
  if (!isComponent(filename)) return [body, ...nested];

  // Vue's parser puts the statements of both script elements in one list.
  const cut = body.findIndex(({ range }, index) =>
    text.slice(body[index - 1]?.range[1] ?? range[0], range[0]).includes('</script'),
  );
  return cut === -1 ? [body, ...nested] : [body.slice(0, cut), body.slice(cut), ...nested];
}

/** Whether a comment between two statements switches something on or off, so that nothing should move across. */
export function hasBarrier(
  sourceCode: SourceCode,
  block: TSESTree.Node[],
  from: TSESTree.Node,
  to: TSESTree.Node,
): boolean {
  return block
    .slice(block.indexOf(from) + 1, block.indexOf(to) + 1)
    .some((node) => sourceCode.getCommentsBefore(node).some(isRegionDirective));
}

/** Takes a statement out, along with its line if it has that to itself. `range` may take in its comments. */
export function removeStatement(
  sourceCode: SourceCode,
  node: TSESTree.Node,
  [start, end]: TSESTree.Range,
): TSESLint.RuleFix {
  const { text } = sourceCode;
  // Without the statement between them, `a()` and `[b]` would be read as `a()[b]`.
  const next = end >= node.range[1] ? sourceCode.getTokenAfter(node)?.range[0] : undefined;
  if (next !== undefined && /^(?:[([`+\-/*]|<(?!\/))/.test(text.slice(next, next + 2)))
    return { range: [start, end], text: ';' };
  if (!endsLine(text, end))
    return { range: [start, startsLine(text, start) && text[end] === ' ' ? end + 1 : end], text: '' };
  if (!startsLine(text, start)) return { range: [text[start - 1] === ' ' ? start - 1 : start, end], text: '' };

  const [first, after] = [lineStart(text, start), nextLineStart(text, end)];
  // A blank line on each side would leave two.
  const isAlone =
    /\n[ \t]*\r?\n$/.test(text.slice(Math.max(0, first - 80), first)) && after < text.length && endsLine(text, after);
  return { range: [first, isAlone ? nextLineStart(text, after) : after], text: '' };
}

/** One fix that makes all the edits, so that a single pass of `--fix` is enough. */
export function combine(edits: TSESLint.RuleFix[], text: string): TSESLint.RuleFix | null {
  const sorted = edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1]);
  const start = sorted[0]?.range[0];
  if (start === undefined) return null;
  let [combined, end] = ['', start];
  for (const { range, text: replacement } of sorted) {
    combined += text.slice(end, Math.max(end, range[0])) + replacement;
    end = Math.max(end, range[1]);
  }
  return { range: [start, end], text: combined };
}

/** The line ending in use at `offset`. */
export function newlineNear(text: string, offset: number): string {
  const next = text.indexOf('\n', offset);
  return text[(next === -1 ? text.lastIndexOf('\n') : next) - 1] === '\r' ? '\r\n' : '\n';
}
