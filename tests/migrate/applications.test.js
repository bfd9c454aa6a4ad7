// Each project in tests/cases/applications/ is migrated with stub packages in place of Jest, Vitest and the bundlers.
// tests/corpus/applications.slow.js also runs it, with the real tools.

import path from 'node:path';

import { test } from 'vitest';

import { withStubPackages } from '../corpus/support/toolkits.js';
import { casesIn } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';

/** What the planner looks for inside the real packages. */
const CONTENTS = [
  ['node_modules/proxyquire/index.js', 'module.parent;'],
  ['node_modules/rewire/index.js', 'module.parent;'],
  ['node_modules/react-dom/server.js', ''],
  ['node_modules/eslint/config.js', 'exports.defineConfig = Array.of;'],
];

for (const testCase of casesIn('applications')) {
  test(testCase.name, (context) => {
    const { files } = withStubPackages(testCase);
    for (const [name, text] of CONTENTS)
      if (files.has(`${path.posix.dirname(name)}/package.json`)) files.set(name, text);
    return checkCase({ ...testCase, files }, context);
  });
}
