import path from 'node:path';

import { expect, test } from 'vitest';

import { noCycles } from '../../rules/no-cycles.js';
import { createLinter, createProject, reportedPlaces } from '../support/lint-project.js';
import { spanOf, testWithBothParsers } from '../support/rule-tester.js';

// On disk a.js imports nothing, so each of these cases also shows that the linted text wins.
const filename = path.join(
  createProject({
    'a.js': '',
    'b.js': "import './a.js';",
    'far.js': "export * from './lib/jsx.js';",
    'lib/jsx.js': "export const p = <p>It's here</p>;\nexport { a } from '../a.js';",
    'flow.js': "import { a } from './a.js';\nexport opaque type A = {| a: ?string |};\nrequire(a);",
    'text.jsx': "export const p = <p>import './a.js'</p>;",
    'lazy.js': "export const load = () => [import('./a.js'), require('./a.js')];",
    'joined.cjs': "require('./a' + '.js');",
  }),
  'a.js',
);
const cycle = (code, specifier = './b.js', way = specifier.slice(2)) => ({
  filename,
  code,
  errors: [{ messageId: 'cycle', data: { cycle: `a.js → ${way} → a.js` }, ...spanOf(code, `'${specifier}'`) }],
});

testWithBothParsers(noCycles, {
  valid: [
    "import('./b.js');",
    "import './lazy.js'; import './text.jsx';",
    "import text from './b.js?raw';",
    "function f() { require('./b.js'); }",
    "class A { b = require('./b.js'); }",
    "const require = (a) => a; require('./b.js');",
    "require.resolve('./b.js');",
  ].map((code) => ({ filename, code })),
  invalid: [
    cycle("import { b } from './b.js';"),
    cycle("import {} from './b.js';"),
    cycle("export * as b from './b.js';"),
    cycle("if (a) require('./b.js');"),
    cycle("(function () { require('./b.js'); })();"),
    cycle("class A { static b = require('./b.js'); }"),
    cycle("const require = createRequire(import.meta.url); require('./b.js');"),
    { ...cycle("require('./b.js');"), languageOptions: { sourceType: 'commonjs' } },
    cycle("import './far.js';", './far.js', 'far.js → lib/jsx.js'),
    cycle("import './flow.js';", './flow.js'),
    cycle("import './joined.cjs';", './joined.cjs'),
    { filename, code: "import './a.js';", errors: [{ messageId: 'selfImport', column: 8, endColumn: 16 }] },
  ],
});

const crossImports = (folder) => ({
  [`packages/a/${folder}`]: "import 'b';",
  [`packages/b/${folder}`]: "import '@repo/a';",
});

test.each([
  ['npm', { 'package.json': { workspaces: ['packages/*'] } }],
  ['Yarn', { 'package.json': { workspaces: { packages: ['./packages/**'] } } }],
  ['pnpm', { 'pnpm-workspace.yaml': 'packages:\n  - packages/* # all\n  - "!**/test"' }],
])('follows %s workspaces that are not linked', async (_, root) => {
  const places = await reportedPlaces('no-cycles', {
    ...root,
    ...crossImports('main.js'),
    'packages/a/package.json': { name: '@repo/a', exports: { import: './main.js' } },
    'packages/b/package.json': { name: 'b', main: 'main' },
  });
  expect(places).toEqual(['packages/a/main.js:1', 'packages/b/main.js:1']);
});

test('follows a workspace from its build output to its source, built or not', async () => {
  const tsconfig = { compilerOptions: { outDir: 'dist' } };
  const places = await reportedPlaces('no-cycles', {
    'package.json': { workspaces: ['packages/*'] },
    ...crossImports('src/index.ts'),
    'packages/a/package.json': { name: '@repo/a', exports: './dist/index.js' },
    'packages/a/tsconfig.json': tsconfig,
    'packages/a/dist/index.js': '',
    'packages/b/package.json': { name: 'b', main: 'dist/index.js' },
    'packages/b/tsconfig.json': tsconfig,
  });
  expect(places).toEqual(['packages/a/src/index.ts:1', 'packages/b/src/index.ts:1']);
});

test('follows TypeScript sources rather than the output beside them', async () => {
  const files = { 'a.ts': "import './b.js';", 'b.ts': "import './a.js';", 'a.js': '', 'b.js': '' };
  expect(await reportedPlaces('no-cycles', files)).toEqual(['a.ts:1', 'b.ts:1']);
});

test('goes round a ring of 10,000 files, and shortens the path', async () => {
  const size = 10_000;
  const files = Array.from({ length: size }, (_, index) => [`${index}.js`, `import './${(index + 1) % size}.js';`]);
  const [{ messages }] = await createLinter(createProject(Object.fromEntries(files)), ['no-cycles']).lintFiles('0.js');
  expect(messages).toHaveLength(1);
  expect(messages[0].message).toMatch(/0\.js → 1\.js → .* → \(9988 more\) → .* → 9999\.js → 0\.js\./);
});
