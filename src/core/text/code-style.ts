import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { walk } from '../syntax/walk.js';

/** The author's habits, which added code follows. */
export interface CodeStyle {
  quote: string;
  semicolon: ';' | '';
  newline: string;
  indent: string;
}

export function newlineOf(text: string): string {
  const crlf = text.split('\r\n').length - 1;
  return crlf > 0 && crlf * 2 > text.split('\n').length - 1 ? '\r\n' : '\n';
}

export function indentOf(text: string): string {
  // A line that starts with `*` is inside a block comment, and one that starts with `,` is aligned by eye.
  return /^([ \t]*)(?=\S).*[{[(]\r?\n\1(\t| +)(?=[^\s*,])/m.exec(text)?.[2] ?? '  ';
}

export const ENDS_IN_SEMICOLON = new Set([T.ExpressionStatement, T.VariableDeclaration, T.ImportDeclaration]);

function commonerQuote(text: string, program: TSESTree.Program): string {
  let lead = 0;
  walk(program, ({ type, range: [start], parent }) => {
    if (type === T.Literal && parent.type !== T.JSXAttribute)
      lead += Number(text[start] === '"') - Number(text[start] === "'");
  });
  return lead > 0 ? '"' : "'";
}

export function detectStyle(text: string, program: TSESTree.Program): CodeStyle {
  const statements = program.body.filter((statement) => ENDS_IN_SEMICOLON.has(statement.type));
  const terminated = statements.filter(({ range: [, end] }) => /[^\s];$/.test(text.slice(end - 2, end)));
  const sample = /(?:require\s*\(\s*|\bfrom )(['"])/.exec(text);
  return {
    quote: sample?.[1] ?? commonerQuote(text, program),
    semicolon: terminated.length * 2 >= statements.length ? ';' : '',
    newline: newlineOf(text),
    indent: indentOf(text),
  };
}

export function quoted(value: string, quote: string): string {
  const escaped = JSON.stringify(value).slice(1, -1);
  return quote === '"' ? `"${escaped}"` : `'${escaped.replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}
