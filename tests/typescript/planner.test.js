import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

import { describe, expect, test } from 'vitest';

import { createProject } from '../support/lint-project.js';
import { examplesIn, planFor } from '../support/plan.js';

const NODE_TYPES = {
  'node_modules/@types/node': fileURLToPath(new URL('../../node_modules/@types/node', import.meta.url)),
};
const OPTIONS = { target: 'es2022', lib: ['es5'], module: 'commonjs', esModuleInterop: true, outDir: 'dist' };

const tsconfig = (options) => ({ compilerOptions: { ...OPTIONS, ...options }, include: ['src'] });
const plan = (files, options) =>
  planFor(
    { 'tsconfig.json': tsconfig(), 'src/main.ts': "import './a';\n", 'src/a.ts': 'export const a = 1;\n', ...files },
    options,
  );
const withScript = (start) => ({ 'package.json': { private: true, scripts: { start } } });
const codesOf = ({ files }) => [
  ...new Set(files.flatMap(({ format, reasons }) => (format === 'typescript' ? reasons : []).map(({ code }) => code))),
];

test('the examples in the docs are what the migration gives', async () => {
  const [sources, packages, scripts] = examplesIn('typescript.md');
  const modules = await plan(
    {
      'tsconfig.json': tsconfig({ resolveJsonModule: true, lib: undefined }),
      'src/sources.ts': sources[0],
      'src/packages.ts': packages[0],
      'src/collections/index.ts': 'export class Stack { size = 0; }\n',
      'src/site.json': { title: 'Home' },
      'node_modules/compiled/package.json': {},
      'node_modules/compiled/index.js': 'exports.__esModule = true;\nexports.default = class {};\n',
      'node_modules/hidden-names/package.json': {},
      'node_modules/hidden-names/index.js': 'Object.assign(exports, { upper() {} });\n',
    },
    { links: NODE_TYPES },
  );
  expect([modules.textOf('src/sources.ts'), modules.textOf('src/packages.ts')]).toEqual([sources[1], packages[1]]);
  const joined = await plan({
    'src/square.ts': scripts[0],
    'src/shape.ts': 'namespace Shapes {\n  export interface Shape {}\n  export const SIDE = 2;\n}\n',
  });
  expect(joined.textOf('src/square.ts')).toBe(scripts[1]);
});

describe('a package is kept, and not changed, for', () => {
  const scripts = (a, b) => ({ 'src/main.ts': a, 'src/a.ts': b });
  test.for([
    [
      'an early read in a cycle',
      'load-cycle',
      scripts(
        "import { a } from './a';\nexport const b = () => a;\n",
        "import { b } from './main';\nexport const a: unknown = [b];\n",
      ),
    ],
    [
      'an early read by a constructor in a cycle',
      'load-cycle',
      scripts(
        "import { a } from './a';\nexport const b = () => a;\n",
        "import { b } from './main';\nclass A { c: unknown = b; }\nexport const a: unknown = new A();\n",
      ),
    ],
    ['a build that cannot follow', 'compiled-to-commonjs', withScript('tsdx build')],
    ['such a build behind a launcher', 'compiled-to-commonjs', withScript('concurrently "npx tsdx build" "tsc -w"')],
    [
      'an output with no folder of its own',
      'compiled-to-commonjs',
      withScript('esbuild src/main.ts --bundle --platform=node --outfile=out.js'),
    ],
    [
      'a host that loads the compiler’s output',
      'compiled-to-commonjs',
      { 'package.json': { engines: { vscode: '^1.80.0' } } },
    ],
    ['a marked output', 'compiled-to-commonjs', withScript(`tsc && echo '{"type":"commonjs"}' > dist/package.json`)],
    [
      'a script that marks the output',
      'compiled-to-commonjs',
      { ...withScript('tsc && ./fixup'), fixup: 'cat >dist/package.json <<EOF\n{ "type": "commonjs" }\nEOF\n' },
    ],
    [
      'a stubbed export that a glob may find',
      'patched-module',
      { 'src/main.ts': "import * as a from './a';\n(a as any).a = './**/*.js';\n" },
    ],
    ['a hook that has no loader', 'typescript-runner', withScript('node -r @swc-node/register src/main.ts')],
    ['a flag that only ts-node has', 'typescript-runner', withScript('ts-node --swc src/main.ts')],
    ['an old compiler', 'old-typescript', { 'package.json': { devDependencies: { typescript: '~4.5.2' } } }],
    ['a missing base', 'needs-install', { 'tsconfig.json': { ...tsconfig(), extends: '@tsconfig/absent' } }],
    [
      'a missing dependency',
      'needs-install',
      { 'package.json': { dependencies: { absent: '1' } }, 'src/main.ts': "import { a } from 'absent';\na();\n" },
    ],
    ['a broken tsconfig', 'syntax-error', { 'tsconfig.json': '{ "compilerOptions": { "module": "commonjs" ' }],
    ['a source that does not parse', 'syntax-error', { 'src/a.ts': 'export const = ;\n' }],
    [
      'missing types for Node',
      'needs-install',
      { 'src/a.ts': 'declare const __dirname: string;\nexport const a = __dirname;\n' },
    ],
    ['a cleared cache', 'loader-hook', { 'src/main.ts': "import './a';\ndelete require.cache.a;\n" }],
    ['a global that two scripts assign', 'shared-globals', scripts('count++;\n', 'let count = 0;\n')],
    [
      'a global that a page uses',
      'shared-globals',
      {
        ...scripts('function start() { return a; }\n', 'const a = 1;\n'),
        'index.html': '<body onload="start()"><script src="dist/main.js"></script>',
      },
    ],
    ['a part of it', 'part-of-package', {}, { paths: ['src/a.ts'] }],
    ['an excluded file that would change', 'excluded', {}, { exclude: ['src/main.ts'] }],
  ])('%s', async ([, code, files, options]) => {
    const result = await plan(files, options);
    expect(codesOf(result)).toEqual([code]);
    expect(result.changes).toEqual([]);
  });
});

