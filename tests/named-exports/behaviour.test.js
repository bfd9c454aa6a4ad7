// Each project in tests/cases/named-exports/ is run before and after `esmith named-exports`.
// To run one case: npx vitest run named-exports/behaviour -t <name>

import { test } from 'vitest';

import { casesIn } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';
import { runNode } from '../support/run-node.js';

for (const testCase of casesIn('named-exports')) {
  test(testCase.name, (context) => checkCase(testCase, context, { run: runNode }));
}
