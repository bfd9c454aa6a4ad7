// The compiler is the judge: an import of b.ts must be an edge exactly when it is in what TypeScript emits.

import path from 'node:path';

import ts from 'typescript';
import { describe, expect, test } from 'vitest';

import { createLinter, createProject, reportsIn } from '../support/lint-project.js';

const TARGET = `
export class Value {}
export interface Shape {}
export type Both = 1;
export const Both = 1;
export const key = 'key';
export const enum Inlined { A }
export enum Kept { A }
export namespace Types { export type A = 1; }
export default interface Unnamed {}
export * from './far.js';
export { Far as Renamed } from './far.js';`;

const inClass = (name, member, decorator = '') =>
  `import { ${name} } from './b.js'; declare const d: any; ${decorator} export class A { ${member} }`;
const IMPORTERS = [
  "import './b.js';",
  "import {} from './b.js';",
  "import { Value } from './b.js';",
  "import { Value } from './b.js'; new Value();",
  "import { type Value } from './b.js';",
  "import type { Value } from './b.js'; let a: Value;",
  "import { Value } from './b.js'; let a: typeof Value;",
  "import { Value } from './b.js'; export class A extends Value {}",
  "import { Value } from './b.js'; export class A implements Value {}",
  "import { Value } from './b.js'; interface A extends Value {}",
  "import { Value } from './b.js'; export class A extends Set<Value> {}",
  "import { Value } from './b.js'; declare class A extends Value {}",
  "import { Value } from './b.js'; function f(Value: 1) { return Value; }",
  "import { Value } from './b.js'; export { Value };",
  "import { Value } from './b.js'; export type { Value };",
  "import { Value } from './b.js'; export { type Value };",
  "import { Value } from './b.js'; export default Value;",
  "import { Value } from './b.js'; export const a = <Value />;",
  "import { key } from './b.js'; interface A { [key]: 1 }",
  "import { key } from './b.js'; export const a = key as string;",
  "import { Shape } from './b.js'; export { Shape };",
  "import Unnamed from './b.js'; export { Unnamed };",
  "import { Inlined } from './b.js'; export const a = Inlined.A;",
  "import { Kept } from './b.js'; export const a = Kept.A;",
  "import * as b from './b.js'; let a: b.Shape;",
  "import * as b from './b.js'; new b.Value();",
  "import * as b from './b.js'; import V = b.Value; let a: V;",
  "import * as b from './b.js'; import V = b.Value; new V();",
  "import b = require('./b.js'); let a: b.Shape;",
  "import b = require('./b.js'); new b.Value();",
  "export import b = require('./b.js');",
  "export * from './b.js';",
  "export type * from './b.js';",
  "export {} from './b.js';",
  ...['Value', 'type Value', 'Shape', 'Both', 'Types', 'Far', 'Renamed', 'far'].map(
    (name) => `export { ${name} } from './b.js';`,
  ),
  inClass('Value', 'constructor(private a: Value) {}', '@d'),
  inClass('Value', 'constructor(a: Value, @d b: 1) {}'),
  inClass('Value', 'm(a: Value) {}', '@d'),
  inClass('Value', '@d m(...a: Value[]) {}'),
  inClass('Value', '@d m(): Value { return null!; }'),
  inClass('Value', '@d a!: Value;'),
  inClass('Value', '@d a!: Value[];'),
  inClass('Value', '@d a!: Set<Value>;'),
  inClass('Value', '@d a!: Value | null;'),
  inClass('Shape', '@d a!: Shape;'),
];

describe.each([
  {},
  { verbatimModuleSyntax: true },
  { emitDecoratorMetadata: true, strict: true },
  { emitDecoratorMetadata: true, strictNullChecks: false },
])('with %j', (settings) => {
  test('the edges are those that the compiler emits', async () => {
    const compilerOptions = {
      module: 'preserve',
      target: 'esnext',
      jsx: 'preserve',
      experimentalDecorators: true,
      noLib: true,
      types: [],
      ...settings,
    };
    const names = IMPORTERS.map((_, index) => `a${index}.tsx`);
    const dir = createProject({
      'tsconfig.json': { compilerOptions },
      'b.ts': names.map((name) => `import './${name}';`).join('\n') + TARGET,
      'far.ts': 'export interface Far {}\nexport const far = 1;',
      ...Object.fromEntries(names.map((name, index) => [name, IMPORTERS[index]])),
    });

    const emitted = new Set();
    const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, dir);
    ts.createProgram([path.join(dir, 'b.ts'), ...names.map((name) => path.join(dir, name))], options).emit(
      undefined,
      (file, text) => {
        if (text.includes('./b.js')) emitted.add(path.basename(file, '.jsx'));
      },
    );
    const expected = IMPORTERS.filter((_, index) => emitted.has(`a${index}`));

    // An importer is read from ESLint's tree when it is linted, and from disk when b.ts is.
    const reports = reportsIn(dir, await createLinter(dir, ['no-cycles']).lintFiles('.'));
    expect(IMPORTERS.filter((_, index) => reports.some(({ file }) => file === names[index]))).toEqual(expected);
    expect(IMPORTERS.filter((_, index) => reports.some(({ place }) => place === `b.ts:${index + 1}`))).toEqual(
      expected,
    );
  });
});

// Stated outright, since the installed compiler has dropped some of these options.
test.each([
  [{ preserveValueImports: true }, "import { Value } from './b.js';", 1],
  [{ preserveValueImports: true }, "import { type Value } from './b.js';", 0],
  [{ importsNotUsedAsValues: 'preserve' }, "import { Shape } from './b.js';", 1],
  [{ isolatedModules: true }, "import { Inlined } from './b.js'; Inlined.A;", 1],
  [{ jsxFactory: 'Value.h' }, "import { Value } from './b.js'; <p />;", 1],
])('with %j, %s makes %i cycles', async (compilerOptions, code, count) => {
  const dir = createProject({
    'tsconfig.json': { compilerOptions },
    'a.tsx': code,
    'b.ts': `import './a.js';${TARGET}`,
  });
  expect(reportsIn(dir, await createLinter(dir, ['no-cycles']).lintFiles('a.tsx'))).toHaveLength(count);
});
