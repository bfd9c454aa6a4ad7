// The whole plan for every case, and for fixed random projects, is stored beside this file.
// After a change that is meant to alter plans, run `npm run golden` and read the diff.

import fc from 'fast-check';
import { describe, test } from 'vitest';

import { sites } from '../browser/random/sites.js';
import { withStubPackages } from '../corpus/support/toolkits.js';
import { moduleGraphs } from '../migrate/random/module-graphs.js';
import { casesIn } from '../support/case-headers.js';
import { setUpCase } from '../support/case-runner.js';
import { dryRun } from '../support/migrate.js';

import { printPlan } from './print-plan.js';

async function planOf(testCase, context) {
  const { args, folders } = setUpCase(testCase.toolkit ? withStubPackages(testCase) : testCase, context);
  return printPlan(await dryRun(args, folders));
}

describe.for(['commonjs', 'applications', 'typescript', 'typescript-runners', 'named-exports', 'browser'])(
  '%s',
  (suite) => {
    for (const testCase of casesIn(suite)) {
      test(testCase.name, async (context) => {
        await context.expect(await planOf(testCase, context)).toMatchFileSnapshot(`${suite}/${testCase.name}.txt`);
      });
    }
  },
);

describe.for([
  ['random-graphs', moduleGraphs],
  ['random-sites', sites],
])('%s', ([suite, projects]) => {
  test.for(Array.from({ length: 20 }, (_, index) => index + 1))('seed %i', async (seed, context) => {
    const [files] = fc.sample(projects, { seed, numRuns: 1, unbiased: true });
    const plan = await planOf({ headers: new Map(), files: new Map(Object.entries(files)) }, context);
    await context.expect(plan).toMatchFileSnapshot(`${suite}/seed-${seed}.txt`);
  });
});
