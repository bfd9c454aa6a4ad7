import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isTypeOnly } from '../../src/core/graph/module-requests.js';
import { indentationAt, lineStart, startsLine } from '../../src/core/text/lines.js';

import { newlineNear } from './move-statements.js';

type SourceCode = Readonly<TSESLint.SourceCode>;

const insert = (offset: number, text: string): TSESLint.RuleFix => ({ range: [offset, offset], text });

function addNames(kept: TSESTree.ImportDeclaration, names: string[], sourceCode: SourceCode): TSESLint.RuleFix[] {
  const { text } = sourceCode;
  const last = kept.specifiers.at(-1);
  if (!last || names.length === 0) return [];
  const after = sourceCode.getTokenAfter(last);
  if (last.type !== T.ImportSpecifier) {
    // `import a, {} from 'a'`
    const brace = after?.value === ',' ? sourceCode.getTokenAfter(after) : undefined;
    return [
      brace ? insert(brace.range[1], ` ${names.join(', ')} `) : insert(last.range[1], `, { ${names.join(', ')} }`),
    ];
  }

  const hasComma = after?.value === ',';
  const close = hasComma ? sourceCode.getTokenAfter(after) : after;
  if (!close || !startsLine(text, close.range[0]) || !startsLine(text, last.range[0]))
    return [insert(last.range[1], `, ${names.join(', ')}`)];
  const [newline, indent] = [newlineNear(text, last.range[0]), indentationAt(text, last.range[0])];
  const lines = names.map((name) => indent + name).join(`,${newline}`) + (hasComma ? ',' : '') + newline;
  return [insert(last.range[1], hasComma ? '' : ','), insert(lineStart(text, close.range[0]), lines)];
}

/** The edits that add the names of `others` to `kept`, in its layout. None of them is a namespace import. */
export function mergeInto(
  kept: TSESTree.ImportDeclaration,
  others: TSESTree.ImportDeclaration[],
  sourceCode: SourceCode,
): TSESLint.RuleFix[] {
  const edits: TSESLint.RuleFix[] = [];
  const names: string[] = [];
  const brace = sourceCode.getFirstToken(kept, { skip: 1 });
  let canTakeDefault = brace?.value === '{';
  for (const other of others) {
    const prefix = isTypeOnly(other) && !isTypeOnly(kept) ? 'type ' : '';
    for (const specifier of other.specifiers) {
      const written = sourceCode.getText(specifier);
      if (specifier.type === T.ImportSpecifier) {
        names.push(prefix + written);
      } else if (canTakeDefault && brace) {
        edits.push(insert(brace.range[0], `${sourceCode.text[brace.range[0] - 1] === 't' ? ' ' : ''}${written}, `));
        canTakeDefault = false;
      } else {
        names.push(`default as ${written}`);
      }
    }
  }
  return [...edits, ...addNames(kept, names, sourceCode)];
}
