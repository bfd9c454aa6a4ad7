import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { moduleVariableReferences } from '../../src/core/commonjs/module-variables.js';
import { requireCallOf } from '../../src/core/commonjs/require-call.js';
import { readsOf, soleValueOf } from '../../src/core/syntax/bindings.js';
import { importedName, moduleName } from '../../src/core/syntax/module-name.js';
import { isFunction, lastName, type Node } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';

import type { ImportSite, Module, RequireSite, Target } from './module.js';
import { usageOf } from './usage.js';

export type Resolve = (specifier: string, how: 'require' | 'import') => Target;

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
export function timingOf(node: Node): Pick<RequireSite, 'timing' | 'inTry'> {
  let timing: RequireSite['timing'] = 'load';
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

export function readRequires(
  module: Module,
  resolve: Resolve,
  evaluate: (node: Node) => string | undefined,
): RequireSite[] {
  return requireReferences(module.syntax)
    .flatMap((reference) => requireCallOf(reference) ?? [])
    .sort((a, b) => a.call.range[1] - b.call.range[1])
    .map(({ call, specifier: written }) => {
      const specifier = written ?? (call.arguments[0] && evaluate(call.arguments[0]));
      return {
        module,
        call,
        specifier: specifier ?? '',
        target: specifier ? resolve(specifier, 'require') : { kind: 'computed' },
        ...timingOf(call),
        usage: usageOf(call, module.syntax.bindings),
      };
    });
}

function importedNames({ specifiers }: TSESTree.ImportDeclaration): ImportSite['names'] {
  const names = specifiers.map(importedName);
  return names.every((name) => name !== undefined) ? names : 'all';
}

export function readImports(syntax: Syntax, resolve: Resolve): ImportSite[] {
  const site = (source: Node | null, names: ImportSite['names'], isDynamic = false): ImportSite[] => {
    const specifier = staticString(source);
    return source && specifier ? [{ source, specifier, target: resolve(specifier, 'import'), names, isDynamic }] : [];
  };
  return [
    ...syntax.all(T.ImportDeclaration).flatMap((node) => site(node.source, importedNames(node))),
    ...syntax.all(T.ExportNamedDeclaration).flatMap((node) =>
      site(
        node.source,
        node.specifiers.map(({ local }) => moduleName(local)),
      ),
    ),
    ...syntax.all(T.ExportAllDeclaration).flatMap((node) => site(node.source, 'all')),
    ...syntax.all(T.ImportExpression).flatMap((node) => site(node.source, 'all', true)),
  ].sort((a, b) => a.source.range[0] - b.source.range[0]);
}