test.for([
  ['module-object', "import './a';\nmodule.paths.push('.');\n"],
  ['tick-order', "import './a';\nPromise.resolve().then(run);\nprocess.nextTick(run);\n"],
])('a program that is kept as %s keeps no other file', async ([code, main]) => {
  const { files } = await plan({ 'src/main.ts': main });
  expect(files.map(({ path, newPath, reasons }) => [newPath ?? path, ...reasons.map((each) => each.code)])).toEqual([
    ['src/a.ts'],
    ['src/main.cts', code],
  ]);
});

test('an old compiler gets the command that upgrades it, and the JavaScript beside it is left alone', async () => {
  const { files, changes } = await plan({
    'package.json': { engines: { node: '>=12' }, devDependencies: { typescript: '~4.5.2' } },
    'yarn.lock': '',
    'scripts/clean.js': "require('fs').rmSync('dist');\n",
  });
  expect(changes).toEqual([]);
  expect(files[0].reasons[0].message).toContain('TypeScript 4.7 or later: `yarn add --dev typescript@5`');
});

test('a chain of kept packages takes one attempt', async () => {
  const member = (index) => ({
    [`packages/p${index}/package.json`]: {
      name: `p${index}`,
      main: 'dist/index.js',
      scripts: { build: index === 0 ? 'tsdx build' : 'tsc' },
    },
    [`packages/p${index}/tsconfig.json`]: tsconfig(),
    [`packages/p${index}/src/index.ts`]: `${index < 3 ? `import '../../p${index + 1}/src';\n` : ''}export const a = 1;\n`,
  });
  const stages = [];
  const { changes, files } = await planFor(Object.assign({}, ...[0, 1, 2, 3].map(member)), {
    onProgress: ({ stage }) => stages.push(stage),
  });
  expect([changes, files.map(({ outcome }) => outcome)]).toEqual([[], Array(4).fill('kept')]);
  expect(stages.filter((stage) => stage === 'decide')).toHaveLength(1);
});

test('a command in cdk.json is switched to the loader', async () => {
  const { textOf } = await plan({ 'cdk.json': { app: 'npx ts-node --prefer-ts-exts src/main.ts' } });
  expect(JSON.parse(textOf('cdk.json')).app).toBe('node --loader ts-node/esm src/main.ts');
  expect(JSON.parse(textOf('tsconfig.json'))['ts-node']).toEqual({ preferTsExts: true });
});

test.for([
  [
    'ts-node-dev --respawn --transpile-only src/main.ts',
    'node --watch --loader ts-node/esm/transpile-only src/main.ts',
  ],
  ['ts-node -P tsconfig.json src/main.ts -v', 'TS_NODE_PROJECT=tsconfig.json node --loader ts-node/esm src/main.ts -v'],
  ['nodemon src/main.ts', 'nodemon --exec "node --loader ts-node/esm" src/main.ts'],
  ['nodemon --exec ts-node src/main.ts', 'nodemon --exec "node --loader ts-node/esm" src/main.ts'],
  ["nodemon --exec 'ts-node' src/main.ts", "nodemon --exec 'node --loader ts-node/esm' src/main.ts"],
  ['mocha test/*.ts -r ts-node/register', 'mocha test/*.ts --loader=ts-node/esm'],
  ["mocha --require 'ts-node/register' test/*.ts", 'mocha --loader=ts-node/esm test/*.ts'],
  ['tsc --module commonjs', 'tsc --module nodenext'],
])('the script %s', async ([before, after]) => {
  expect(JSON.parse((await plan(withScript(before))).textOf('package.json')).scripts.start).toBe(after);
});

