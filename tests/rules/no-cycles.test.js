import path from 'node:path';

import { expect, test } from 'vitest';

import { noCycles } from '../../rules/no-cycles.js';
import { createLinter, createProject, reportedPlaces, reportsIn } from '../support/lint-project.js';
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
const cycle = (code, specifier = './b.js', way = specifier.slice(2), messageId = 'usedLater') => ({
  filename,
  code,
  errors: [
    { messageId, data: { cycle: `a.js → ${way} → a.js`, name: 'require()' }, ...spanOf(code, `'${specifier}'`) },
  ],
});

testWithBothParsers(noCycles, {
  valid: [
    "export * as default from './a.js';",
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
    cycle("class A { static b = require('./b.js'); }", './b.js', 'b.js', 'readHere'),
    cycle("const require = createRequire(import.meta.url); require('./b.js');"),
    { ...cycle("require('./b.js');"), languageOptions: { sourceType: 'commonjs' } },
    cycle("import './far.js';", './far.js', 'far.js → lib/jsx.js'),
    cycle("import './flow.js';", './flow.js'),
    cycle("import './joined.cjs';", './joined.cjs'),
    { filename, code: "import './a.js';", errors: [{ messageId: 'selfImport', column: 8, endColumn: 16 }] },
  ],
});

const withImport = (code) => `import { b } from './b.js';\n${code}`;
const readingAtLoad = [
  'export class A extends b {}',
  'b();',
  'export default b;',
  'export class A { static x = b; }',
  'export class A { static { b(); } }',
  'export class A { [b]() {} }',
  '(function () { b(); }).call(this);',
  '(async () => { b(); await 1; })();',
  'start(); function start() { next(); } const next = () => b;',
  '[1].map(() => b);',
  'new Promise(() => b);',
  'class Base { x = b; } class A extends Base {} new A();',
  'class A { constructor() { this.setUp(); } setUp() { b(); } } new A();',
  'const tools = { make() { return b; } }; tools.make();',
  'const tag = () => b; tag`a`;',
];
const readingLater = [
  'export function a() { return b; }',
  'export { b };',
  'export class A { x = b; constructor() { b(); } }',
  'class A { run() { b(); } } export default new A();',
  'export default { run() { b(); } };',
  'function A() {} A.prototype.run = function () { b(); };',
  "app.get('/', () => b());",
  '(async () => { await 1; b(); })();',
  'function* all() { yield b; } all();',
  'function f(b) { b(); } f();',
  'const a = () => b; { const a = () => 1; a(); }',
];
const readHere = (code, options = []) => ({
  filename,
  code: withImport(code),
  options,
  errors: [{ messageId: 'readHere', data: { cycle: 'a.js → b.js → a.js', name: 'b' } }],
});
const onlyAtLoad = [{ onlyAtLoad: true }];

testWithBothParsers(noCycles, {
  valid: [
    ...readingLater.map((code) => ({ filename, code: withImport(code), options: onlyAtLoad })),
    ...[['b.js'], ['a.js'], ['./b.*']].map((ignore) => ({ filename, code: withImport('b();'), options: [{ ignore }] })),
    { filename, code: "import './far.js';", options: [{ ignore: ['lib'] }] },
    { filename, code: "import('./b.js');", options: [{ countTypeImports: true }] },
  ],
  invalid: [
    ...readingAtLoad.map((code) => readHere(code, onlyAtLoad)),
    ...readingLater.map((code) => cycle(withImport(code))),
    readHere('b();', [{ ignore: ['*.js', '!{a,b}.js'] }]),
    ...["import('./b.js');", "import './lazy.js';", "() => require('./b.js');"].map((code) => ({
      filename,
      code,
      options: [{ countDynamicImports: true }],
      errors: [{ message: /^Import cycle through a dynamic import: a\.js → \w+\.js → a\.js\./ }],
    })),
  ],
});

async function messagesIn(files, options = {}) {
  const dir = createProject(files);
  const configs = [{ rules: { 'esmith/no-cycles': ['error', options] } }];
  const reports = reportsIn(dir, await createLinter(dir, [], { configs }).lintFiles('.'));
  return Object.fromEntries(reports.map(({ place, message }) => [place, message.split('. ', 2).join('. ')]));
}

test('names the file that makes a cycle fail, from each file on it', async () => {
  const files = {
    'a.js': "import { B } from './lib/b.js';\nexport class A { make = () => new B(); }",
    'lib/b.js': "import { A } from '../a.js';\nexport class B extends A {}",
  };
  expect(await messagesIn(files, { onlyAtLoad: true })).toEqual({
    'a.js:1':
      'Import cycle that can fail at load: a.js → lib/b.js → a.js. lib/b.js uses `A` as it loads, when that may not be ready',
    'lib/b.js:1':
      'Import cycle that can fail at load: b.js → ../a.js → b.js. This file uses `A` as it loads, when that may not be ready',
  });
});

test('in TypeScript, a decorator reads at load and a type does not', async () => {
  const project = (code) => ({
    'a.ts': `import { B } from './b.js';\nexport const make = () => new B();\n${code}`,
    'b.ts': "import './a.js';\nexport class B {}",
  });
  const failing = async (code) => Object.keys(await messagesIn(project(code), { onlyAtLoad: true }));
  expect(await failing('export const all: B[] = [];')).toEqual([]);
  expect(await failing('class A { constructor(@inject(B) b) {} }')).toEqual(['a.ts:1', 'b.ts:1']);
});

test('type imports count on request, and do not hide a longer cycle at run time', async () => {
  const files = {
    'a.ts': "import './b.js';\nimport type { T } from './types.js';",
    'b.ts': "import type { A } from './a.js';\nimport './c.js';",
    'c.ts': "import './a.js';",
    'types.d.ts': "export type T = import('./a.js').A;",
  };
  expect(Object.keys(await messagesIn(files))).toEqual(['a.ts:1', 'b.ts:2', 'c.ts:1']);
  expect(await messagesIn(files, { countTypeImports: true })).toMatchObject({
    'a.ts:1': expect.stringContaining('Import cycle: a.ts → b.ts → c.ts → a.ts.'),
    'a.ts:2': expect.stringContaining('through a type import: a.ts → types.d.ts → a.ts.'),
    'b.ts:1': expect.stringContaining('through a type import: b.ts → a.ts → b.ts.'),
    'types.d.ts:1': expect.stringContaining('through a type import'),
  });
});

test.each([
  [
    'below other code',
    `export const a = 1;\n${'run();\n'.repeat(50)}export * from './a.js';\n${'run();\n'.repeat(99)}`,
  ],
  ['above a lookalike in a block', `import './a.js';\nfunction f() {\n  // from 'x'\n}\n${'run();\n'.repeat(50)}`],
  ['with a comment before the specifier', `import a from // why\n  './a.js';\n${'run();\n'.repeat(50)}`],
  ['with attributes on the next lines', `import a from './a.js' with {\n};\n${'run();\n'.repeat(50)}`],
])('finds an import %s', async (_, code) => {
  expect(Object.keys(await messagesIn({ 'a.js': "import './b.js';", 'b.js': code }))).toContain('a.js:1');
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
  expect(messages[0].message).toMatch(/0\.js → 1\.js → .* → \(9992 more\) → .* → 9999\.js → 0\.js\./);
});
