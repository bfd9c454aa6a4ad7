// Real browser applications, installed by name, each used in Chromium before and after its migration.

import { afterAll, beforeAll, test } from 'vitest';

import { casesIn } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';
import { launch } from '../support/chromium.js';
import { runSite } from '../support/run-site.js';

import { installToolkit } from './support/toolkits.js';

let browser;
beforeAll(async () => (browser = await launch()));
afterAll(() => browser?.close());
const run = (...args) => runSite(browser, ...args);

for (const testCase of casesIn('sites')) {
  test(testCase.name, (context) => checkCase(testCase, context, { run, packages: installToolkit('sites') }));
}
