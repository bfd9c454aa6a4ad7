// The runner must fail for a wrong header and for a wrong migration, or the cases would prove nothing.

import path from 'node:path';

import { describe, expect, test } from 'vitest';

import { planMigration } from '../codemods/index.js';

import { casesIn } from './support/case-headers.js';
import { checkCase } from './support/case-runner.js';
import { createProject } from './support/lint-project.js';

// main.js becomes native, and old.js is kept.
const FILES = `-- package.json --
{ "private": true }
-- main.js --
console.log(require('./old'));
-- old.js --
with (Math) module.exports = PI;
`;
const VALID = 'expect: any\nreason: old.js sloppy-syntax';
const LISTS = 'native: main.js\nkept: old.js>.cjs:sloppy-syntax';

const read = (text, suite = 'commonjs') =>
  casesIn(suite, path.join(createProject({ 'cases/sample.txtar': text }), 'cases'));
const caseWith = (headers, suite) => read(`A sample.\n${headers}\n${FILES}`, suite)[0];

describe('reading a case refuses', () => {
  test.for([
    ['an unknown header', `${VALID}\ncontain: main.js import`, 'unknown header "contain"'],
    ['a header for sites', `${VALID}\ngone: app`, 'unknown header "gone"'],
    ['an unknown label', 'expect: nativ', '"expect: nativ" does not match'],
    ['two labels', `${VALID}\nexpect: native`, '"expect" is given twice'],
    ['no label', 'contains: main.js import', 'needs either "expect" or'],
    ['a label beside the lists', `${VALID}\n${LISTS}`, 'needs either "expect" or'],
    ['an unknown reason code', 'expect: any\nreason: old.js sloppy', 'unknown reason code "sloppy"'],
    ['an unknown code in a list', 'kept: old.js>.cjs:sloppy', 'unknown reason code "sloppy"'],
    ['a kept file with no code', 'kept: old.js>.cjs', 'unknown reason code ""'],
    ['an unknown encoding', `${VALID}\nencode: main.js utf16`, 'does not match'],
    ['`contains` with no text', `${VALID}\ncontains: main.js`, 'does not match'],
    ['`expect: any` with no reason', 'expect: any\ncontains: main.js import', 'needs a "reason"'],
    ['`expect: kept` with no reason', 'expect: kept', 'needs a "reason"'],
  ])('%s', ([, headers, message]) => {
    expect(() => caseWith(headers)).toThrow(message);
  });

  test('a header in place of the first sentence', () => {
    expect(() => read(`lacks: main.js require\n${VALID}\n${FILES}`)).toThrow('the first line');
  });

  test('a list for a toolkit that the case does not use', () => {
    const headers = `toolkit: jest29\nprints: 3\n${LISTS}\nnative-jest30: main.js`;
    expect(() => caseWith(headers, 'applications')).toThrow('unknown header "native-jest30"');
  });
});

test.for([VALID, LISTS])('a case passes with %j', (headers, context) => checkCase(caseWith(headers), context));

test.for([
  ['commonjs', `${VALID}\nreason: absent.js sloppy-syntax`],
  ['commonjs', `${VALID}\ncontains: absent.js import`],
  ['commonjs', `${VALID}\nlacks: absent.js require`],
  ['commonjs', `${VALID}\nsame: absent.js`],
  ['commonjs', `${VALID}\nencode: absent.js crlf`],
  ['commonjs', `${VALID}\nlookalikes: absent.js`],
  ['commonjs', `${LISTS}\nnative: absent.js`],
  ['browser', `${VALID}\npage: absent.js`],
  ['browser', `${VALID}\nvendor: absent.js`],
  ['browser', `${VALID}\nprobe: absent.js`],
  ['browser', `${VALID}\nlater: main.js absent.js`],
  ['browser', `${VALID}\nmount: /static/ absent.js`],
  ['applications', `toolkit: jest29\nprints: 3\n${LISTS}\nbrowser: absent.js`],
])('a file that the case lacks is refused: %s %j', async ([suite, headers], context) => {
  await expect(checkCase(caseWith(headers, suite), context)).rejects.toThrow('the case lacks: absent.js');
});

describe('a case fails for', () => {
  test.for([
    ['a label that is too tight', 'expect: native', 'files that are not native'],
    ['a converted file under `expect: kept`', VALID.replace('any', 'kept'), 'files that are not kept'],
    ['a wrong list', 'native: main.js', 'kept files'],
    ['a reason that is not reported', `${VALID}\nreason: old.js direct-eval`, 'reasons that are not reported'],
    ['text that is missing', `${VALID}\ncontains: main.js require(`, 'to contain'],
    ['text that is there', `${VALID}\nlacks: main.js import`, 'not to contain'],
    ['a change to a file that must stay', `${VALID}\nsame: main.js`, 'changed files that must stay'],
  ])('%s', async ([, headers, message], context) => {
    await expect(checkCase(caseWith(headers), context)).rejects.toThrow(message);
  });

  const keep = (file) => ({ ...file, outcome: 'kept' });
  const bridge = (file) => (file.outcome === 'native' ? { ...file, outcome: 'bridged' } : file);
  test.for([
    ['a migration that finds nothing', () => ({ files: [], changes: [] }), 'kept files'],
    ['a migration that keeps everything', ({ files }) => ({ files: files.map(keep), changes: [] }), 'converted files'],
    ['a migration that writes nothing', () => ({ changes: [] }), 'changed files'],
    ['a bridged file that no header names', ({ files }) => ({ files: files.map(bridge) }), 'that no header names'],
  ])('%s', async ([, spoil, message], context) => {
    const planner = async (options) => {
      const plan = await planMigration(options);
      return { ...plan, ...spoil(plan) };
    };
    await expect(checkCase(caseWith(VALID), context, { planner })).rejects.toThrow(message);
  });

  test('a project that prints something else afterwards', async (context) => {
    const run = (testCase, cwd, moment) => moment;
    await expect(checkCase(caseWith(VALID), context, { run })).rejects.toThrow('what the migrated project prints');
  });
});
