import path from 'node:path';

import { describe, expect, it } from 'vitest';

import { planMigration } from '../../codemods/index.js';
import { findCulprits } from '../../src/cli/verify/search.js';
import { rankerFor } from '../../src/cli/verify/suspects.js';

import { createProject } from './support/project.js';

const BIN = path.join(import.meta.dirname, '../../dist/src/cli/bin.js');
const ARGS = ['migrate', '--verify', 'node ../check.cjs', '--bisect', '--format', 'json'];

describe('the search', () => {
  const files = Array.from({ length: 1000 }, (_item, index) => `lib/${index}.js`);

  /** Counts runs as the report does: with the one before the migration, and the one that failed after it. */
  async function search(passes, { output = '', keptAlongWith = () => [] } = {}) {
    const rank = rankerFor(createProject({}).root, '');
    const results = new Map([['', { output }]]);
    let runs = 2;
    const lab = {
      tryKeeping(kept, isRepeat) {
        const key = kept.toSorted().join();
        if (isRepeat || !results.has(key)) results.set(key, passes(kept, ++runs) ? undefined : { output });
        return results.get(key);
      },
      rank: (candidates) => rank(candidates, output),
      keptAlongWith,
    };
    const { kind, culprits } = await findCulprits(lab, files, { output });
    return { kind, found: culprits && [...culprits.keys()].sort(), runs };
  }

  const needs = (culprits) => (kept) => culprits.every((file) => kept.includes(file));

  it.each([0, 1, 337, 500, 998, 999])('finds file %i of 1,000 in about a dozen runs', async (index) => {
    const { found, runs } = await search(needs([files[index]]));
    expect(found).toEqual([files[index]]);
    expect(runs).toBeLessThanOrEqual(15);
  });

  it('tries a file of the stack first, and loses little by a wrong guess', async () => {
    const output = 'TypeError: no\n    at run (lib/700.mjs:3:1)';
    expect(await search(needs(['lib/700.js']), { output })).toMatchObject({ found: ['lib/700.js'], runs: 4 });
    expect((await search(needs(['lib/20.js']), { output })).runs).toBeLessThanOrEqual(15);
  });

  it('finds several culprits', async () => {
    const culprits = ['lib/100.js', 'lib/555.js', 'lib/900.js'];
    const { found, runs } = await search(needs(culprits));
    expect(found).toEqual(culprits);
    expect(runs).toBeLessThanOrEqual(42);
  });

  it('blames the file itself, and not a test that keeps it by requiring it', async () => {
    const passes = (kept) => kept.includes('lib/5.js') || kept.includes('lib/9.js');
    const keptAlongWith = ([file]) => (file === 'lib/9.js' ? ['lib/4.js', 'lib/5.js'] : []);
    expect((await search(passes, { output: 'at lib/9.js:1:1', keptAlongWith })).found).toEqual(['lib/5.js']);
  });

  it('settles for one of the files that keep each other', async () => {
    const keptAlongWith = (kept) => files.filter((file) => !kept.includes(file));
    const options = { output: 'at lib/9.js:1:1', keptAlongWith };
    expect(await search((kept) => kept.length > 0, options)).toMatchObject({ found: ['lib/9.js'], runs: 4 });
  });

  it('clears a file that was blamed for a chance failure', async () => {
    const passes = (kept, run) => run !== 4 && kept.includes('lib/5.js');
    expect((await search(passes)).found).toEqual(['lib/5.js']);
  });

  it('gives up when every file is a culprit', async () => {
    expect((await search(needs(files))).kind).toBe('too-many');
  });
});

const PROGRAM = {
  'package.json': '{ "private": true }\n',
  'main.js': "console.log(require('./lib/a').a, require('./lib/b').b, require('./lib/c').c);\n",
  'lib/a.js': 'exports.a = 1;\n',
  'lib/b.js': 'exports.b = 2;\n',
  'lib/c.js': 'exports.c = 3;\n',
};

/** `check` is the code of a verifier outside the project, which is told the number of its run. */
function withCheck(check, files = PROGRAM) {
  const project = createProject({
    ...files,
    '../runs': '',
    '../check.cjs': `const fs = require('fs');
      fs.appendFileSync('../runs', '.');
      const run = fs.readFileSync('../runs').length;
      const needs = (file, text) => {
        if (!fs.readFileSync(file, 'utf8').includes(text)) throw new Error('Not as it was');
      };
      ${check}`,
  });
  const bisect = async (...flags) => {
    const result = await project.run([...ARGS, ...flags], { planner: planMigration });
    return { ...result, report: JSON.parse(result.stdout) };
  };
  return { ...project, bisect };
}

