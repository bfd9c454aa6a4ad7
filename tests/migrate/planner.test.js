import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { afterAll, describe, expect, test } from 'vitest';

import { planMigration } from '../../codemods/index.js';
import { nodeTarget } from '../../codemods/plan/node-target.js';
import { NEXT_STEPS } from '../../codemods/plan/reasons.js';
import { UserError } from '../../codemods/plan/user-error.js';
import { isSelfContainedBundle } from '../../codemods/read/bundles.js';
import { raisedEngines } from '../../codemods/rewrite/manifests.js';
import { readTree } from '../support/file-bytes.js';

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-planner-')));
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

function project(files) {
  const root = fs.mkdtempSync(path.join(scratch, 'project-'));
  for (const [name, content] of Object.entries({ 'package.json': '{ "private": true }\n', ...files })) {
    if (content === undefined) continue;
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  }
  return root;
}

const plan = (files, options) => planMigration({ cwd: project(files), paths: ['.'], ...options });
const textOf = ({ changes }, name) => Buffer.from(changes.find((change) => change.path === name).after).toString();
const docsPage = (name) => fs.readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');

describe('bad input', () => {
  test.for([
    [{}, { paths: ['nowhere'] }, 'Cannot find nowhere.'],
    [{ 'package.json': '{\n  "name": "a",\n}' }, {}, /^package\.json:3:1 is not valid JSON/],
    [{ 'package.json': '[]' }, {}, 'package.json does not hold a JSON object.'],
    [{ 'package.json': Buffer.from('\uFEFF{}', 'utf16le') }, {}, /saved as UTF-16/],
    [{ 'packages/a/package.json': '{' }, {}, /^packages\/a\/package\.json:1:2/],
    [{}, { targetNode: 'lts' }, /needs a version such as/],
    [{}, { targetNode: '12' }, /too old/],
  ])('%j with %j', async ([files, options, message]) => {
    await expect(plan(files, options)).rejects.toThrow(message);
    await expect(plan(files, options)).rejects.toThrow(UserError);
  });

  test('a broken package.json among the tests is a fixture', async () => {
    const { files } = await plan({ 'a.js': 'require("os");', 'test/broken/package.json': '{' });
    expect(files).toMatchObject([{ path: 'a.js', outcome: 'native' }]);
  });

  test('a file that does not parse is named with its line and column', async () => {
    const { files } = await plan({ 'a.js': 'require("./b");', 'b.js': '// é\nexports.b = ;' });
    expect(files[1].reasons).toMatchObject([{ code: 'syntax-error', path: 'b.cjs', line: 2, column: 13 }]);
  });

  test('a UTF-16 source is kept, with the cause', async () => {
    const { files } = await plan({ 'a.js': Buffer.from('\uFEFFexports.a = 1;', 'utf16le') });
    expect(files[0].reasons[0].message).toMatch(/UTF-16/);
  });
});

describe('the plan', () => {
  test('writes nothing', async () => {
    const cwd = project({ 'a.js': 'module.exports = 1;' });
    const before = readTree(cwd);
    expect((await planMigration({ cwd, paths: ['.'] })).changes).not.toEqual([]);
    expect(readTree(cwd)).toEqual(before);
  });

  test('places a leftover where it is after the migration', async () => {
    const result = await plan({
      'a.js': "'use strict';\n\nconst os = require('os');\n\nconsole.log(os, require(process.argv[2]));\n",
    });
    const [{ line, column }] = result.files[0].reasons;
    const lines = textOf(result, 'a.js').split('\n');
    expect(lines[line - 1].slice(column - 1)).toBe('require(process.argv[2]));');
  });

  test('makes a package.json where there is none', async () => {
    const result = await plan({ 'package.json': undefined, '.git/HEAD': '', 'a.js': 'require("os");' });
    expect(JSON.parse(textOf(result, 'package.json'))).toEqual({
      type: 'module',
      engines: { node: nodeTarget().range },
    });
  });

  test('follows no link out of the project', async () => {
    const outside = project({ 'shared.js': 'module.exports = 1;' });
    const cwd = project({ 'a.js': 'require("./link/shared");' });
    fs.symlinkSync(outside, path.join(cwd, 'link'));
    fs.symlinkSync(cwd, path.join(cwd, 'loop'));
    expect((await planMigration({ cwd, paths: ['.'] })).changes.map((change) => change.path)).toEqual([
      'a.js',
      'package.json',
    ]);
  });

  test('started in one workspace, updates the calls in its siblings', async () => {
    const root = project({
      'package.json': '{ "private": true, "workspaces": ["packages/*"] }',
      'packages/a/package.json': '{ "name": "a", "private": true }',
      'packages/a/index.js': 'module.exports = () => 1;',
      'packages/b/package.json': '{ "name": "b", "private": true }',
      'packages/b/index.js': "console.log(require('a')());",
    });
    const result = await planMigration({ cwd: path.join(root, 'packages/a'), paths: ['.'] });
    expect(result.files.map((file) => file.path)).toEqual(['packages/a/index.js']);
    expect(textOf(result, 'packages/b/index.js')).toBe("console.log(require('a').default());");
  });

  test('converts a package whose "type" was set too early', async () => {
    const result = await plan({
      'package.json': '{ "private": true, "type": "module" }',
      'a.js': "console.log(require('./b'));\n",
      'b.js': 'module.exports = 1;\n',
      'probe.js': "export const isNode = typeof require === 'function' && require('os');\n",
    });
    expect(result.files.map((file) => file.path)).toEqual(['a.js', 'b.js']);
    expect(textOf(result, 'b.js')).toBe('export default 1;\n');
  });

  test('uses `import.meta.main` where the target has it', async () => {
    const result = await plan({ 'a.js': 'if (require.main === module) console.log(1);\n' }, { targetNode: '24.2' });
    expect(textOf(result, 'a.js')).toBe('if (import.meta.main) console.log(1);\n');
  });

  test('tells what the users of a published package will notice, and nothing for a private one', async () => {
    const files = { 'index.js': 'module.exports = 1;' };
    const [notice] = (await plan({ ...files, 'package.json': '{ "name": "shop" }' })).consumerNotices;
    expect(notice.packageName).toBe('shop');
    expect(notice.messages.join()).toMatch(/needs Node \^20\.19\.0 \|\| >=22\.12\.0.*no "exports" map/);
    expect((await plan(files)).consumerNotices).toEqual([]);
  });
});

