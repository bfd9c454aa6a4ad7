import fs from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { NEXT_STEPS } from '../codemods/plan/reasons.js';

import { casesIn, expectedReasons } from './support/case-headers.js';

// Not `sites` and `typescript-runners`, whose headers only `npm run test:corpus` checks.
const SUITES = ['commonjs', 'typescript', 'named-exports', 'applications', 'browser'];
const PLANNER_TESTS = [
  'typescript/planner.test.js',
  'named-exports/planner.test.js',
  'cli/bisect.test.js',
  'migrate/jest-to-vitest.test.js',
  'migrate/safety-net.test.js',
];

/** Their tables have rows such as `['an old compiler', 'old-typescript', files]`. */
function codesInTables(file) {
  const text = fs.readFileSync(path.join(import.meta.dirname, file), 'utf8');
  return [...text.matchAll(/\[\s*'[^']* [^']*',\s*'([a-z-]+)',/g)].map(([, code]) => code);
}

test('each reason code is expected by a case or a planner test', () => {
  const cases = SUITES.flatMap((suite) => casesIn(suite));
  const tested = [...cases.flatMap(expectedReasons).map(([, code]) => code), ...PLANNER_TESTS.flatMap(codesInTables)];

  expect(Object.keys(NEXT_STEPS).filter((code) => !tested.includes(code))).toEqual([]);
});
