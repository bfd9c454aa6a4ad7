// Each site in tests/cases/browser/ is visited in Chromium before and after its migration.
// Their libraries are development dependencies, in the versions that the cases name.
// To run one: npx vitest run browser/sites -t <name>

import { afterAll, beforeAll, describe, test } from 'vitest';

import { casesIn } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';
import { CHROMIUM, launch } from '../support/chromium.js';
import { runSite } from '../support/run-site.js';

const cases = casesIn('browser');

if (!CHROMIUM) {
  process.stderr.write(
    `Skipping the ${cases.length} tests in tests/browser/sites.test.js: Chromium is not on PATH or in ESMITH_CHROMIUM.\n`,
  );
}

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let browser;
  beforeAll(async () => (browser = await launch()));
  afterAll(() => browser?.close());
  const run = (...args) => runSite(browser, ...args);

  for (const testCase of cases) test.concurrent(testCase.name, (context) => checkCase(testCase, context, { run }));
});