test('errors that were there before do not stop the run', async () => {
  const result = await plan({
    'src/main.ts': "import { absent } from './a';\nconst text: string = 1 + absent;\nunknown();\n",
  });
  expect(result.textOf('src/main.ts')).toContain("'./a.js'");
});

test('a `require` whose types would bring an error stays', async () => {
  const result = await plan(
    { 'src/main.ts': "const os = require('os');\nconst { a } = require('./a');\na.anything();\nos.arch();\n" },
    { links: NODE_TYPES },
  );
  expect(codesOf(result)).toEqual(['untyped-require']);
  expect(result.textOf('src/main.ts')).toContain("import os from 'os';");
  expect(result.textOf('src/main.ts')).toContain("const { a } = require('./a');");
});

test('a bundled project keeps its settings, and its specifiers', async () => {
  const result = await plan({
    'tsconfig.json': tsconfig({ module: 'preserve', moduleResolution: 'bundler', noEmit: true }),
    'src/main.ts': "import b = require('./b');\nimport { a } from './a';\nb(a);\n",
    'src/b.ts': 'export = (a: number) => a;\n',
    'src/view.ts': "import { Icon } from './icon.svg';\nimport * as path from 'path';\nIcon(path);\n",
    'src/icon.svg': '<svg/>',
  });
  expect(result.changes.map((change) => change.path)).toEqual(['src/b.ts', 'src/main.ts']);
  expect(result.textOf('src/main.ts')).toBe("import b from './b';\nimport { a } from './a';\nb(a);\n");
});

test('bundler resolution stays where the compiler emitted CommonJS', async () => {
  const result = await plan({ 'tsconfig.json': tsconfig({ moduleResolution: 'bundler' }) });
  expect(JSON.parse(result.textOf('tsconfig.json')).compilerOptions).toMatchObject({
    module: 'esnext',
    moduleResolution: 'bundler',
  });
  expect(result.textOf('src/main.ts')).toBe("import './a.js';\n");
});

test('with no bundler after it, `preserve` is CommonJS to Node', async () => {
  const { textOf } = await plan({
    ...withScript('tsc && node dist/main.js'),
    'tsconfig.json': tsconfig({ module: 'preserve', moduleResolution: 'bundler' }),
    'src/main.ts': "import a = require('./a');\na();\n",
    'src/a.ts': 'export = () => 1;\n',
  });
  expect(textOf('src/main.ts')).toBe("import a from './a.js';\na();\n");
  expect(JSON.parse(textOf('package.json')).type).toBe('module');
  expect(JSON.parse(textOf('tsconfig.json')).compilerOptions.module).toBe('preserve');
});

test.for([
  ['stubs an export', 'patched-module', { 'test/a.js': "const a = require('../dist/a');\nsinon.stub(a, 'a');\n" }],
  ['requires it in an old Node', 'required-by-commonjs', { 'use.cjs': "require('./dist/a');\n" }, { targetNode: '18' }],
  [
    'imports all its exports as the default',
    'imported-as-commonjs',
    { 'src/a.ts': 'export default 1;\n', 'use.mjs': "import a from './dist/a.js';\n" },
  ],
])('JavaScript that %s keeps that one source, and follows its new name', async ([, code, files, options]) => {
  const result = await plan(files, options);
  expect(codesOf(result)).toEqual([code]);
  expect(result.files).toContainEqual(expect.objectContaining({ path: 'src/a.ts', newPath: 'src/a.cts' }));
  expect(result.textOf(Object.keys(files).at(-1))).toContain("dist/a.cjs'");
  expect(result.textOf('src/main.ts')).toBe("import './a.cjs';\n");
});

test('a word in a script is not taken for a tool', async () => {
  const scripts = {
    amend: 'git commit --fixup HEAD',
    say: 'echo "run webpack"',
    clean: 'rm -r tsup',
    all: 'npm run rollup',
  };
  const { files } = await plan({ 'package.json': { private: true, scripts } });
  expect(files.map(({ outcome }) => outcome)).toEqual(['native', 'native']);
});

