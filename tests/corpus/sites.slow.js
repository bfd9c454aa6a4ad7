// Real browser applications, installed by name, each used in Chromium before and after its migration.

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { afterAll, beforeAll, test } from 'vitest';

import { launch } from '../support/chromium.js';
import { checkSite } from '../support/site-case.js';
import { readCase } from '../support/txtar.js';

import { installToolkit } from './support/toolkits.js';

const folder = fileURLToPath(new URL('../cases/sites', import.meta.url));
const packageFile = (spec) => path.join(installToolkit('sites'), spec.replace(/@[^/]+/, ''));

let browser;
beforeAll(async () => (browser = await launch()));
afterAll(() => browser?.close());

test.for(fs.readdirSync(folder))('%s', (file, context) =>
  checkSite(readCase(path.join(folder, file)), context, { browser, packageFile }),
);