describe('engines', () => {
  test.for([
    ['20.19', '^20.19.0 || >=22.12.0'],
    ['18', '>=18.0.0'],
    ['22.12', '>=22.12.0'],
    ['22.18', '^22.18.0 || >=24.2.0'],
  ])('the target %s needs %s', ([target, range]) => {
    expect(nodeTarget(target).range).toBe(range);
  });

  test.for([
    [undefined, '^20.19.0 || >=22.12.0'],
    ['>=4', '^20.19.0 || >=22.12.0'],
    ['>=22', '>=22.12.0'],
    ['^18 || ^20 || ^24', '^20.19.0 || ^24'],
    ['>=24', undefined],
    ['22.x', '^22.12.0'],
    ['>=18 <23', '^20.19.0 || ^22.12.0'],
    ['>=22 <25', '>=22.12.0 <25'],
    ['18 - 20', '^20.19.0'],
  ])('%s is raised to %s', ([declared, raised]) => {
    expect(raisedEngines(declared, nodeTarget().range)).toBe(raised);
  });
});

describe('docs', () => {
  test('every reason code has its section, and no other does', () => {
    const sections = [...(docsPage('reasons.md') + docsPage('browser-reasons.md')).matchAll(/^### (.+)$/gm)].map(
      ([, code]) => code,
    );
    expect(sections.sort()).toEqual(Object.keys(NEXT_STEPS).sort());
  });

  test('the examples are what the migration gives', async () => {
    const examples = [...docsPage('commonjs.md').matchAll(/```js before\n([^]*?)```\s*```js after\n([^]*?)```/g)];
    expect(examples.length).toBeGreaterThan(1);
    for (const [, before, after] of examples) {
      expect(textOf(await plan({ 'main.js': "require('./example');", 'example.js': before }), 'example.js')).toBe(
        after,
      );
    }
  });
});

describe('a file that a compiler lets mix both syntaxes', () => {
  const main = "import { walk } from './walk.js';\nwalk();\n";

  test('gets imports, and keeps its own exports', async () => {
    const result = await plan({
      'main.js': main,
      'walk.js': "const os = require('os');\nexport const walk = () => os;\n",
    });
    expect(textOf(result, 'walk.js')).toBe("import os from 'os';\nexport const walk = () => os;\n");
  });

  test('is kept if it reads its exports through `exports`', async () => {
    const { files } = await plan({ 'main.js': main, 'walk.js': 'export const walk = () => exports.walk;\n' });
    expect(files.find((file) => file.path === 'walk.js').reasons).toMatchObject([{ code: 'module-object' }]);
  });
});

test('a bundle is read only if it names a file that it does not hold', () => {
  const bundle = (extra) =>
    `({1:[function(require,module,exports){require("./a");${extra}\n${'run();\n'.repeat(9000)}},{"./a":2}]})`;
  expect(isSelfContainedBundle('all.js', bundle(''))).toBe(true);
  expect(isSelfContainedBundle('all.js', bundle('require("./outside");'))).toBe(false);
});
