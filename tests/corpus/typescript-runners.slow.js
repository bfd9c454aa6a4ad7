// Each project in tests/cases/typescript-runners/ is run with the real tools before and after its migration.

import { test } from 'vitest';

import { casesIn } from '../support/case-headers.js';
import { checkCase } from '../support/case-runner.js';
import { runNode } from '../support/run-node.js';

import { install } from './support/installed.js';

const TOOLS = {
  typescript: '5.9.3',
  '@types/node': '20.19.43',
  'ts-node': '10.9.2',
  tsx: '4.23.16',
  jest: '29.7.0',
  'ts-jest': '29.4.15',
  '@types/jest': '29.5.14',
  mocha: '11.8.0',
  '@types/mocha': '10.0.10',
};

for (const testCase of casesIn('typescript-runners')) {
  test(testCase.name, (context) =>
    checkCase(testCase, context, { run: runNode, links: { node_modules: install('typescript-runners', TOOLS) } }),
  );
}
