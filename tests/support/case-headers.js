// Reads the cases of a folder and refuses bad headers, since a mistyped one would switch its check off.
// tests/cases/README.md says what each header means.

import fs from 'node:fs';
import path from 'node:path';

import { NEXT_STEPS } from '../../codemods/plan/reasons.js';

import { readCase } from './txtar.js';

export const OUTCOMES = ['native', 'bridged', 'kept'];

// The form of each header's value.
const TEXT = /./;
const WORD = /^\S+$/;
const TWO_WORDS = /^\S+ \S+$/;
const ONE_OR_TWO_WORDS = /^\S+(?: \S+)?$/;
const COMMON = {
  expect: /^(?:native|bridged|any|kept)$/,
  native: TEXT,
  bridged: TEXT,
  kept: TEXT,
  reason: TWO_WORDS,
  contains: /^\S+ ./,
  lacks: /^\S+ ./,
  same: WORD,
  encode: /^\S+ (?:crlf|bom|latin1)$/,
  link: TWO_WORDS,
  command: TEXT,
  args: TEXT,
};
const NODE = { ...COMMON, run: TEXT, lookalikes: WORD };
const SITE = {
  ...COMMON,
  page: WORD,
  mount: TWO_WORDS,
  click: TEXT,
  probe: WORD,
  later: TWO_WORDS,
  from: ONE_OR_TWO_WORDS,
  vendor: ONE_OR_TWO_WORDS,
  gone: TEXT,
};
const HEADERS_BY_SUITE = {
  commonjs: NODE,
  typescript: NODE,
  'typescript-runners': NODE,
  'named-exports': NODE,
  applications: { ...COMMON, toolkit: WORD, prints: TEXT, browser: WORD },
  browser: SITE,
  sites: SITE,
};
const GIVEN_ONCE = ['expect', 'command', 'args', 'run', 'probe'];

export const header = ({ headers }, key) => headers.get(key) ?? [];

/** The values of a `key: <word> <rest>` header, as [word, rest] pairs. */
export const pairs = (testCase, key) => header(testCase, key).map((value) => value.split(/ (.*)/, 2));

export const words = (testCase, key) => header(testCase, key).flatMap((value) => value.split(' '));

export const hasPages = ({ suite }) => HEADERS_BY_SUITE[suite] === SITE;

/** Each [path, code] that the case expects, from `reason` and from the lists of bridged and kept files. */
export function expectedReasons(testCase) {
  const entries = [...words(testCase, 'bridged'), ...words(testCase, 'kept')];
  return [...pairs(testCase, 'reason'), ...entries.map((entry) => entry.replace(/>[^:]*/, '').split(':'))];
}

function* problemsOf(testCase) {
  const { suite, summary, headers } = testCase;
  if (/^[a-z-]+: /.test(summary)) yield 'the first line must be a sentence, not a header';
  for (const [key, values] of headers) {
    const form = HEADERS_BY_SUITE[suite][key];
    if (!(form instanceof RegExp)) yield `unknown header "${key}"`;
    else for (const value of values) if (!form.test(value)) yield `"${key}: ${value}" does not match ${form}`;
    if (GIVEN_ONCE.includes(key) && values.length > 1) yield `"${key}" is given twice`;
  }
  const reasons = expectedReasons(testCase);
  for (const [file, code = ''] of reasons) {
    if (!Object.hasOwn(NEXT_STEPS, code)) yield `unknown reason code "${code}" for ${file}`;
  }
  const [label] = header(testCase, 'expect');
  if (headers.has('expect') === OUTCOMES.some((key) => headers.has(key))) {
    yield 'it needs either "expect" or the lists of native, bridged and kept files';
  }
  if (label && label !== 'native' && reasons.length === 0) yield `"expect: ${label}" needs a "reason"`;
  for (const key of suite === 'applications' ? ['toolkit', 'prints'] : []) {
    if (!headers.has(key)) yield `it needs "${key}"`;
  }
}

/** Adds `kept-jest29` and the like to `kept` for that toolkit, and drops those of the case's other toolkits. */
function forToolkit(testCase, toolkit) {
  const headers = new Map(testCase.headers);
  for (const outcome of OUTCOMES) {
    const entries = [...header(testCase, outcome), ...header(testCase, `${outcome}-${toolkit}`)];
    if (entries.length > 0) headers.set(outcome, entries);
    for (const name of header(testCase, 'toolkit')) headers.delete(`${outcome}-${name}`);
  }
  return { ...testCase, name: `${testCase.name}.${toolkit}`, toolkit, headers };
}

/** The cases of one folder. A case with several toolkits is given once for each. */
export function casesIn(suite, folder = path.join(import.meta.dirname, '../cases', suite)) {
  const cases = fs.readdirSync(folder).flatMap((file) => {
    const testCase = { ...readCase(path.join(folder, file)), suite };
    return testCase.headers.get('toolkit')?.map((toolkit) => forToolkit(testCase, toolkit)) ?? testCase;
  });
  const problems = cases.flatMap((each) => [...problemsOf(each)].map((problem) => `${each.name}: ${problem}`));
  if (problems.length > 0) throw new Error(problems.join('\n'));
  return cases;
}
