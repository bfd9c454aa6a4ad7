// Each project in tests/cases/typescript/ is compiled and run before and after its migration.
// The `expect` labels are model-labelled. To run one case: npx vitest run typescript/behaviour -t <name>

import { fileURLToPath } from 'node:url';

import { test } from 'vitest';

import { casesIn, checkCase } from '../support/project-case.js';

const modules = fileURLToPath(new URL('../../node_modules', import.meta.url));

test.for(casesIn(fileURLToPath(new URL('../cases/typescript', import.meta.url))))('$name', (testCase, context) =>
  checkCase(testCase, context, { modules }),
);
