// `jest.mock` and `jest.doMock`. A factory gave the value of `require`, and now gives what the imports take.
// https://vitest.dev/guide/migration/jest#module-mocks

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { compiledFile, isTypeScript } from '../../../src/core/project/file-kinds.js';
import { toPosix, withExtension } from '../../../src/core/project/paths.js';
import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import { withoutAssertions } from '../../../src/core/syntax/module-syntax.js';
import { callOf, isFunction, memberOf, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';
import { fullSpecifier } from '../../decide/specifiers.js';
import { bindingsOf, referencesTo, usageOfLoad } from '../../read/usage.js';
import { type MockCall, readMockCalls } from '../jest/mock-calls.js';
import { adaptFactory, type Imported, missingFrom, resultsOf } from '../mocks/factories.js';

import type { Resolved } from './planned-modules.js';
import type { MoveContext, TestEditor } from './test-editor.js';

/** The files whose imports a mock in this file acts on. */
export function loadedAlong({ move, modules, loaded }: MoveContext, file: string): string[] {
  if (move.tests.includes(file)) return modules.loadedFrom([file]);
  return loaded;
}

/** `names` has those that may be read without being called: Vitest throws where Jest gave undefined. */
function importedFrom({ context, file }: TestEditor, key: string): Imported {
  const { modules } = context;
  const imported: Imported = { needsDefault: false, needsMembers: false, names: [] };
  const loads = loadedAlong(context, file).flatMap(modules.loadsOf);
  for (const load of loads.filter((each) => each.key === key && each.form !== 'require')) {
    const { bindings } = modules.syntaxOf(load.file);
    const named = bindingsOf(load, bindings);
    const { members, whole } = usageOfLoad(load, bindings, true);
    const takesDefault = named.some((each) => each.imported === 'default') || members.has('default');
    const isReExport = load.form === 'export-from' && load.node.type === T.ExportNamedDeclaration;
    imported.needsDefault ||=
      takesDefault || (isReExport && /\bdefault\b/.test(modules.syntaxOf(load.file).text.slice(...load.node.range)));
    imported.needsMembers ||=
      whole || load.node.type === T.ExportAllDeclaration || [...members].some((name) => name !== 'default');
    for (const { imported: name, variable } of named) {
      const reads =
        name === undefined ? referencesTo(variable).flatMap((each) => memberOf(each) ?? []) : referencesTo(variable);
      for (const read of reads.filter(isOnlyRead)) {
        const member = read.type === T.MemberExpression ? propertyName(read) : name;
        if (member !== undefined && members.has(member) && !imported.names.includes(member))
          imported.names.push(member);
      }
    }
  }
  return { ...imported, names: imported.names.filter((name) => name !== 'default') };
}

/** Anything more would have thrown for a name that the mock lacks. */
function isOnlyRead(node: Node): boolean {
  const isConstructed = node.parent?.type === T.NewExpression && node.parent.callee === node;
  return !callOf(node) && !memberOf(node) && !isConstructed && !node.parent?.type.startsWith('TSType');
}

/** The specifier as the file's imports have it, with its quotes. */
export function specifierFor(edits: TestEditor, { specifier, own }: Resolved): string {
  const { context, file } = edits;
  const module = context.analysis.modules.get(file);
  const hasExtensions = module && context.decisions.conversions.has(module) && module.emit !== 'bundled';
  if (own === undefined || !hasExtensions) return edits.quote(specifier);
  const finalPath = context.files.finalPathOf(own);
  const named = isTypeScript(own) ? compiledFile(finalPath, false) : finalPath;
  return edits.quote(fullSpecifier(file, specifier, isTypeScript(own) ? named : own, named));
}

/** The package or builtin that a file in `__mocks__` is named after. */
export function nameOfManualMock(file: string): string {
  return withExtension(toPosix(file), '')
    .replace(/^.*\/__mocks__\//, '')
    .replace(/\/index$/, '');
}

export function manualMockFor({ move }: MoveContext, { own, specifier }: Resolved): string | undefined {
  const beside = own && withExtension(path.join(path.dirname(own), '__mocks__', path.basename(own)), '');
  return move.manualMocks.find((file) =>
    beside ? withExtension(file, '') === beside : nameOfManualMock(file) === specifier.replace(/^node:/, ''),
  );
}

/** The factory for a manual mock, where Vitest would not find it: it looks beside the module, and in its root. */
export function factoryForManualMock(
  context: MoveContext,
  from: string,
  mocked: Resolved,
  quote: string,
): string | undefined {
  const mock = manualMockFor(context, mocked);
  if (mock === undefined) return undefined;
  const folder = path.dirname(mock.slice(0, mock.lastIndexOf('__mocks__') + 1));
  const isInRoot = context.move.configs.every((config) => config.folder === folder && config.projects.length === 0);
  if (mocked.own === undefined ? isInRoot : path.extname(mocked.own) === path.extname(mock)) return undefined;
  return `() => import(${quote}${fullSpecifier(from, './', mock, compiledFile(mock, false))}${quote})`;
}

function markerIn({ syntax }: TestEditor, result: Node): TSESTree.Property | undefined {
  const object = withoutAssertions(soleValueOf(syntax.bindings.variableOf(result)) ?? result);
  const properties = object.type === T.ObjectExpression ? object.properties : [];
  return properties.filter((each) => each.type === T.Property).find((each) => propertyName(each) === '__esModule');
}

function adapt(edits: TestEditor, factory: Node, mocked: Resolved): void {
  const { editor, text, context } = edits;
  const imported = importedFrom(edits, mocked.key);
  const results = resultsOf(factory) ?? [];
  const markers = results.flatMap((result) => markerIn(edits, result) ?? []);
  const module = mocked.own === undefined ? undefined : context.analysis.modules.get(mocked.own);
  // The mock of a module that has become one value is that value, whatever it calls itself.
  const isOneValue = module && context.decisions.conversions.get(module)?.shape.kind === 'value';
  const spreadsActual = (node: Node): boolean => /(?:require|import)Actual|actual|original/i.test(edits.textOf(node));
  if (markers.length > 0 && !isOneValue) {
    for (const { range } of markers) {
      const next = skipTrivia(text, range[1]);
      if (text[next] === ',') editor.removeStatement([range[0], next + 1]);
    }
    imported.needsDefault = false;
  }
  // A copy of a real ES module has its default export.
  const copiesModule = mocked.own !== undefined && !context.modules.isDefault(mocked) && results.some(spreadsActual);
  if (copiesModule) imported.needsDefault = false;
  const missing = results.every(({ type }) => type === T.ObjectExpression)
    ? missingFrom(factory, imported.names, () => true)
    : [];
  const isObject =
    results.length > 0 &&
    results.every((each) => /^(?:ObjectExpression|Identifier|AwaitExpression)$/.test(withoutAssertions(each).type));
  if (!imported.needsDefault && missing.length === 0 && (isObject || imported.needsMembers)) return;
  if (isFunction(factory) && factory.async && (imported.needsDefault ? imported.needsMembers : !isObject)) {
    throw edits.obstacle(factory, 'This factory would have to give both a default export and names.');
  }
  adaptFactory(edits, factory, { ...imported, needsDefault: imported.needsDefault || !imported.needsMembers }, missing);
}

function rewriteMock(edits: TestEditor, { node, kind, factory }: MockCall, mocked: Resolved): void {
  const { editor, context, file, style } = edits;
  const [first, , options] = node.arguments;
  if (!first) return;
  const last = factory ?? first;
  editor.replace(first.range, specifierFor(edits, mocked));
  // Vitest needs no `{ virtual: true }`.
  if (options)
    editor.remove([
      skipTrivia(edits.text, last.range[1]) + (edits.text[last.range[1]] === ')' ? 1 : 0),
      options.range[1],
    ]);
  if (factory) adapt(edits, factory, mocked);
  const written = kind === 'mock' && !factory ? factoryForManualMock(context, file, mocked, style.quote) : undefined;
  if (written !== undefined) editor.insertAfter(first.range[1], `, ${written}`);
}

export function rewriteMockFactories(edits: TestEditor): void {
  for (const call of readMockCalls(edits.syntax)) {
    const { kind, specifier, node } = call;
    if (kind !== 'mock' && kind !== 'unmock') continue;
    if (specifier !== undefined) rewriteMock(edits, call, edits.context.modules.resolve(edits.file, specifier));
    else if (call.factory) throw edits.obstacle(node, 'What this mock replaces is known only at run time.');
  }
}
