// The whole plan for every case, and for fixed random projects, is stored beside this file.
// After a change that is meant to alter plans, run `npm run golden` and read the diff.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import fc from 'fast-check';
import { describe, test } from 'vitest';

import { sites } from '../browser/random/sites.js';
import { TOOLKITS } from '../corpus/support/toolkits.js';
import { moduleGraphs } from '../migrate/random/module-graphs.js';
import { ENCODINGS } from '../support/file-bytes.js';
import { dryRun } from '../support/migrate.js';
import { readCase, writeCase } from '../support/txtar.js';

import { printPlan } from './print-plan.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const pairs = ({ headers }, key) => (headers.get(key) ?? []).map((value) => value.split(/ (.*)/, 2));

function link(file, target) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.symlinkSync(target, file);
}

/** A plan needs only the versions of the tools, so each is an empty package. */
function stubPackages(toolkit) {
  return Object.entries(TOOLKITS[toolkit] ?? {}).flatMap(([name, version]) => [
    [`node_modules/${name}/package.json`, JSON.stringify({ name, version })],
    [`node_modules/${name}/index.js`, ''],
    ...(name === 'jest' ? [['node_modules/jest/bin/jest.js', '']] : []),
  ]);
}

async function planOf(testCase, { onTestFinished }, command = 'migrate', toolkit) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-golden-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const cwd = path.join(scratch, 'project');
  const unseen = [...pairs(testCase, 'probe'), ...pairs(testCase, 'later')].flat();
  const files = [...testCase.files, ...stubPackages(toolkit)].filter(([name]) => !unseen.includes(name));
  writeCase({ ...testCase, files: new Map(files) }, cwd);
  link(path.join(scratch, 'node_modules/@types/node'), here('../../node_modules/@types/node'));
  for (const [name, target] of pairs(testCase, 'link')) link(path.join(cwd, name), target);
  for (const [name, spec] of pairs(testCase, 'vendor')) {
    if (spec) fs.cpSync(here(`../../node_modules/${spec.replace(/@[^/]+/, '')}`), path.join(cwd, name));
  }
  for (const [name, encoding] of pairs(testCase, 'encode')) {
    const file = path.join(cwd, name);
    fs.writeFileSync(file, ENCODINGS[encoding].apply(fs.readFileSync(file, 'latin1')), 'latin1');
  }
  const args = [...(testCase.headers.get('command') ?? [command]), ...(testCase.headers.get('args') ?? [])];
  const words = args.flatMap((line) => line.replaceAll('"', '').split(' '));
  return printPlan(await dryRun(words, { cwd, stateDir: path.join(scratch, 'state') }));
}

describe.for(['commonjs', 'applications', 'typescript', 'typescript-runners', 'named-exports', 'browser'])(
  '%s',
  (suite) => {
    const runs = fs.readdirSync(here(`../cases/${suite}`)).flatMap((file) => {
      const testCase = readCase(here(`../cases/${suite}/${file}`));
      const toolkits = testCase.headers.get('toolkit') ?? [undefined];
      return toolkits.map((toolkit) => [[testCase.name, toolkit].filter(Boolean).join('.'), testCase, toolkit]);
    });

    test.for(runs)('%s', async ([name, testCase, toolkit], context) => {
      const plan = await planOf(testCase, context, suite === 'named-exports' ? suite : 'migrate', toolkit);
      await context.expect(plan).toMatchFileSnapshot(`${suite}/${name}.txt`);
    });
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
