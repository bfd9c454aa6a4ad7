import { expect, test } from 'vitest';

import { createProject } from './support/project.js';

const FILES = {
  'package.json': '{ "type": "module" }',
  '.gitignore': 'dist/',
  'dist/a.js': "import './a.js';",
  'src/main.js': "import 'node:fs';\nimport './shapes/index.js';\nimport('./lazy.js');",
  'src/lazy.js': "import '@/main.js';",
  'src/shapes/index.js': "export * from './base.js';\nexport * from './circle.js';\nexport * from './square.js';",
  'src/shapes/circle.js': "import { Base } from './base.js';\nexport class Circle extends Base {}",
  'src/shapes/square.js': "import { Base } from './base.js';\nexport const square = () => new Base();",
  'src/shapes/base.js': "// Shapes.\nimport * as all from './index.js';\nexport class Base { all = all; }",
};
const run = (args, files = FILES) => createProject(files).run(['graph', ...args]);
const cycleGroupsOf = async (args, files) =>
  JSON.parse((await run(['--cycles', '--format', 'json', ...args], files)).stdout).knots.map((group) => group.files);

test('prints the imports of the chosen files', async () => {
  expect(await run(['src/main.js', 'src/lazy.js'])).toMatchObject({
    status: 0,
    stdout: 'src/lazy.js\nsrc/main.js\n  → src/shapes/index.js\n\n2 files, 1 import.\n',
  });
  const { modules } = JSON.parse((await run(['--format', 'json'])).stdout);
  expect(modules).toHaveLength(6);
  expect(modules).toContainEqual({ file: 'src/shapes/circle.js', imports: ['src/shapes/base.js'] });
});

test('shows a cycle group, what can fail in it and the one import to remove, and exits 1', async () => {
  const { status, stdout } = await run(['--cycles']);
  expect(status).toBe(1);
  expect(stdout).toBe(`Cycle group 1: 4 files, 6 imports
    src/shapes/base.js
    src/shapes/circle.js
    src/shapes/index.js
    src/shapes/square.js
  It can fail at load:
    src/shapes/circle.js:1 → src/shapes/base.js uses Base as it loads
  To break its cycles, remove 1 import:
    src/shapes/base.js:2 → src/shapes/index.js

1 cycle group of 4 files in all. Removing 1 import leaves no cycle.
`);
});

test('a module that exports its own namespace is not a cycle, unlike one that imports itself', async () => {
  const files = { 'a.js': "export * as default from './a.js';", 'b.js': "import * as b from './b.js';" };
  expect(await cycleGroupsOf([], files)).toEqual([['b.js']]);
});

test('draws cycle groups for Graphviz and Mermaid, whatever the files are called', async () => {
  const files = { 'src/a"b.js': "import './end.js';", 'src/end.js': `\nimport './a"b.js';` };
  const dot = (await run(['--cycles', '--format', 'dot'], files)).stdout;
  expect(dot).toContain(String.raw`"src/a\"b.js" [label="a\"b.js"];`);
  expect(dot).toMatch(/"src\/end\.js" -> "src\/a\\"b\.js" \[label="remove line 2", .*dashed/);
  expect((await run(['--cycles', '--format', 'mermaid'], files)).stdout).toBe(`flowchart TB
  subgraph box0["Cycle group 1: 2 files in src/"]
    direction TB
    n0["a#34;b.js"]
    n1["end.js"]
  end
  n0 --> n1
  n1 -.->|"remove line 2"| n0
  linkStyle 1 stroke:#d1242f,stroke-width:2px
`);
});

test('draws a project by folder', async () => {
  const { stdout } = await run(['--format', 'dot']);
  expect(stdout.match(/label="[\w/]+\/"/g)).toEqual(['label="src/"', 'label="src/shapes/"']);
  expect(stdout.match(/ -> /g)).toHaveLength(7);
});

test('follows and leaves out what the flags say', async () => {
  expect(await cycleGroupsOf(['src/main.js'])).toEqual([]);
  expect(await cycleGroupsOf(['--exclude', 'base.js'])).toEqual([]);
  expect(await cycleGroupsOf(['src/main.js', '--dynamic-imports', '--alias', '@=./src'])).toEqual([
    ['src/lazy.js', 'src/main.js'],
  ]);
  const conditional = { 'package.json': '{ "imports": { "#a": { "worker": "./a.js" } } }', 'a.js': "import '#a';" };
  expect(await cycleGroupsOf([], conditional)).toEqual([]);
  expect(await cycleGroupsOf(['--condition', 'worker'], conditional)).toEqual([['a.js']]);
});

test('passes where only types go round, and says how to see those', async () => {
  const files = {
    'a.ts': "import { B } from './b.js';\nexport type A = B;",
    'b.ts': "import './a.js';\nexport class B {}",
  };
  expect(await run(['--cycles'], files)).toMatchObject({
    status: 0,
    stdout: 'No cycles among 2 files.\n',
    stderr: expect.stringContaining('--type-imports'),
  });
  expect(await cycleGroupsOf(['--type-imports'], files)).toEqual([['a.ts', 'b.ts']]);
});

test.each([
  [['gone'], 'Cannot read gone: no such file or directory (ENOENT).'],
  [['package.json'], 'There are no JavaScript or TypeScript files in package.json.'],
  [['--alias', '@'], 'Write it like @=./src.'],
  [['--format', 'png'], 'text, json, mermaid, dot'],
])('refuses %j', async (args, message) => {
  expect(await run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
