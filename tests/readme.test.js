import fs from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { planMigration } from '../codemods/index.js';
import { runProgram } from '../src/cli/program.js';

import { createProject } from './support/lint-project.js';
import { migrate } from './support/migrate.js';

const root = new URL('..', import.meta.url);
const readme = fs.readFileSync(new URL('README.md', root), 'utf8');
const { name, version, scripts } = JSON.parse(fs.readFileSync(new URL('package.json', root), 'utf8'));

/** One side of the README's diff, in which a `// path` line starts each file. */
function filesInDiff(otherSide) {
  const [, diff] = /^```diff\n([^]*?)^```/m.exec(readme);
  const lines = diff.split('\n').filter((line) => !line.startsWith(otherSide));
  const sections = lines
    .map((line) => line.slice(1))
    .join('\n')
    .split(/^\/\/ /m)
    .slice(1);
  return Object.fromEntries(sections.map((section) => `${section.trim()}\n`.split(/\n([^]*)/, 2)));
}

test('the before and after is what a migration does', async () => {
  const [before, after] = [filesInDiff('+'), filesInDiff('-')];
  expect(Object.keys(after)).toEqual(['main.js', 'lib/index.js']);
  const cwd = createProject({ ...before, 'package.json': { private: true }, 'site.json': { header: '<h1>' } });

  await migrate([], { cwd, stateDir: createProject({}) });

  for (const [file, text] of Object.entries(after)) expect(fs.readFileSync(path.join(cwd, file), 'utf8')).toBe(text);
});

test('the report is the start of a real one', async () => {
  const cwd = createProject({
    'package.json': { private: true, scripts: { test: 'nyc mocha' }, devDependencies: { nyc: '^17.1.0' } },
    'test/page.js': "require('../lib/page');\n",
    'lib/page.js': "require('./template');\n",
    'lib/template.js': "require('./partials');\nwith (Math) exports.pi = PI;\n",
    'lib/partials.js': "require('./template');\n",
  });
  let output = '';
  const stdout = { write: (text) => (output += text) };
  const host = { cwd: () => cwd, env: { ESMITH_STATE_DIR: createProject({}) }, stdout, stderr: { write() {} } };

  await runProgram(['migrate'], host, async () => planMigration);

  const [, example] = /^```text\n([^]*?)^```/m.exec(readme);
  expect(output.slice(0, example.length)).toBe(example);
});

test('the scripts and the packed file go by the names given', () => {
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(readme.match(/(?<=npm run )[\w:]+/g)));
  expect(readme).toContain(`${name}-${version}.tgz`);
});

test('every page in docs/ is linked', () => {
  const pages = fs.readdirSync(new URL('docs', root), { recursive: true }).filter((file) => file.endsWith('.md'));
  expect(pages.filter((page) => !readme.includes(`](docs/${page.replaceAll(path.sep, '/')})`))).toEqual([]);
});
