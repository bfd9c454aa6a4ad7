// Writes `await` into code that did not wait before.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isReassigned } from '../../src/core/syntax/bindings.js';
import { isDiscarded, memberOf, type Node, topLevelStatement } from '../../src/core/syntax/nodes.js';
import { startsLine } from '../../src/core/text/lines.js';
import { importFormOf } from '../decide/import-form.js';
import type { ImportInterop } from '../decide/interop.js';
import type { LoadPlan } from '../decide/load-plans.js';
import type { Load } from '../read/module.js';
import type { AsyncChange } from '../read/test-callbacks.js';
import { declaratorOf } from '../read/usage.js';

import { hasComments, startWithComments } from './header.js';
import type { ModuleEditor, SyntaxEditor } from './module-editor.js';
import { namesForImport } from './naming.js';

/** The text before and after an expression that has to be awaited where it stands. */
export function awaitAround({ style, text }: SyntaxEditor, node: Node, member = ''): [string, string] {
  const { parent } = node;
  const isCallee = (parent?.type === T.CallExpression || parent?.type === T.NewExpression) && parent.callee === node;
  const isTag = parent?.type === T.TaggedTemplateExpression;
  if (member === '' && !memberOf(node) && !isCallee && !isTag) return ['await ', ''];
  const needsGuard = style.semicolon === '' && startsLine(text, node.range[0]) && startsExpressionStatement(node);
  return [`${needsGuard ? ';' : ''}(await `, `)${member}`];
}

function startsExpressionStatement(node: Node): boolean {
  let outer = node;
  while (outer.parent && outer.parent.range[0] === node.range[0] && outer.type !== T.ExpressionStatement)
    outer = outer.parent;
  return outer.type === T.ExpressionStatement && outer.parent.type !== T.IfStatement;
}

export function makeAsync(edits: SyntaxEditor, changes: AsyncChange[]): void {
  const { editor } = edits;
  for (const call of new Set(changes.flatMap(({ calls }) => [...calls]))) {
    if (call.parent.type === T.AwaitExpression) continue;
    const [before, after] = awaitAround(edits, call);
    editor.insertBefore(call.range[0], before);
    editor.insertAfter(call.range[1], after);
  }
  for (const fn of new Set(changes.flatMap(({ functions }) => [...functions])))
    editor.insertBefore(fn.range[0], 'async ');
}

/** Gives the module a variable just above the statement that holds the load, under its own name if that is free. */
function liftOutOfSuite(edits: ModuleEditor, load: Load, { whole }: ImportInterop, loading: string): void {
  const { editor, syntax } = edits;
  const declarator = declaratorOf(load.node);
  const own = declarator && syntax.bindings.variableOf(declarator.id);
  const moves =
    declarator?.parent.declarations.length === 1 &&
    own &&
    !isReassigned(own) &&
    edits.isFree(own.name, [declarator], own) &&
    !hasComments(edits, declarator.parent);
  const name = moves ? edits.claim(own.name) : edits.claimOneOf(namesForImport(load, undefined), [load.node]);
  if (moves) editor.removeStatement(edits.rangeOf(declarator.parent));
  else editor.replace(load.node.range, name);
  const declaration = `const ${whole === 'default' ? `{ default: ${name} }` : name} = await ${loading}`;
  editor.insertBefore(
    startWithComments(edits, topLevelStatement(load.node)),
    edits.lines([declaration]) + edits.paragraphBreak,
  );
}

/** `loading` is the `import()` that takes the place of the `require`. */
export function awaitImport(
  edits: ModuleEditor,
  load: Load,
  { interop, isLifted }: LoadPlan & { kind: 'await' },
  loading: string,
): void {
  const { editor } = edits;
  const { node: call } = load;
  const id = declaratorOf(call)?.id;
  const takesNames = id?.type === T.ObjectPattern && importFormOf(load, interop) !== undefined;
  if (isLifted) {
    liftOutOfSuite(edits, load, interop, loading);
  } else if (isDiscarded(call) || takesNames || (id && interop.whole === 'namespace')) {
    editor.replace(call.range, `await ${loading}`);
  } else if (id?.type === T.Identifier) {
    editor.replace(id.range, `{ default: ${id.name} }`);
    editor.replace(call.range, `await ${loading}`);
  } else {
    const [before, after] = awaitAround(edits, call, interop.whole === 'default' ? '.default' : '');
    editor.replace(call.range, before + loading + after);
  }
}
