import tsParser from '@typescript-eslint/parser';
import { RuleTester } from 'eslint';
import { describe, it } from 'vitest';

RuleTester.describe = describe;
RuleTester.it = it;

const PARSERS = { 'the default parser': {}, 'the TypeScript parser': { parser: tsParser } };

export function testWithBothParsers(rule, cases) {
  for (const [name, languageOptions] of Object.entries(PARSERS))
    new RuleTester({ languageOptions }).run(`with ${name}`, rule, cases);
}

export function testTypeScript(rule, cases) {
  new RuleTester({ languageOptions: { parser: tsParser } }).run('in TypeScript', rule, cases);
}

/** The span of the first `text` in `code`, as RuleTester wants it. */
export function spanOf(code, text) {
  const start = code.indexOf(text);
  if (start === -1) throw new Error(`${text} is not in ${code}`);
  const [before, through] = [start, start + text.length].map((offset) => code.slice(0, offset).split('\n'));
  return {
    line: before.length,
    column: before.at(-1).length + 1,
    endLine: through.length,
    endColumn: through.at(-1).length + 1,
  };
}
