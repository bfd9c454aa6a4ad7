import { AST_TOKEN_TYPES, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isRegionDirective, trailingComments } from './comments.js';

type SourceCode = Readonly<TSESLint.SourceCode>;

/** The two stretches of text that move with a name. Its comma, which lies between them, stays. */
interface Slot {
  name: TSESTree.Range;
  remarks: TSESTree.Range;
}

function slotsOnOwnLines(names: TSESTree.Node[], sourceCode: SourceCode): Slot[] | undefined {
  const slots: Slot[] = [];
  for (const name of names) {
    const [before, after] = [sourceCode.getTokenBefore(name), sourceCode.getTokenAfter(name)];
    const last = after?.value === ',' ? after : sourceCode.getLastToken(name);
    if (!before || !last || before.loc.end.line === name.loc.start.line) return undefined;
    const remarks = trailingComments(last, sourceCode).at(-1) ?? last;
    if (sourceCode.getTokenAfter(remarks, { includeComments: true })?.loc.start.line === remarks.loc.end.line)
      return undefined;
    const above = sourceCode.getCommentsBefore(name).find(({ loc }) => loc.start.line !== before.loc.end.line);
    slots.push({ name: [(above ?? name).range[0], name.range[1]], remarks: [last.range[1], remarks.range[1]] });
  }
  return slots;
}

function slotsInline(names: TSESTree.Node[], sourceCode: SourceCode): Slot[] | undefined {
  const slots: Slot[] = [];
  for (const name of names) {
    const [before, after] = [sourceCode.getCommentsBefore(name), sourceCode.getCommentsAfter(name)];
    // Among several names on a line, nothing tells which one a `//` comment is about.
    if ([...before, ...after].some(({ type }) => type === AST_TOKEN_TYPES.Line)) return undefined;
    const end = (after.at(-1) ?? name).range[1];
    slots.push({ name: [(before[0] ?? name).range[0], end], remarks: [end, end] });
  }
  return slots;
}

/** Rewrites a list in braces as `sorted`, each name with its comments. Null where the comments leave a doubt. */
export function reorderNames(
  names: TSESTree.Node[],
  sorted: TSESTree.Node[],
  sourceCode: SourceCode,
): TSESLint.RuleFix | null {
  const statement = names[0]?.parent;
  if (!statement || sourceCode.getCommentsInside(statement).some(isRegionDirective)) return null;
  const slots = slotsOnOwnLines(names, sourceCode) ?? slotsInline(names, sourceCode);
  const start = slots?.[0]?.name[0];
  if (!slots || start === undefined) return null;

  const source = sourceCode.text;
  let [text, end] = ['', start];
  for (const [index, { name, remarks }] of slots.entries()) {
    const arriving = slots[names.indexOf(sorted[index] ?? statement)] ?? { name, remarks };
    text += source.slice(end, name[0]) + source.slice(...arriving.name);
    text += source.slice(name[1], remarks[0]) + source.slice(...arriving.remarks);
    end = remarks[1];
  }
  return { range: [start, end], text };
}
