// Edits a script so that its globals are variables, imports or properties of `window`, as decided.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Global } from '../decide/global.js';
import type { Script } from '../project/model.js';
import { definitionsIn, type Unit, unitOf } from '../read/analyzed-script.js';
import { splitDeclarations } from '../read/split-declaration.js';

import { moveTo } from './as-property.js';
import { own, takeAsImport } from './as-variable.js';
import { GlobalsEditor } from './globals-editor.js';
import { addSetter } from './setters.js';

/** The names that the project has chosen for what it adds. */
export interface AddedNames {
  setterOf: (name: string) => string;
  stateOf: (owner: Script) => string;
}

/** Below an import it is no longer a directive. */
function saysUseStrict(statement: Node): boolean {
  return statement.type === T.ExpressionStatement && staticString(statement.expression) === 'use strict';
}

/** The object that holds the global, if it is no variable. */
function holderOf(global: Global, names: AddedNames): string | undefined {
  if (global.kind === 'window') return 'window';
  return global.kind === 'binding' && global.writes === 'state' ? names.stateOf(global.owner.script) : undefined;
}

function linkGlobal(draft: GlobalsEditor, global: Global, names: AddedNames): void {
  const isHere = ({ script }: Unit): boolean => script === draft.unit.script;
  const holder = holderOf(global, names);
  if (holder !== undefined) {
    moveTo(draft, holder, global);
    const state = `export const ${holder} = {}`;
    if (global.kind === 'binding' && isHere(global.owner) && !draft.preamble.includes(state))
      draft.preamble.unshift(state);
  } else if (global.kind === 'binding') {
    const setter = global.writes === 'setter' ? names.setterOf(global.name) : undefined;
    if (isHere(global.owner)) {
      own(draft, global);
      if (setter !== undefined) addSetter(draft, setter, global);
    } else if (global.importers.some(isHere)) takeAsImport(draft, global.name, setter);
  } else takeAsImport(draft, global.name, undefined);
}

/** A declaration has to go as a whole, so one that mixes moved names with others is split first. */
function splitMixed(unit: Unit, globals: Global[], names: AddedNames): Unit {
  const revision = unit.revision.fork();
  const moved = globals
    .filter((global) => holderOf(global, names) !== undefined)
    .flatMap(({ name }) => definitionsIn(unit, name));
  const isSplit = splitDeclarations(
    revision,
    (declaration) =>
      /^(?:Program|BlockStatement)$/.test(declaration.parent.type) &&
      moved.some(({ kind, node }) => kind === 'declaration' && contains(declaration, node)),
  );
  return isSplit ? unitOf(unit.script, unit.format, revision, unit.globals) : { ...unit, revision };
}

/** The returned editor holds the statements and exports that are still to be added. */
export function linkUnit(original: Unit, globals: Global[], names: AddedNames): GlobalsEditor {
  const unit = splitMixed(original, globals, names);
  return unit.revision.applyOrThrow((context) => {
    const draft = new GlobalsEditor(context, unit);
    for (const directive of context.syntax.program.body.filter(saysUseStrict)) draft.remove(directive);
    for (const global of globals) linkGlobal(draft, global, names);
    return draft;
  });
}
