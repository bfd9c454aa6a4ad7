// Rewrites sloppy-mode code that has an exact equivalent in strict mode.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { usesOwnName } from '../../../src/core/patterns/iife.js';
import { readsOf, soleValueOf } from '../../../src/core/syntax/bindings.js';
import { RESERVED_IN_MODULES } from '../../../src/core/syntax/identifiers.js';
import { isFunction, isShorthandValue, type Node, ownThisExpressions } from '../../../src/core/syntax/nodes.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';

import type { RepairContext } from './repaired-source.js';
import { escapingBlockFunctions } from './sloppy-mode.js';
import { calledWithoutReceiver, globalThisIn } from './sloppy-this.js';

/** Writes `code` in place of a reference. The shorthand `{ name }` becomes `{ name: code }`. */
export function replaceReference(editor: TextEditor, node: Node, code: string): void {
  const name = node.type === T.Identifier ? node.name : undefined;
  if (name === undefined) editor.replace(node.range, code);
  else
    editor.replace(
      [node.range[0], node.range[0] + name.length],
      isShorthandValue(node) && name !== code ? `${name}: ${code}` : code,
    );
}

/** `isKept` leaves out the places that another edit removes. */
export function renameVariable(
  editor: TextEditor,
  { identifiers, references }: Variable,
  name: string,
  isKept: (node: Node) => boolean = () => true,
): void {
  const nodes = new Set<Node>([...identifiers, ...references.map(({ identifier }) => identifier)]);
  for (const node of nodes) if (isKept(node)) replaceReference(editor, node, name);
}

function modernizeEscape(escape: string, octal: string | undefined, digit: string | undefined): string {
  if (octal === undefined) return digit ?? escape;
  return `\\x${Number.parseInt(octal, 8).toString(16).padStart(2, '0')}`;
}

export function modernizeOctals({ syntax, editor }: RepairContext): void {
  if (syntax.bindings.top.isStrict) return;
  for (const { value, raw, range, parent } of syntax.all(T.Literal)) {
    if (typeof value === 'number' && /^0\d/.test(raw)) {
      editor.replace(range, /^[0-7]+$/.test(raw) ? `0o${value.toString(8)}` : raw.replace(/^0+(?=\d)/, ''));
    } else if (typeof value === 'string' && /\\\d/.test(raw) && parent.type !== T.JSXAttribute) {
      editor.replace(range, raw.replaceAll(/\\(?:0(?!\d)|([0-3][0-7]{0,2}|[4-7][0-7]?)|([89])|[^])/g, modernizeEscape));
    }
  }
}

const PLAIN_SUBSTITUTES = new Map([
  ['package', 'pkg'],
  ['interface', 'iface'],
  ['arguments', 'args'],
  ['await', 'waitFor'],
]);

export function renameReservedWords({ syntax, editor }: RepairContext): void {
  const isReserved = ({ name, defs }: Variable): boolean => defs.length > 0 && RESERVED_IN_MODULES.has(name);
  const variables = syntax.bindings.scopes
    .filter((scope) => scope.variables.some(isReserved))
    .flatMap((scope) => scope.variables.filter(isReserved))
    // `var arguments` starts with the value of the real `arguments`, so it cannot be renamed.
    .filter(({ name, defs }) => name !== 'arguments' || defs.every(({ node }) => isFunction(node)));
  if (variables.length === 0) return;

  const taken = new Set(syntax.all(T.Identifier).map(({ name }) => name));
  for (const variable of variables) {
    let substitute = PLAIN_SUBSTITUTES.get(variable.name) ?? `${variable.name}Value`;
    while (taken.has(substitute)) substitute += '_';
    renameVariable(editor, variable, substitute);
  }
}
export function exposeBlockFunctions({ syntax, editor, style }: RepairContext): void {
  if (syntax.bindings.top.isStrict) return;
  for (const { declaration, variable } of escapingBlockFunctions(syntax)) {
    const [name] = variable.identifiers;
    const [start, end] = declaration.range;
    // An assignment is not hoisted within the block, as the declaration was.
    const isUsedEarlier = variable.references.some(({ identifier }) => identifier.range[0] < start);
    if (!name || isUsedEarlier || variable.defs.length > 1) continue;
    editor.insertBefore(start, `var ${variable.name} = `);
    editor.remove(name.range);
    editor.insertAfter(end, style.semicolon || (/^\s*[([`]/.test(syntax.text.slice(end, end + 200)) ? ';' : ''));
  }
}

/** In a function that is only ever called with no receiver, `this` can only be the global object. */
export function nameGlobalThis({ syntax, editor }: RepairContext): void {
  const { bindings } = syntax;
  if (bindings.top.isStrict || bindings.top.set.has('globalThis') || syntax.all(T.ThisExpression).length === 0) return;
  const callees = new Set(syntax.all(T.CallExpression).flatMap((call) => calledWithoutReceiver(call) ?? []));
  const functions = [...callees].flatMap((callee) => {
    const variable = bindings.variableOf(callee);
    return variable
      ? readsOf(variable).every((read) => callees.has(read))
        ? (soleValueOf(variable) ?? [])
        : []
      : callee;
  });
  for (const fn of new Set(functions)) {
    if (!isFunction(fn) || (fn.type === T.FunctionExpression && usesOwnName(bindings, fn)) || !globalThisIn(syntax, fn))
      continue;
    for (const use of ownThisExpressions(fn))
      if (!bindings.isShadowed('globalThis', use)) editor.replace(use.range, 'globalThis');
  }
}
