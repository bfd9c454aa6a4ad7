// The last pass over a test: `jest` becomes `vi`, and what the file needs is imported from Vitest.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { callOf, dottedName, lastName, memberOf, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { declaratorOf, referencesTo } from '../../read/usage.js';

import { needsImportedGlobals, usesEslint } from './checks.js';
import type { TestEditor } from './test-editor.js';
import { placeImport } from './vitest-import.js';

const SAME_METHODS =
  /^(?:fn|spyOn|mocked|isMockFunction|(?:clear|reset|restore)AllMocks|(?:do)?[mM]ock|(?:doU|u)nmock|resetModules|import(?:Actual|Mock)|mockObject|hoisted|setConfig|use(?:Fake|Real)Timers|(?:run(?:All|OnlyPending)Timers|advanceTimers(?:ByTime|ToNextTimer))(?:Async)?|advanceTimersToNextFrame|clearAllTimers|getTimerCount|setSystemTime|getRealSystemTime)$/;
const RENAMED_METHODS: Record<string, string> = {
  dontMock: 'doUnmock',
  unstable_mockModule: 'doMock',
  unstable_unmockModule: 'doUnmock',
  runTimersToTime: 'advanceTimersByTime',
  resetModuleRegistry: 'resetModules',
};
const GLOBALS = ['afterAll', 'afterEach', 'beforeAll', 'beforeEach', 'describe', 'expect', 'it', 'test'];
const RENAMED_GLOBALS: Record<string, string> = {
  xit: 'it.skip',
  xtest: 'test.skip',
  xdescribe: 'describe.skip',
  fit: 'it.only',
  fdescribe: 'describe.only',
  fail: 'expect.fail',
};
const SAME_TYPES = /^(?:Mock|MockInstance|Mocked|MockedClass|MockedFunction|MockedObject)$/;
const TYPE_OF_SPY = /^(?:SpyInstance|Spied\w*)$/;
const JEST_DOM = /^@testing-library\/jest-dom(?:\/extend-expect|\/jest-globals)?$/;

/** Version 6 has an entry for Vitest, with the types of its matchers. */
export function entryForVitest(
  { context: { analysis, move } }: Pick<TestEditor, 'context'>,
  specifier: string,
): string {
  const hasEntry =
    JEST_DOM.test(specifier) && !analysis.project.tools.isOlderThan(move.owner, '@testing-library/jest-dom', '6.0.0');
  return hasEntry ? '@testing-library/jest-dom/vitest' : specifier;
}

/** Jest's types take the result and the parameters of a function, and Vitest's the function. */
function rewriteTypeArguments(edits: TestEditor, node: TSESTree.TSTypeParameterInstantiation | undefined): void {
  const [result, parameters] = node?.params ?? [];
  if (!node || !result || (!parameters && /^TS(?:FunctionType|TypeQuery)$/.test(result.type))) return;
  edits.editor.replace(
    node.range,
    `<(...args: ${parameters ? edits.textOf(parameters) : 'any[]'}) => ${edits.textOf(result)}>`,
  );
}

class Renamer {
  readonly #edits: TestEditor;
  readonly #values = new Set<string>();
  readonly #types = new Set<string>();

  readonly #imported: string[];
  /** Those of @types/jest. The types of '@jest/globals' take a function, as Vitest's do. */
  readonly #hasGlobalTypes: boolean;

  constructor(edits: TestEditor, imported: string[]) {
    this.#imported = imported;
    this.#edits = edits;
    this.#hasGlobalTypes = !imported.includes('jest');
  }

