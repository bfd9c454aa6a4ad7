// Carries a converted file's mocks over to Jest's mode for ES modules.
// https://jestjs.io/docs/ecmascript-modules#module-mocking-in-esm

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { remember } from '../../../src/core/project/remember.js';
import { capitalize } from '../../../src/core/syntax/identifiers.js';
import { isDiscarded, isFunction, type Node } from '../../../src/core/syntax/nodes.js';
import { indentationAt } from '../../../src/core/text/lines.js';
import { jest } from '../../../src/tools/jest.js';
import type { ExportShape } from '../../decide/export-shape.js';
import { asUrl, fullSpecifier } from '../../decide/specifiers.js';
import type { Module, Target } from '../../read/module.js';
import { awaitAround } from '../../rewrite/await.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';
import { editSyntax } from '../../rewrite/edit-syntax.js';
import { endWithComment, placeAdditions } from '../../rewrite/header.js';
import type { SyntaxEditor } from '../../rewrite/module-editor.js';
import { nameOfFile } from '../../rewrite/naming.js';
import { adaptFactory, type Imported, importedFrom, missingFrom, namespaceOf } from '../mocks/factories.js';

import { HELPER_NAME, helperText, writtenMockOf } from './automock.js';
import { manualMockOf, type MockCall, readMockCalls, type ResolvedMockCall, targetKey } from './mock-calls.js';
import type { NativeMocks } from './native-mocks.js';
import { type Actual, type MockLayout, orderMocks } from './order-mocks.js';

/** Rewrites the calls where they stand. They are put in order afterwards. */
class MockRewriter {
  readonly #context: RewriteContext;
  readonly #mocks: NativeMocks;
  readonly #file: Module;
  readonly #edits: SyntaxEditor;
  /** The variable that holds each real module. */
  readonly #actuals = new Map<Module, Actual>();
  #helper: string | undefined;

  constructor(context: RewriteContext, mocks: NativeMocks, file: Module, edits: SyntaxEditor) {
    this.#context = context;
    this.#mocks = mocks;
    this.#file = file;
    this.#edits = edits;
  }