test('an installed base is overridden, and a second build keeps what it inherited', async () => {
  const { textOf, changes } = await plan({
    'node_modules/base/tsconfig.json': { compilerOptions: { ...OPTIONS, outDir: undefined, moduleResolution: 'node' } },
    'tsconfig.json':
      '{\n\t"extends": "base/tsconfig.json",\n\t"compilerOptions": {\n\t\t"outDir": "dist" // built\n\t}\n}\n',
    'tsconfig.esm.json': { extends: './tsconfig.json', compilerOptions: { module: 'es2020', outDir: 'esm' } },
  });
  expect(textOf('tsconfig.json')).toContain(
    '"outDir": "dist", // built\n\t\t"module": "nodenext",\n\t\t"moduleResolution": "nodenext"\n',
  );
  expect(JSON.parse(textOf('tsconfig.esm.json')).compilerOptions).toMatchObject({
    module: 'es2020',
    moduleResolution: 'node',
  });
  expect(changes.filter((change) => change.path.includes('node_modules'))).toEqual([]);
});

test('a page loads the program that the joined file has become', async () => {
  const { textOf } = await plan({
    'tsconfig.json': {
      compilerOptions: { target: 'es2020', lib: ['es5'], outFile: 'js/app.js' },
      files: ['src/a.ts', 'src/main.ts'],
    },
    'src/a.ts': 'function greet() {}\n',
    'src/main.ts': 'greet();\n',
    'index.html': '<script src="js/app.js"></script>\n',
  });
  expect(textOf('index.html')).toBe('<script type="module" src="js/main.js"></script>\n');
  expect(textOf('src/main.ts')).toBe("import { greet } from './a.js';\n\ngreet();\n");
});

test('--from chooses between the languages', async () => {
  const files = { 'build.js': "require('node:fs');\n" };
  const changed = async (from) => (await plan(files, { from })).changes.map((change) => change.newPath ?? change.path);
  expect(await changed(['typescript'])).toEqual(['build.cjs', 'package.json', 'src/main.ts', 'tsconfig.json']);
  expect(await changed(['commonjs'])).toEqual(['build.mjs', 'package.json']);
});

test('the compiler’s output is never taken for source', async () => {
  const result = await plan({
    'package.json': { private: true, type: 'module' },
    'tsconfig.json': tsconfig({ module: 'nodenext', outDir: 'lib' }),
    'lib/a.js': 'exports.a = 1;\n',
  });
  expect(result.changes).toEqual([]);
  const stale = await plan({ 'dist/types/main.d.ts': "export * from './a';\n", 'dist/types/a.d.ts': 'export {};\n' });
  expect(stale.changes.map((change) => change.path)).toEqual(['package.json', 'src/main.ts', 'tsconfig.json']);
});

test('a kept package is reported by its sources, and not by its build too', async () => {
  const { files } = await plan({
    ...withScript('tsup src/main.ts'),
    'dist/a.js': 'exports.a = 1;\n',
    'use.cjs': "require('./dist/a');\n",
  });
  expect(files.map((file) => file.path)).toEqual(['src/a.ts', 'src/main.ts']);
});

test.for([
  ['has a default of its own', { 'src/a.ts': 'export const a = 1;\nexport default 2;\n' }, 'now gives that default'],
  ['is listed by a source', { 'src/main.ts': "import * as a from './a';\nObject.keys(a);\n" }, '`import * as`'],
  ['is listed by JavaScript', { 'use.cjs': "Object.keys(require('./dist/a'));\n" }, '`import * as`'],
])('an entry point that %s gains no default, and its users are told', async ([, files, notice]) => {
  const { textOf, consumerNotices } = await plan({ 'package.json': { name: 'p', main: 'dist/a.js' }, ...files });
  expect(textOf('src/a.ts')).not.toContain('export *');
  expect(consumerNotices[0].messages.join('\n')).toContain(notice);
});

test('a JavaScript project does not load the compiler', () => {
  const cwd = createProject({ 'package.json': {}, 'main.js': 'module.exports = () => 1;\n', 'index.test-d.ts': '' });
  const script = `
    import { createRequire } from 'node:module';
    import { planMigration } from '${new URL('../../dist/codemods/index.js', import.meta.url)}';
    const { changes } = await planMigration({ cwd: '.', paths: [], namedExports: true });
    console.log(changes.length > 0, Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('ts-morph')));`;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd, encoding: 'utf8' })).toBe(
    'true false\n',
  );
});