const PAGE = {
  'index.html': '<script src="a.js"></script>\n<script src="b.js"></script>\n',
  'a.js': 'var a = 1;\n',
  'b.js': 'console.log(a);\n',
};
const MODULES = {
  'package.json': '{ "private": true, "type": "module" }\n',
  'main.js': "import a from './a.js';\nimport b from './b.js';\n\nconsole.log(a, b);\n",
  'a.js': 'export default function a() {}\n',
  'b.js': 'export default function b() {}\n',
};

it.each([
  ['a CommonJS file', 'verification-failed', PROGRAM, 'lib/b.js', []],
  ['a file beside package.json', 'verification-failed', PROGRAM, 'main.js', []],
  ['a script of a page', 'verification-failed', PAGE, 'a.js', []],
  ['a default export', 'verification-failed', MODULES, 'b.js', ['--named-exports']],
])('keeps %s as %s, and a second run changes nothing', async (_what, code, files, culprit, flags) => {
  const project = withCheck(`needs('${culprit}', ${JSON.stringify(files[culprit])});`, files);
  const before = project.snapshot();
  const { status, report } = await project.bisect(...flags);
  expect(status).toBe(0);
  const reasons = [...report.files, ...(report.defaultExports ?? [])].flatMap((file) => file.reasons);
  expect(reasons.filter((reason) => reason.code === code)).toMatchObject([
    { path: culprit, message: expect.stringContaining('Error: Not as it was') },
  ]);
  expect(report.verification).toMatchObject({
    runs: project.read('../runs').length,
    culprits: [{ path: culprit, output: expect.stringContaining('Not as it was') }],
  });
  expect(project.read(culprit)).toBe(files[culprit]);

  const after = project.snapshot();
  expect(await project.bisect(...flags)).toMatchObject({ status: 0, report: { status: 'unchanged' } });
  expect(project.snapshot()).toEqual(after);
  await project.run(['undo']);
  expect(project.snapshot()).toEqual(before);
});

it('keeps several culprits and writes the rest, with no trial seeing the build of another', async () => {
  const project = withCheck(`
    if (fs.existsSync('dist')) process.exit(9);
    fs.mkdirSync('dist');
    fs.writeFileSync('dist/' + run + '.js', '');
    needs('lib/a.js', 'exports');
    needs('lib/c.js', 'exports');`);
  const { report } = await project.bisect();
  expect(report.verification.culprits.map((culprit) => culprit.path)).toEqual(['lib/a.js', 'lib/c.js']);
  expect(report.summary).toEqual({ native: 2, bridged: 0, kept: 2 });
  expect(project.journals()).toHaveLength(1);
});

it.each([
  ['is flaky', 'process.exit(run === 2 ? 1 : 0);'],
  ['fails whichever files are kept', 'process.exit(run > 1 ? 1 : 0);'],
])('says that the command %s, and rolls back', async (message, check) => {
  const project = withCheck(check);
  const before = project.snapshot();
  const { status, stderr, report } = await project.bisect();
  expect({ status, outcome: report.status }).toEqual({ status: 1, outcome: 'rolled-back' });
  expect(stderr).toContain(message);
  expect(project.snapshot()).toEqual(before);
  expect(project.journals()).toEqual([]);
});

it('loses nothing when it is killed midway', async () => {
  const project = withCheck(`
    if (run === 4) process.kill(Number(fs.readFileSync('../pid')), 'SIGKILL');
    needs('lib/b.js', 'exports');`);
  const before = project.snapshot();
  const running = project.spawn(ARGS, { script: BIN });
  project.write({ '../pid': String(running.child.pid) });
  expect((await running).status).toBe('SIGKILL');
  expect(project.snapshot()).not.toEqual(before);

  const next = await project.run(ARGS, { planner: planMigration });
  expect(next).toMatchObject({ status: 2, stderr: expect.stringContaining('Run `esmith undo`') });
  await project.run(['undo']);
  expect(project.snapshot()).toEqual(before);
  expect((await project.bisect()).report.status).toBe('written');
});