  #shapeOf(module: Module | undefined): ExportShape | undefined {
    return module && this.#context.decisions.conversions.get(module)?.shape;
  }

  #specifierOf(file: string, written = './'): string {
    return this.#edits.quote(asUrl(fullSpecifier(this.#file.path, written, file, finalPathOf(this.#context, file))));
  }

  #imported(call: { target: Target; specifier: string | undefined }): Imported | undefined {
    return importedFrom(this.#context, new Set(this.#mocks.loadedAlong(this.#file)), targetKey(call));
  }

  #addImport(code: string): void {
    const edits = this.#edits;
    const last = edits.syntax.all(T.ImportDeclaration).at(-1);
    if (last) edits.editor.insertAfter(endWithComment(edits, last), edits.lineBreak + edits.lines([code]));
    else edits.topImports.push(code);
  }

  #actual(module: Module, specifier: string): string {
    return remember(this.#actuals, module, () => {
      const name = this.#edits.claimOneOf([`actual${capitalize(nameOfFile(module))}`], 'anywhere');
      const binding = this.#shapeOf(module)?.kind === 'value' ? `{ default: ${name} }` : name;
      return { name, specifier, declaration: `const ${binding} = await import(${specifier})` };
    }).name;
  }

  #automock(module: Module, specifier: string): string {
    const { files } = this.#context;
    const helper = path.join(this.#file.package.folder, HELPER_NAME);
    if (this.#helper === undefined) {
      this.#helper = this.#edits.claimOneOf(['automock'], 'anywhere');
      this.#addImport(`import ${this.#helper} from ${this.#specifierOf(helper)}`);
      if (!files.exists(helper)) files.write(helper, helperText(this.#edits.style));
    }
    return `${this.#helper}(${this.#actual(module, specifier)})`;
  }

  /** The factory for `jest.mock('./a')`. */
  #writeFactory(module: Module, specifier: string, imported: Imported): string {
    const { analysis } = this.#context;
    const manual = manualMockOf(analysis, module);
    const isValue = this.#shapeOf(module)?.kind === 'value';
    const withValue = (value: string, missing: string[]): string => {
      const { semicolon, newline, indent } = this.#edits.style;
      const start = value.includes('await ') ? 'async () => ' : '() => ';
      if (!imported.needsMembers) return `${start}({ default: ${value} })`;
      const lines = [`const mock = ${value}`, `return ${namespaceOf('mock', imported, missing)}`];
      return `${start}{${lines.map((line) => newline + indent + line + semicolon).join('')}${newline}}`;
    };
    if (manual) {
      const shape = this.#shapeOf(manual);
      const loading = `import(${this.#specifierOf(manual.path)})`;
      const given = shape?.kind === 'named' ? shape.exports.map(({ name }) => name) : [];
      const missing = imported.names.filter((name) => !given.includes(name));
      const isSame = shape?.kind === 'named' ? missing.length === 0 : !imported.needsMembers;
      return isSame
        ? `() => ${loading}`
        : withValue(shape?.kind === 'named' ? `await ${loading}` : `(await ${loading}).default`, missing);
    }
    const written = writtenMockOf(analysis, module);
    if (Array.isArray(written) && !isValue) return this.#edits.braced('() => (', written, ')');
    const value = Array.isArray(written) ? `{ ${written.join(', ')} }` : (written ?? this.#automock(module, specifier));
    return isValue ? withValue(value, []) : `() => ${value}`;
  }

  #rename({ callee }: TSESTree.CallExpression, name: string): void {
    if (callee.type === T.MemberExpression) this.#edits.editor.replace(callee.property.range, name);
  }

  /** Adds a second call, which does for `import` what the first does for `require`. */
  #addCall(node: Node, code: string): void {
    const { editor, style, text } = this.#edits;
    const gap = isDiscarded(node) ? style.semicolon + style.newline + indentationAt(text, node.range[0]) : '';
    editor.insertAfter(node.range[1], gap + (gap ? 'jest.' : '.') + code);
  }

  /** For a module that Jest can still require, and so mock by itself. */
  #mockForImports(
    call: Pick<ResolvedMockCall, 'target' | 'specifier'>,
    missing: (names: string[]) => string[],
    options = '',
  ): string | undefined {
    const imported = this.#imported(call);
    if (!imported) return undefined;
    const [required, specifier] = this.#specifiersOf(call);
    const namespace = namespaceOf(`jest.requireMock(${required})`, imported, missing(imported.names));
    return `unstable_mockModule(${specifier}, () => (${namespace})${options})`;
  }

  /** For `require`, and for `import`. */
  #specifiersOf({ target, specifier = '' }: Pick<ResolvedMockCall, 'target' | 'specifier'>): [string, string] {
    const written = this.#edits.quote(specifier);
    if (!('path' in target)) return [written, written];
    const full = this.#specifierOf(target.path, specifier);
    return [target.kind === 'module' ? full : written, full];
  }

  #mock(call: ResolvedMockCall, now: MockCall): void {
    const { editor } = this.#edits;
    const { node, factory } = now;
    const [first, , options] = node.arguments;
    const { mocked } = call;
    const isActual = (spread: Node): boolean => this.#edits.textOf(spread).includes('requireActual');
    const missing = (names: string[]): string[] => (factory ? missingFrom(factory, names, isActual) : []);
    if (!mocked || !this.#shapeOf(mocked) || !first) {
      // Babel's way of moving `jest.mock` up takes `require`.
      this.#rename(node, 'doMock');
      const code = this.#mockForImports(call, missing, options && `, ${this.#edits.textOf(options)}`);
      if (code !== undefined) this.#addCall(node, code);
      return;
    }
    const [, specifier] = this.#specifiersOf(call);
    const isValue = this.#shapeOf(mocked)?.kind === 'value';
    const imported = this.#imported(call) ?? { needsDefault: isValue, needsMembers: !isValue, names: [] };
    this.#rename(node, 'unstable_mockModule');
    editor.replace(first.range, specifier);
    if (factory) adaptFactory(this.#edits, factory, imported, missing(imported.names));
    else editor.insertAfter(first.range[1], `, ${this.#writeFactory(mocked, specifier, imported)}`);
  }

  /** `now` is the same call in the converted text. */
  #rewriteCall(call: ResolvedMockCall, now: MockCall): void {
    const { editor } = this.#edits;
    const { kind, mocked } = call;
    const { node } = now;
    const [, specifier] = this.#specifiersOf(call);
    if (kind === 'mock') {
      this.#mock(call, now);
    } else if (kind === 'isolate') {
      this.#rename(node, 'isolateModulesAsync');
    } else if (kind === 'unmock') {
      this.#rename(node, 'dontMock');
      if (!this.#context.analysis.project.tools.useOf(jest, this.#file.package).isOlderThan('30.0.0'))
        this.#addCall(node, `unstable_unmockModule(${specifier})`);
    } else if (mocked && this.#shapeOf(mocked)) {
      const [before, after] = awaitAround(this.#edits, node, this.#shapeOf(mocked)?.kind === 'value' ? '.default' : '');
      if (kind === 'mocked') editor.replace(node.range, `${before}import(${specifier})${after}`);
      else
        editor.replace(
          node.range,
          kind === 'actual' ? this.#actual(mocked, specifier) : this.#automock(mocked, specifier),
        );
    }
  }

  rewrite(): MockLayout {
    const now = readMockCalls(this.#edits.syntax);
    for (const [index, call] of this.#mocks.callsIn(this.#file).entries()) {
      const same = now[index];
      const waits = same?.kind !== 'isolate' || (isFunction(same.node.arguments[0]) && same.node.arguments[0].async);
      if (same && waits) this.#rewriteCall(call, same);
    }
    const implicit = this.#mocks
      .implicitMocksOf(this.#file)
      .flatMap((load) => this.#mockForImports(load, (names) => names) ?? []);
    if (implicit.length > 0 && !this.#edits.syntax.bindings.top.set.has('jest'))
      this.#addImport(`import { jest } from ${this.#edits.quote('@jest/globals')}`);
    for (const edit of this.#edits.afterwards) edit();
    placeAdditions(this.#edits);
    // A real module gets the mocks of those that it loads, as it did before.
    const { loadedBy } = this.#mocks;
    return {
      hoisted: now.flatMap(({ isHoisted, node }) =>
        isHoisted ? [this.#edits.editor.offsetAfter(node.range[0] + 1)] : [],
      ),
      actuals: [...this.#actuals].sort(([a], [b]) => loadedBy(a).size - loadedBy(b).size).map(([, actual]) => actual),
      added: implicit.map((code) => `jest.${code}`),
    };
  }
}

export function rewriteMocks(context: RewriteContext, mocks: NativeMocks, module: Module): void {
  if (mocks.callsIn(module).length + mocks.implicitMocksOf(module).length === 0) return;
  const layout = editSyntax(context, module, (edits) => new MockRewriter(context, mocks, module, edits).rewrite());
  if (layout)
    editSyntax(context, module, (edits) => {
      orderMocks(edits, layout);
    });
}
