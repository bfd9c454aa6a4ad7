// Rewrites a global as a variable in the script that owns it, and as an import everywhere else.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { afterOperator } from '../../../src/core/syntax/tokens.js';
import { type GlobalVariable, definingStatement } from '../decide/global.js';
import { definitionsIn } from '../read/analyzed-script.js';

import type { GlobalsEditor } from './globals-editor.js';
import { assignThrough } from './setters.js';

function useAsVariable(edits: GlobalsEditor, name: string, setter?: string): void {
  for (const reference of edits.remaining(name)) {
    if (setter !== undefined && reference.kind === 'write') assignThrough(edits, setter, name, reference);
    else if (reference.node.type === T.MemberExpression) edits.editor.replace(reference.node.range, name);
  }
}

function removeInitializers(edits: GlobalsEditor, name: string, except?: Node): void {
  const statements = [
    ...edits.script.initializers.filter((initializer) => initializer.name === name).map(({ statement }) => statement),
    ...definitionsIn(edits.script, name)
      .filter(({ kind }) => kind === 'declaration')
      .map(({ node }) => topLevelStatement(node)),
  ];
  for (const statement of statements) if (statement !== except) edits.remove(statement);
}

export function takeAsImport(edits: GlobalsEditor, name: string, setter: string | undefined): void {
  const alias = edits.script.aliases.get(name);
  if (alias) edits.remove(topLevelStatement(alias.reference.node));
  removeInitializers(edits, name);
  useAsVariable(edits, name, setter);
}

/** Makes sure that a variable is declared, and gives the statement that sets it. */
function declare(edits: GlobalsEditor, { name, isExposed }: GlobalVariable): Node | undefined {
  const { syntax, editor, style } = edits;
  const script = edits.script;
  const alias = script.aliases.get(name);
  const initializer = script.initializers.find((each) => each.name === name && (each.isGuarded || alias));
  const [first] = definitionsIn(script, name);
  if (
    initializer &&
    (!first ||
      !definingStatement(first) ||
      contains(initializer.statement, first.node) ||
      topLevelStatement(first.node).range[1] < initializer.statement.range[0])
  ) {
    removeInitializers(edits, name, initializer.statement);
    editor.replace(initializer.statement.range, `const ${name} = {}${style.semicolon}`);
    edits.markDone(initializer.statement);
    return initializer.statement;
  }
  if (alias) {
    const { node } = alias.reference;
    if (!isExposed && alias.kind === 'publishes') edits.remove(topLevelStatement(node));
    else if (!isExposed) editor.remove([node.range[0], afterOperator(syntax.text, node.range[1])]);
    edits.markDone(node);
    return undefined;
  }
  const statement = first && definingStatement(first);
  if (script.globals.has(name)) return statement;
  if (statement) editor.insertBefore(statement.range[0], 'var ');
  else edits.preamble.push(`let ${name}`);
  return statement;
}

export function declareAsOwner(edits: GlobalsEditor, global: GlobalVariable): void {
  const { name, importers, isExposed } = global;
  const statement = declare(edits, global);
  useAsVariable(edits, name);
  if (statement && isExposed) {
    const isNeededAtOnce = statement.type === T.FunctionDeclaration && edits.script.lookups.length > 0;
    if (isNeededAtOnce) edits.preamble.push(`window.${name} = ${name}`);
    else edits.addBelow(statement, `window.${name} = ${name}`);
  }
  if (importers.length > 0 || global.isPublic) edits.exported.push(name);
}
