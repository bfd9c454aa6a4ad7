// Each project in tests/cases/typescript/ is compiled and run before and after its migration.
// To run one case: npx vitest run typescript/behaviour -t <name>

import { test } from 'vitest';

import { casesIn } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';
import { runNode } from '../support/run-node.js';

for (const testCase of casesIn('typescript')) {
  test(testCase.name, (context) => checkCase(testCase, context, { run: runNode }));
}
