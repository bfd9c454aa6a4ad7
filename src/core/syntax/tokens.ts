import type { Range } from '../text/lines.js';

const TRIVIA = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;

/** The offset of the next token, past white space and comments. */
export function skipTrivia(text: string, offset: number): number {
  TRIVIA.lastIndex = offset;
  TRIVIA.test(text);
  return TRIVIA.lastIndex;
}

/** The offset of the next token that is not a `)`. A node's range leaves out the parentheses around it. */
export function skipClosingParentheses(text: string, offset: number): number {
  let next = skipTrivia(text, offset);
  while (text[next] === ')') next = skipTrivia(text, next + 1);
  return next;
}

/** Where the text after the `=` or `:` that follows `offset` begins. Comments and parentheses count as that text. */
export function afterOperator(text: string, offset: number): number {
  let next = skipClosingParentheses(text, offset) + 1;
  while (text[next] === ' ' || text[next] === '\t') next++;
  return next;
}

/** The range with the parentheses that directly surround it, as far as they lie within `limit`. */
export function withParentheses(text: string, [start, end]: Range, limit: Range): Range {
  const before = text.slice(limit[0], start).trimEnd();
  const close = skipTrivia(text, end);
  if (!before.endsWith('(') || text[close] !== ')' || close >= limit[1]) return [start, end];
  return withParentheses(text, [limit[0] + before.length - 1, close + 1], limit);
}
