// What a package does: its tests, its exports and its command.
//
// A manifest entry has
//   name, version  the npm package
//   dev            what its tests need besides its dependencies
//   runner         a key of RUNNERS; `args` are passed on to it
//   tests          patterns of its test files, which are followed through renames
//   env            extra environment variables (optional)
//   bin            { args, input } for a run of its command whose output must stay the same (optional)

import fs from 'node:fs';
import path from 'node:path';

import { firstError, libPath, run } from './package-process.mjs';
import { listFiles, matchFiles, successor } from './package-tree.mjs';

/** Each gives the argument lists of the node processes to run. All of them print TAP. */
const RUNNERS = {
  tap: (files, args) => files.map((file) => ['--test-reporter=tap', file, ...args]), // node:test, tap or tape, one process per file
  tape: (files, args) => [['../node_modules/tape/bin/tape', ...args, ...files]],
  mocha: (files, args) => [
    ['../node_modules/mocha/bin/mocha.js', '--no-config', '--reporter=tap', '--timeout=20000', ...args, ...files],
  ],
  assert: (files, args) => files.map((file) => ['--require', libPath('package-count-asserts.cjs'), file, ...args]),
};

const countPassed = (tap) => tap.match(/^\s*ok\b(?!.*# (SKIP|TODO))/gim)?.length ?? 0;

async function runTests(entry, cache, copy, node) {
  const filesBefore = listFiles(cache.dir);
  const filesAfter = listFiles(copy.dir);
  const files = [];
  for (const file of matchFiles(filesBefore, entry.tests)) {
    files.push(successor(file, filesBefore, filesAfter));
    if (!files.at(-1)) return { status: null, passed: 0, error: `${file} vanished` };
  }
  let passed = 0;
  for (const args of RUNNERS[entry.runner](files, entry.args ?? [])) {
    const result = await node(args);
    passed += countPassed(result.stdout);
    if (result.status !== 0 || /^not ok\b(?!.*# TODO)/im.test(result.stdout)) {
      return { status: result.status, passed, error: firstError(result) };
    }
  }
  return { status: 0, passed };
}

async function probeApi(entry, copy, node) {
  // The probe sits outside the package and loads it by name, as a dependent would.
  const probe = path.join(copy.root, 'probe.mjs');
  fs.writeFileSync(probe, fs.readFileSync(libPath('package-probe.mjs')));
  const load = async (how) => {
    const result = await node([probe, how, entry.name]);
    const shape = result.stdout.match(/^shape (.*)/m)?.[1];
    return shape ? { shape: JSON.parse(shape) } : { error: firstError(result) };
  };
  return { imported: await load('import'), required: await load('require') };
}

async function runBin({ args = [], input }, copy, node) {
  let script;
  try {
    const { bin } = JSON.parse(fs.readFileSync(path.join(copy.dir, 'package.json'), 'utf8'));
    script = typeof bin === 'string' ? bin : Object.values(bin)[0];
  } catch {
    return { error: 'package.json names no command' };
  }
  const result = await node([script, ...args], input);
  return result.status === 0 ? { output: result.stdout.replaceAll(copy.root, '') } : { error: firstError(result) };
}

export async function observe(entry, cache, copy) {
  const env = { PATH: process.env.PATH, HOME: copy.root, TMPDIR: copy.root, TZ: 'UTC', ...entry.env };
  const node = (args, input) => run(process.execPath, args, { cwd: copy.dir, env, input });
  return {
    api: await probeApi(entry, copy, node),
    bin: entry.bin && (await runBin(entry.bin, copy, node)),
    tests: await runTests(entry, cache, copy, node),
  };
}

/** Everything that was there must still be there; additions are fine. */
function compareShapes(label, before, after) {
  if (after.error) return [`${label}: ${after.error}`];
  return Object.entries(before.shape ?? {})
    .filter(([key, type]) => after.shape[key] !== type)
    .map(([key, type]) => `${label}: ${key} was ${type}, is ${after.shape[key] ?? 'missing'}`);
}

export function compareBehaviour(before, after) {
  const problems = [];
  if (after.tests.error) problems.push(`tests: ${after.tests.error}`);
  else if (after.tests.passed < before.tests.passed)
    problems.push(`tests: ${after.tests.passed} pass, ${before.tests.passed} did before`);
  if (after.bin?.output !== before.bin?.output) problems.push(`bin: ${after.bin.error ?? 'prints something else'}`);
  problems.push(...compareShapes('import', before.api.imported, after.api.imported));
  return { problems, requireProblems: compareShapes('require()', before.api.required, after.api.required) };
}
