// Each file in tests/cases/browser/ is visited in Chromium before and after its migration.
// To run one: npx vitest run sites -t <name>

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { afterAll, beforeAll, describe, test } from 'vitest';

import { CHROMIUM, launch } from '../support/chromium.js';
import { checkSite } from '../support/site-case.js';
import { readCase } from '../support/txtar.js';

const folder = fileURLToPath(new URL('../cases/browser', import.meta.url));
const names = fs.readdirSync(folder).map((file) => path.basename(file, '.txtar'));

/** The libraries are development dependencies, in the versions that the cases name. */
function packageFile(spec) {
  return fileURLToPath(new URL(`../../node_modules/${spec.replace(/@[^/]+/, '')}`, import.meta.url));
}

if (!CHROMIUM) {
  process.stderr.write(
    `Skipping the ${names.length} tests in tests/browser/sites.test.js: Chromium is not on PATH or in ESMITH_CHROMIUM.\n`,
  );
}

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let browser;
  beforeAll(async () => (browser = await launch()));
  afterAll(() => browser?.close());

  test.concurrent.for(names)('%s', (name, context) =>
    checkSite(readCase(path.join(folder, `${name}.txtar`)), context, { browser, packageFile }),
  );
});
