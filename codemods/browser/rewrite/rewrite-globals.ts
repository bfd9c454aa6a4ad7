// Edits a script so that its globals are variables, imports or properties of `window`, as decided.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Global } from '../decide/global.js';
import type { Script } from '../project/model.js';
import { definitionsIn, type AnalyzedScript, analyzeScript } from '../read/analyzed-script.js';
import { splitDeclarations } from '../read/split-declaration.js';

import { moveTo } from './as-property.js';
import { declareAsOwner, takeAsImport } from './as-variable.js';
import { GlobalsEditor } from './globals-editor.js';
import { addSetter } from './setters.js';

/** The names of the setters and state objects that the conversion adds. */
export interface AddedNames {
  setterOf: (name: string) => string;
  stateOf: (owner: Script) => string;
}

/** This also finds a `'use strict'` below an added import, where it no longer parses as a directive. */
function saysUseStrict(statement: Node): boolean {
  return statement.type === T.ExpressionStatement && staticString(statement.expression) === 'use strict';
}

/** The object that the global becomes a property of, if it does not become a variable. */
function objectHolding(global: Global, names: AddedNames): string | undefined {
  if (global.kind === 'window') return 'window';
  return global.kind === 'variable' && global.writes === 'state' ? names.stateOf(global.owner.raw) : undefined;
}

function rewriteGlobal(edits: GlobalsEditor, global: Global, names: AddedNames): void {
  const isHere = ({ raw }: AnalyzedScript): boolean => raw === edits.script.raw;
  const object = objectHolding(global, names);
  if (object !== undefined) {
    moveTo(edits, object, global);
    const state = `export const ${object} = {}`;
    if (global.kind === 'variable' && isHere(global.owner) && !edits.preamble.includes(state))
      edits.preamble.unshift(state);
  } else if (global.kind === 'variable') {
    const setter = global.writes === 'setter' ? names.setterOf(global.name) : undefined;
    if (isHere(global.owner)) {
      declareAsOwner(edits, global);
      if (setter !== undefined) addSetter(edits, setter, global);
    } else if (global.importers.some(isHere)) takeAsImport(edits, global.name, setter);
  } else takeAsImport(edits, global.name, undefined);
}

/** Splits `var a, b` first if one of the names becomes a property, since that removes the `var`. */
function splitMixed(script: AnalyzedScript, globals: Global[], names: AddedNames): AnalyzedScript {
  const repaired = script.repaired.fork();
  const moved = globals
    .filter((global) => objectHolding(global, names) !== undefined)
    .flatMap(({ name }) => definitionsIn(script, name));
  const isSplit = splitDeclarations(
    repaired,
    (declaration) =>
      /^(?:Program|BlockStatement)$/.test(declaration.parent.type) &&
      moved.some(({ kind, node }) => kind === 'declaration' && contains(declaration, node)),
  );
  return isSplit ? analyzeScript(script.raw, script.format, repaired, script.globals) : { ...script, repaired };
}

/** The returned editor holds the statements and exports that are still to be added. */
export function rewriteGlobals(original: AnalyzedScript, globals: Global[], names: AddedNames): GlobalsEditor {
  const script = splitMixed(original, globals, names);
  return script.repaired.applyOrThrow((context) => {
    const edits = new GlobalsEditor(context, script);
    for (const directive of context.syntax.program.body.filter(saysUseStrict)) edits.remove(directive);
    for (const global of globals) rewriteGlobal(edits, global, names);
    return edits;
  });
}
