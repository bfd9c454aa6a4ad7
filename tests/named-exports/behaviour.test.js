// Each project in tests/cases/named-exports/ is run before and after `esmith named-exports`. Only the defaults that
// have a `reason` header may stay. To run one case: npx vitest run named-exports/behaviour -t <name>

import { fileURLToPath } from 'node:url';

import { test } from 'vitest';

import { casesIn, checkCase } from '../support/project-case.js';

const modules = fileURLToPath(new URL('../../node_modules', import.meta.url));

test.for(casesIn(fileURLToPath(new URL('../cases/named-exports', import.meta.url))))('$name', (testCase, context) =>
  checkCase(testCase, context, { modules, command: 'named-exports' }),
);
