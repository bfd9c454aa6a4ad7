// The compiler puts a module's exports on an object in the order of its text. A namespace has them sorted.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readsOf } from '../../src/core/syntax/bindings.js';
import { exportedNamesOf, withAssertions } from '../../src/core/syntax/module-syntax.js';
import { dottedName, lastName, memberOf, type Node } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { hasExportStatements, type Load, type Module } from '../read/module.js';
import { declaratorOf, wholeReferencesOf } from '../read/usage.js';

const IGNORES_ORDER = /^(?:length|sort|toSorted|includes|some|every)$/;

function isListedInOrder(value: Node): boolean {
  const node = withAssertions(value);
  const { parent } = node;
  if (parent?.type === T.ForInStatement) return parent.right === node;
  if (parent?.type !== T.CallExpression || !/^Object\.(?:keys|values|entries)$/.test(dottedName(parent.callee) ?? ''))
    return false;
  return !IGNORES_ORDER.test(lastName(memberOf(parent) ?? parent) ?? '');
}

function listingOf(load: Load): Node | undefined {
  const { bindings } = load.module.syntax;
  const holder = declaratorOf(load.node)?.id;
  const variable = holder && bindings.variableOf(holder);
  return (variable ? readsOf(variable) : wholeReferencesOf(load, bindings, true)).find(isListedInOrder);
}

/** Where the compiler puts functions among the others depends on its version, and `export *` hides its names. */
function isSurelySorted({ syntax }: Module): boolean {
  const { body } = syntax.program;
  const names = exportedNamesOf(syntax);
  const functions = body.filter((node) => 'declaration' in node && node.declaration?.type === T.FunctionDeclaration);
  return (
    !body.some((node) => node.type === T.ExportAllDeclaration && !node.exported) &&
    (functions.length === 0 || functions.length === names.length) &&
    names.join() === names.toSorted().join()
  );
}

export function* keyOrderObstacles({ constraints, requirersOf, project }: Analysis, module: Module): Generator<Reason> {
  if (module.emit !== 'commonjs' || !hasExportStatements(module)) return;
  for (const load of requirersOf(module)) {
    const listing = load.usage.whole && !constraints.has(load.module, 'keepsImportSemantics') && listingOf(load);
    if (!listing || isSurelySorted(module)) continue;
    const message = `It lists the exports of ${project.nameOf(module.path)}, which an ES module would give in alphabetical order.`;
    yield { ...reasonAt('key-order', listing, message), file: load.module.path };
  }
}
