// Where Vitest's mock functions and matchers differ from Jest's.
// https://vitest.dev/guide/migration/jest#mock-mockreset

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import { withAssertions, withoutAssertions } from '../../../src/core/syntax/module-syntax.js';
import {
  callOf,
  contains,
  dottedName,
  isDiscarded,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { bindingsOf } from '../../read/usage.js';
import { readMockCalls } from '../jest/mock-calls.js';

import type { MoveContext, TestEditor } from './test-editor.js';

/** The names that follow `new` or `extends` in the code under test, and the modules whose default export does. */
const constructedIn = memoize(({ loaded, modules }: MoveContext): Set<string> => {
  const names = loaded.flatMap((file) => {
    const { all, bindings } = modules.syntaxOf(file);
    const callees = [
      ...all(T.NewExpression).map(({ callee }) => callee),
      ...all(T.ClassDeclaration).flatMap(({ superClass }) => superClass ?? []),
    ];
    const own = callees.flatMap((callee) => lastName(callee) ?? []);
    const imported = modules
      .loadsOf(file)
      .flatMap((load) =>
        bindingsOf(load, bindings).flatMap(({ variable, imported: name = 'default' }) =>
          own.includes(variable.name) ? [name === 'default' ? load.key : name] : [],
        ),
      );
    return [...own, ...imported];
  });
  return new Set(names);
});

/** The first expression of `mock.mockReturnValue(1).mockName('a')`, seen through `jest.mocked`. */
function startOfChain(given: Node): Node {
  const node = withoutAssertions(given);
  if (node.type !== T.CallExpression || node.callee.type !== T.MemberExpression) return node;
  const [argument] = dottedName(node.callee) === 'jest.mocked' ? node.arguments : [];
  if (argument) return startOfChain(argument);
  return /^mock[A-Z]/.test(lastName(node.callee) ?? '') ? startOfChain(node.callee.object) : node;
}

/** The names that a mock goes by: what it replaces, and where it is put. */
function namesOfMock(edits: TestEditor, call: TSESTree.CallExpression): (string | undefined)[] {
  const { syntax, context, file } = edits;
  const start = startOfChain(call);
  const held = soleValueOf(syntax.bindings.variableOf(start));
  const origin = held ? startOfChain(held) : start;
  const isSpy = origin.type === T.CallExpression && dottedName(origin.callee) === 'jest.spyOn';
  let end = withAssertions(call);
  for (let next = memberOf(end); next && callOf(next); next = memberOf(end)) end = withAssertions(next.parent);
  const { parent } = end;
  const place =
    parent?.type === T.VariableDeclarator
      ? parent.id
      : parent?.type === T.AssignmentExpression
        ? parent.left
        : undefined;
  const key = parent?.type === T.Property ? propertyName(parent) : undefined;
  const aliases = syntax
    .all(T.Property)
    .filter(
      ({ value }) =>
        value.type === T.Identifier && [place, start].some((each) => each && value.name === dottedName(each)),
    );
  const mock = readMockCalls(syntax).find(({ factory }) => factory && contains(factory, call));
  const isWholeMock =
    key === 'default' || parent === mock?.factory || parent?.type === T.ReturnStatement || place !== undefined;
  const source = syntax.bindings.variableOf(start)?.defs[0]?.node;
  const imported = source?.type === T.ImportDefaultSpecifier ? source.parent.source.value : undefined;
  const specifier = imported ?? (isWholeMock ? mock?.specifier : undefined);
  return [
    isSpy ? staticString(origin.arguments[1]) : lastName(origin),
    place && lastName(place),
    key,
    ...aliases.map((each) => propertyName(each)),
    ...edits
      .methodCalls(/^mockImplementation/)
      .filter(({ arguments: [given] }) => place && given && dottedName(given) === dottedName(place))
      .map((each) => lastName(startOfChain(each))),
    specifier && context.modules.resolve(file, specifier).key,
  ];
}

/** Vitest calls the implementation with `new`, which an arrow function does not take. */
function rewriteConstructor(edits: TestEditor, call: TSESTree.CallExpression): void {
  const { editor, style, text } = edits;
  const [argument] = call.arguments;
  const method = lastName(call.callee) ?? '';
  const givesValue = method.startsWith('mockReturnValue');
  if (!argument || (!givesValue && (argument.type !== T.ArrowFunctionExpression || argument.async))) return;
  if (!namesOfMock(edits, call).some((name) => name !== undefined && constructedIn(edits.context).has(name))) return;
  const fn = !givesValue && argument.type === T.ArrowFunctionExpression ? argument : undefined;
  const body = fn?.body ?? argument;
  const head = `function (${fn?.params.map((each) => edits.textOf(each)).join(', ') ?? ''}) `;
  if (givesValue) edits.renameMethod(call, method.replace('ReturnValue', 'Implementation'));
  if (body.type === T.BlockStatement) {
    editor.replace([argument.range[0], body.range[0]], head);
    return;
  }
  const outer = edits.breakAt(argument);
  editor.replace([argument.range[0], body.range[0]], `${head}{${outer}${style.indent}return `);
  editor.replace([body.range[1], argument.range[1]], `${style.semicolon}${outer}}`);
  if (text.slice(...body.range).includes('\n')) edits.indentLater(body);
}

/** Whether Vitest's `mockReset` would bring back an implementation: the real one of a spy, or that of `jest.fn(code)`. */
function hasOriginal(node: Node): boolean {
  const start = startOfChain(node);
  const name = start.type === T.CallExpression && start.arguments.length > 0 ? dottedName(start.callee) : undefined;
  return name === 'jest.fn' || name === 'jest.spyOn';
}

function rewriteResets(edits: TestEditor): void {
  const { syntax, editor, context } = edits;
  const holders = [
    ...syntax.all(T.VariableDeclarator).map(({ id, init }) => ({ name: lastName(id), value: init })),
    ...syntax.all(T.AssignmentExpression).map(({ left, right }) => ({ name: lastName(left), value: right })),
    ...syntax.all(T.Property).map((each) => ({ name: propertyName(each), value: each.value })),
  ].flatMap(({ name, value }) => (value && hasOriginal(value) ? [name] : []));
  for (const call of edits.methodCalls(/^mockReset$/)) {
    if (isDiscarded(call) && holders.includes(lastName(startOfChain(call))))
      editor.insertAfter(call.range[1], `.mockReturnValue(undefined${edits.isTypeScript ? ' as never' : ''})`);
  }
  const [reset] = edits.callsOf('jest.resetAllMocks');
  const mock = syntax.all(T.CallExpression).find(hasOriginal);
  if (mock && (reset ?? context.move.configs.some(({ settings }) => settings.resetMocks === true)))
    edits.note(
      reset ?? mock,
      'A reset left this file’s mocks returning undefined. Vitest gives a spy the real function back, and `vi.fn(code)` its code.',
    );
}

/** Jest compared only the messages of two errors. Vitest compares their classes and properties too. */
function compareMessages(edits: TestEditor): void {
  for (const {
    arguments: [expected],
  } of edits.methodCalls(/^toThrow(?:Error)?$/)) {
    const [message] =
      expected?.type === T.NewExpression && dottedName(expected.callee) === 'Error' ? expected.arguments : [];
    if (expected && message)
      edits.editor.replace(expected.range, `expect.objectContaining({ message: ${edits.textOf(message)} })`);
  }
}

/** Only a project that throws more than plain errors can tell the two ways of comparing apart. */
const hasOwnErrors = memoize(({ loaded, modules }: MoveContext): boolean =>
  loaded.some((file) =>
    /\b(?:new \w+Error\b|extends \w*Error\b|\b(?:err|error|e)\.\w+ = )/.test(modules.syntaxOf(file).text),
  ),
);

export function rewriteMockFunctions(edits: TestEditor): void {
  for (const call of [
    ...edits.callsOf('jest.fn'),
    ...edits.methodCalls(/^mock(?:Implementation|ReturnValue)(?:Once)?$/),
  ])
    rewriteConstructor(edits, call);
  // Jest let the implementation be left out. Vitest would go on calling the real function.
  for (const call of edits.methodCalls(/^mockImplementation(?:Once)?$/).filter((each) => each.arguments.length === 0))
    edits.editor.insertAfter(
      call.range[1] - 1,
      `() => undefined${edits.isTypeScript && !edits.textOf(call).includes('(console,') ? ' as never' : ''}`,
    );
  rewriteResets(edits);
  if (hasOwnErrors(edits.context)) compareMessages(edits);
}
