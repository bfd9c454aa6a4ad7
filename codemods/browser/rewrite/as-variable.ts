// Makes a global a variable: its owner's own, and an import everywhere else.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { afterOperator } from '../../../src/core/syntax/tokens.js';
import { type Binding, definingStatement } from '../decide/global.js';
import { definitionsIn } from '../read/analyzed-script.js';

import type { GlobalsEditor } from './globals-editor.js';
import { assignThrough } from './setters.js';

function useAsVariable(draft: GlobalsEditor, name: string, setter?: string): void {
  for (const access of draft.remaining(name)) {
    if (setter !== undefined && access.kind === 'write') assignThrough(draft, setter, name, access);
    else if (access.node.type === T.MemberExpression) draft.editor.replace(access.node.range, name);
  }
}

function removeOpeners(draft: GlobalsEditor, name: string, except?: Node): void {
  const statements = [
    ...draft.unit.openers.filter((opener) => opener.name === name).map(({ statement }) => statement),
    ...definitionsIn(draft.unit, name)
      .filter(({ kind }) => kind === 'declaration')
      .map(({ node }) => topLevelStatement(node)),
  ];
  for (const statement of statements) if (statement !== except) draft.remove(statement);
}

export function takeAsImport(draft: GlobalsEditor, name: string, setter: string | undefined): void {
  const twin = draft.unit.twins.get(name);
  if (twin) draft.remove(topLevelStatement(twin.access.node));
  removeOpeners(draft, name);
  useAsVariable(draft, name, setter);
}

/** Makes sure that a variable is declared, and gives the statement that sets it. */
function declare(draft: GlobalsEditor, { name, isExposed }: Binding): Node | undefined {
  const { syntax, editor, style } = draft;
  const unit = draft.unit;
  const twin = unit.twins.get(name);
  const opener = unit.openers.find((each) => each.name === name && (each.isGuarded || twin));
  const [first] = definitionsIn(unit, name);
  if (
    opener &&
    (!first ||
      !definingStatement(first) ||
      contains(opener.statement, first.node) ||
      topLevelStatement(first.node).range[1] < opener.statement.range[0])
  ) {
    removeOpeners(draft, name, opener.statement);
    editor.replace(opener.statement.range, `const ${name} = {}${style.semicolon}`);
    draft.markDone(opener.statement);
    return opener.statement;
  }
  if (twin) {
    const { node } = twin.access;
    if (!isExposed && twin.kind === 'publishes') draft.remove(topLevelStatement(node));
    else if (!isExposed) editor.remove([node.range[0], afterOperator(syntax.text, node.range[1])]);
    draft.markDone(node);
    return undefined;
  }
  const statement = first && definingStatement(first);
  if (unit.globals.has(name)) return statement;
  if (statement) editor.insertBefore(statement.range[0], 'var ');
  else draft.preamble.push(`let ${name}`);
  return statement;
}

export function own(draft: GlobalsEditor, global: Binding): void {
  const { name, importers, isExposed } = global;
  const statement = declare(draft, global);
  useAsVariable(draft, name);
  if (statement && isExposed) {
    const isNeededAtOnce = statement.type === T.FunctionDeclaration && draft.unit.lookups.length > 0;
    if (isNeededAtOnce) draft.preamble.push(`window.${name} = ${name}`);
    else draft.addBelow(statement, `window.${name} = ${name}`);
  }
  if (importers.length > 0 || global.isPublic) draft.exported.push(name);
}
