// Rewrites a global as a property of `window`, or of its owner's `state` object.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { replaceReference } from '../../read/repairs/strict-mode.js';
import { definingStatement, type Global } from '../decide/global.js';
import { definitionsIn, type AnalyzedScript } from '../read/analyzed-script.js';
import type { GlobalReference } from '../read/global-uses.js';

import type { GlobalsEditor } from './globals-editor.js';

/** Takes the keyword off a declaration whose names now belong to an object. */
function undeclare(edits: GlobalsEditor, declarator: TSESTree.VariableDeclarator, target: string): void {
  const { text, editor } = edits;
  const { parent: declaration, id, init } = declarator;
  const inHead = declaration.parent.type === T.ForInStatement || declaration.parent.type === T.ForOfStatement;
  if (!init && !inHead) editor.insertAfter(id.range[1], ` = ${target}`);
  if (edits.undeclared.includes(declaration)) return;
  edits.undeclared.push(declaration);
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

export function moveTo(edits: GlobalsEditor, object: string, global: Global): void {
  const { editor } = edits;
  const { name } = global;
  const target = `${object}.${name}`;
  const references = edits.remaining(name);
  const declarations = references.filter(({ kind }) => kind === 'declaration');
  const fn = declarations
    .map(({ node }) => node.parent)
    .find((node) => node?.type === T.FunctionDeclaration || node?.type === T.ClassDeclaration);
  if (fn?.type === T.FunctionDeclaration) edits.preamble.push(`${target} = ${name}`);
  else if (fn) edits.addBelow(fn, `${target} = ${name}`);
  const [first] = declarations;
  const declaredUntil = first ? topLevelStatement(first.node).range[1] : 0;
  const isDeclaredAtTop = first !== undefined && definingStatement(first) !== undefined;
  for (const { node, kind, fn: within, testsExistence } of references) {
    if (node.parent === fn && kind === 'declaration') continue;
    // A `var` can be read before it is set. A bare name throws until the property exists.
    const mayBeMissing =
      declarations.length > 0 &&
      (fn !== undefined || testsExistence || (!within && node.range[0] < declaredUntil) || !isDeclaredAtTop);
    const isPlainRead = object === 'window' && kind === 'read' && !mayBeMissing;
    if (node.type === T.MemberExpression ? object !== 'window' : !isPlainRead) replaceReference(editor, node, target);
    let declarator = kind === 'declaration' ? node.parent : undefined;
    while (declarator && declarator.type !== T.VariableDeclarator) declarator = declarator.parent;
    if (declarator) undeclare(edits, declarator, mayHaveValue(edits, global, declarator) ? target : 'undefined');
  }
}

/** Whether the global may be set already. `var x` keeps that value, so it must not become `window.x = undefined`. */
function mayHaveValue(edits: GlobalsEditor, { name, users, isSetOutside }: Global, declarator: Node): boolean {
  const isEarlier = (script: AnalyzedScript, { fn, node }: GlobalReference): boolean =>
    !fn && (script.raw !== edits.script.raw || node.range[0] < declarator.range[0]);
  const isInitialized = edits.script.initializers.some((initializer) => initializer.name === name);
  return (
    isInitialized ||
    isSetOutside === true ||
    declarator.parent?.parent?.type !== T.Program ||
    users.some((script) =>
      definitionsIn(script.raw === edits.script.raw ? edits.script : script, name).some((reference) =>
        isEarlier(script, reference),
      ),
    )
  );
}