  #type(node: TSESTree.TSQualifiedName): void {
    const edits = this.#edits;
    const old = node.right.name;
    const name = TYPE_OF_SPY.test(old) ? 'MockInstance' : old;
    if (!SAME_TYPES.test(name)) throw edits.obstacle(node, `Vitest has no counterpart to the type \`jest.${old}\`.`);
    const local = edits.isFree(name, 'anywhere') ? name : `Vitest${name}`;
    this.#types.add(local === name ? name : `${name} as ${local}`);
    edits.editor.replace(node.range, local);
    if (
      this.#hasGlobalTypes &&
      /^(?:Mock|MockInstance|SpyInstance)$/.test(old) &&
      node.parent.type === T.TSTypeReference
    )
      rewriteTypeArguments(edits, node.parent.typeArguments);
  }

  #replaceProperty(call: TSESTree.CallExpression): void {
    const [, key, value] = call.arguments;
    const edits = this.#edits;
    if (!key || !value) return;
    edits.renameMethod(call, 'spyOn');
    edits.editor.replace([key.range[1], value.range[0]], `, ${edits.quote('get')}).mockReturnValue(`);
    const holder =
      declaratorOf(call)?.id ?? (call.parent.type === T.AssignmentExpression ? call.parent.left : undefined);
    const variable = holder && edits.syntax.bindings.variableOf(holder);
    for (const use of (variable ? referencesTo(variable) : []).flatMap((each) => memberOf(each) ?? []))
      edits.editor.replace(use.property.range, propertyName(use) === 'restore' ? 'mockRestore' : 'mockReturnValue');
  }

  #jestObject(use: Node): void {
    const edits = this.#edits;
    const { parent } = use;
    const isTypeOfValue = parent?.type === T.TSQualifiedName && parent.parent.type === T.TSTypeQuery;
    if (parent?.type === T.TSQualifiedName && !isTypeOfValue) {
      this.#type(parent);
      return;
    }
    const member = memberOf(use);
    const [name = '', call] = member ? [propertyName(member), callOf(member)] : [];
    if (name === 'replaceProperty' && call) this.#replaceProperty(call);
    else if (member && Object.hasOwn(RENAMED_METHODS, name))
      edits.editor.replace(member.property.range, RENAMED_METHODS[name] ?? name);
    else if (member && !SAME_METHODS.test(name))
      throw edits.obstacle(use, `Vitest has no counterpart to \`jest.${name}\`.`);
    if (name === 'fn' && this.#hasGlobalTypes) rewriteTypeArguments(edits, call?.typeArguments);
    if (!edits.isFree('vi', 'anywhere')) throw edits.obstacle(use, 'This file has a `vi` of its own.');
    edits.editor.replace(use.range, 'vi');
    this.#values.add('vi');
  }

  #global(name: string, uses: Node[], isImported: boolean): void {
    const renamed = RENAMED_GLOBALS[name];
    for (const use of uses) {
      if (name === 'jest') this.#jestObject(use);
      else if (renamed !== undefined) this.#edits.editor.replace(use.range, renamed);
    }
    if (name !== 'jest' && isImported && uses.length > 0) this.#values.add(renamed?.replace(/\..*/, '') ?? name);
  }

  rename(): void {
    const edits = this.#edits;
    const { syntax, context, file } = edits;

    const importsAll = needsImportedGlobals(context, file);
    for (const name of ['jest', ...GLOBALS, ...Object.keys(RENAMED_GLOBALS)])
      this.#global(name, syntax.bindings.freeIdentifiers(name), importsAll || this.#imported.includes(name));
    const from = ` from ${edits.quote('vitest')}`;
    const names = [...[...this.#values].sort(), ...[...this.#types].sort().map((name) => `type ${name}`)];
    const isModule = context.modules.isModule(file);
    if (isModule) placeImport(edits, names.length > 0 ? edits.braced('import ', names, from) : undefined);
    // CommonJS cannot load Vitest, and goes by its globals.
    else if (this.#values.has('vi') && usesEslint(context)) placeImport(edits, '/* global vi */');
  }
}

/** `imported` are the globals that the file has to import. */
export function rewriteNames(edits: TestEditor, imported: string[]): void {
  const { syntax, editor, text } = edits;
  const [jasmine] = syntax.bindings.freeIdentifiers('jasmine');
  if (jasmine) throw edits.obstacle(jasmine, 'Vitest has no `jasmine` object.');
  for (const member of syntax.all(T.MemberExpression)) {
    if (dottedName(member) === 'process.env.JEST_WORKER_ID') editor.replace(member.property.range, 'VITEST_POOL_ID');
    if (lastName(member) === 'failing' && /^(?:it|test)\./.test(dottedName(member) ?? ''))
      editor.replace(member.property.range, 'fails');
  }
  for (const { source } of syntax.all(T.ImportDeclaration))
    editor.replace(
      source.range,
      JEST_DOM.test(staticString(source) ?? '')
        ? edits.quote(entryForVitest(edits, source.value))
        : edits.textOf(source),
    );
  for (const { start, end } of syntax.comments) {
    const found = /@jest(-environment\s+)(?:jest-environment-)?(?=\w)|@jest(-environment-options)/g;
    editor.replace([start, end], text.slice(start, end).replaceAll(found, '@vitest$1$2'));
  }
  new Renamer(edits, imported).rename();
}
