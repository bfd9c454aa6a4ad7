// Finds every place where a file names another module.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { moduleVariableReferences } from '../../src/core/commonjs/module-variables.js';
import { requireCallOf } from '../../src/core/commonjs/require-call.js';
import { readsOf, soleValueOf } from '../../src/core/syntax/bindings.js';
import { importedName, moduleName } from '../../src/core/syntax/module-name.js';
import { ancestorsOf, isDiscarded, isFunction, lastName, type Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';

import type { Load, LoadSyntax } from './module.js';

/** The references to Node's `require`, or to one that `createRequire` made for this file. */
export function requireReferences({ bindings }: Syntax): Node[] {
  const own = bindings.top.set.get('require');
  const value = soleValueOf(own);
  const isBridge = own && value?.type === T.CallExpression && lastName(value.callee) === 'createRequire';
  return isBridge ? readsOf(own) : moduleVariableReferences(bindings, 'require');
}

function runsOnlySometimes(child: Node, parent: Node): boolean {
  switch (parent.type) {
    case T.IfStatement:
    case T.ConditionalExpression:
      return parent.test !== child;
    case T.LogicalExpression:
    case T.AssignmentPattern:
      return parent.right === child;
    case T.AssignmentExpression:
      return parent.right === child && ['||=', '&&=', '??='].includes(parent.operator);
    case T.ForOfStatement:
    case T.ForInStatement:
      return parent.right !== child;
    case T.ForStatement:
    case T.WhileStatement:
    case T.DoWhileStatement:
    case T.SwitchCase:
    case T.TryStatement:
    case T.LabeledStatement:
    case T.ChainExpression:
      return true;
    default:
      return false;
  }
}

/** When an expression runs, relative to the loading of its file. */
export function timingOf(node: Node): Pick<Load, 'timing' | 'inTry'> {
  let timing: Load['timing'] = 'load';
  let inTry = false;
  for (let child = node; child.parent; child = child.parent) {
    const { parent } = child;
    if (isFunction(parent) || (parent.type === T.PropertyDefinition && !parent.static))
      return { timing: 'lazy', inTry };
    if (parent.type === T.TryStatement && parent.block === child && parent.handler) inTry = true;
    if (runsOnlySometimes(child, parent)) timing = 'conditional';
  }
  return { timing, inTry };
}

/** Each place that names a module, with the expression that gives the name, in source order. */
export function findLoadSyntax(syntax: Syntax): (LoadSyntax & { argument: Node })[] {
  // Inside `declare module`, an import is a part of the declaration.
  const isOwn = (node: Node): boolean => ![...ancestorsOf(node)].some(({ type }) => type === T.TSModuleBlock);
  const found: (LoadSyntax & { argument: Node })[] = [];
  for (const node of syntax.all(T.ImportDeclaration).filter(isOwn))
    found.push({ form: 'import', node, argument: node.source });
  for (const node of syntax.all(T.TSImportEqualsDeclaration).filter(isOwn)) {
    const { moduleReference: reference } = node;
    if (reference.type === T.TSExternalModuleReference)
      found.push({ form: 'import-equals', node, argument: reference.expression });
  }
  for (const node of [...syntax.all(T.ExportNamedDeclaration), ...syntax.all(T.ExportAllDeclaration)])
    if (node.source && isOwn(node)) found.push({ form: 'export-from', node, argument: node.source });
  for (const node of syntax.all(T.ImportExpression)) found.push({ form: 'dynamic', node, argument: node.source });
  for (const node of syntax.all(T.TSImportType)) found.push({ form: 'type', node, argument: node.source });
  for (const node of syntax.all(T.TSModuleDeclaration))
    if (node.id.type === T.Literal && !node.id.value.includes('*'))
      found.push({ form: 'type', node, argument: node.id });
  for (const { call } of requireReferences(syntax).flatMap((reference) => requireCallOf(reference) ?? []))
    found.push({ form: 'require', node: call, argument: call.arguments[0] ?? call });
  // By their ends, so that the inner call of `require(require('a'))` comes first, as it runs.
  return found.sort((a, b) => a.node.range[1] - b.node.range[1]);
}

/** The names that an import takes, `default` among them, or `all`. */
export function importedNamesOf({ node }: Load): string[] | 'all' {
  if (node.type === T.ExportNamedDeclaration) return node.specifiers.map(({ local }) => moduleName(local));
  const names = node.type === T.ImportDeclaration ? node.specifiers.map(importedName) : [undefined];
  return names.every((name) => name !== undefined) ? names : 'all';
}

/** Whether the module is loaded only for its effect. */
export function isBareLoad({ node }: Load): boolean {
  return node.type === T.ImportDeclaration ? node.specifiers.length === 0 : isDiscarded(node);
}
