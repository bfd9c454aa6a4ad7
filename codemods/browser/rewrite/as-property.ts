// Makes a global a property: of `window`, or of its owner's state.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { replaceReference } from '../../read/repairs/strict-mode.js';
import { definingStatement, type Global } from '../decide/global.js';
import { definitionsIn, type Unit } from '../read/analyzed-script.js';
import type { Access } from '../read/global-uses.js';

import type { GlobalsEditor } from './globals-editor.js';

/** Takes the keyword off a declaration whose names now belong to an object. */
function undeclare(draft: GlobalsEditor, declarator: TSESTree.VariableDeclarator, target: string): void {
  const { text, editor } = draft;
  const { parent: declaration, id, init } = declarator;
  const inHead = declaration.parent.type === T.ForInStatement || declaration.parent.type === T.ForOfStatement;
  if (!init && !inHead) editor.insertAfter(id.range[1], ` = ${target}`);
  if (draft.undeclared.includes(declaration)) return;
  draft.undeclared.push(declaration);
  const start = declaration.declarations[0].range[0];
  const needsParentheses = id.type !== T.Identifier && !inHead;
  editor.replace(
    [
      declaration.range[0],
      declaration.range[0] + text.slice(declaration.range[0], start).search(/(?<=^\w+\s+)(?!\s)|$/),
    ],
    needsParentheses ? ';(' : '',
  );
  if (needsParentheses) editor.insertAfter(declarator.range[1], ')');
}

export function moveTo(draft: GlobalsEditor, holder: string, global: Global): void {
  const { editor } = draft;
  const { name } = global;
  const target = `${holder}.${name}`;
  const accesses = draft.remaining(name);
  const declarations = accesses.filter(({ kind }) => kind === 'declaration');
  const fn = declarations
    .map(({ node }) => node.parent)
    .find((node) => node?.type === T.FunctionDeclaration || node?.type === T.ClassDeclaration);
  if (fn?.type === T.FunctionDeclaration) draft.preamble.push(`${target} = ${name}`);
  else if (fn) draft.addBelow(fn, `${target} = ${name}`);
  const [first] = declarations;
  const declaredUntil = first ? topLevelStatement(first.node).range[1] : 0;
  const isDeclaredAtTop = first !== undefined && definingStatement(first) !== undefined;
  for (const { node, kind, fn: within, isProbe } of accesses) {
    if (node.parent === fn && kind === 'declaration') continue;
    // A `var` was there from the start, and a property is not.
    const mayBeMissing =
      declarations.length > 0 &&
      (fn !== undefined || isProbe || (!within && node.range[0] < declaredUntil) || !isDeclaredAtTop);
    const isPlainRead = holder === 'window' && kind === 'read' && !mayBeMissing;
    if (node.type === T.MemberExpression ? holder !== 'window' : !isPlainRead) replaceReference(editor, node, target);
    let declarator = kind === 'declaration' ? node.parent : undefined;
    while (declarator && declarator.type !== T.VariableDeclarator) declarator = declarator.parent;
    if (declarator) undeclare(draft, declarator, mayHaveValue(draft, global, declarator) ? target : 'undefined');
  }
}

/** A bare `var x` leaves a value that is already there alone. */
function mayHaveValue(draft: GlobalsEditor, { name, users, isSetOutside }: Global, declarator: Node): boolean {
  const isEarlier = (unit: Unit, { fn, node }: Access): boolean =>
    !fn && (unit.script !== draft.unit.script || node.range[0] < declarator.range[0]);
  const isOpened = draft.unit.openers.some((opener) => opener.name === name);
  return (
    isOpened ||
    isSetOutside === true ||
    declarator.parent?.parent?.type !== T.Program ||
    users.some((unit) =>
      definitionsIn(unit.script === draft.unit.script ? draft.unit : unit, name).some((access) =>
        isEarlier(unit, access),
      ),
    )
  );
}
