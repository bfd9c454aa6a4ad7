// Follows an export of an ES module to the declaration behind it.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { remember } from '../../src/core/project/remember.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import { importOf, loadAt, type Module } from '../read/module.js';

import type { ProjectGraph } from './graph.js';

/** The variable behind an export or, for `export default <expression>`, the expression. */
export interface ExportOrigin {
  module: Module;
  variable?: Variable;
  node: Node;
}

function originOfLocal(graph: ProjectGraph, module: Module, local: Node, seen: Set<string>): ExportOrigin | undefined {
  const variable = module.syntax.bindings.variableOf(local);
  const imported = variable && importOf(module, variable);
  if (!imported) return { module, variable, node: local };
  const loaded = graph.moduleOf(imported.load.target);
  return loaded && imported.name !== undefined ? resolveExport(graph, loaded, imported.name, seen) : undefined;
}

/** Undefined if the name is not found, or comes from a package or from CommonJS exports. */
export function resolveExport(
  graph: ProjectGraph,
  module: Module,
  name: string,
  seen = new Set<string>(),
): ExportOrigin | undefined {
  const key = `${module.path}\0${name}`;
  if (seen.has(key)) return undefined;
  seen.add(key);
  const from = (statement: Node, imported: string): ExportOrigin | undefined => {
    const target = loadAt(module, statement)?.target;
    const loaded = target && graph.moduleOf(target);
    return loaded && resolveExport(graph, loaded, imported, seen);
  };
  const own = exportsByName(module).get(name);
  if (own?.type === T.ExportSpecifier)
    return own.parent.source ? from(own.parent, moduleName(own.local)) : originOfLocal(graph, module, own.local, seen);
  if (own?.type === T.ExportDefaultDeclaration) {
    const id = 'id' in own.declaration ? own.declaration.id : undefined;
    return { module, variable: id ? module.syntax.bindings.variableOf(id) : undefined, node: own.declaration };
  }
  if (own) return originOfLocal(graph, module, own, seen);
  for (const star of name === 'default' ? [] : module.syntax.all(T.ExportAllDeclaration)) {
    const found = star.exported ? undefined : from(star, name);
    if (found) return found;
  }
  return undefined;
}

const tables = new WeakMap<Module, Map<string, Node>>();

/** For each name, its specifier, its `export default`, or the identifier that declares it. */
function exportsByName(module: Module): Map<string, Node> {
  const { program, bindings } = module.syntax;
  const entriesOf = (node: Node): [string, Node][] => {
    if (node.type === T.ExportDefaultDeclaration) return [['default', node]];
    if (node.type !== T.ExportNamedDeclaration) return [];
    const declared = node.declaration ? bindings.declaredBy(node.declaration) : [];
    return [
      ...declared
        .filter(({ scope }) => scope === bindings.top)
        .map(({ name, identifiers }): [string, Node] => [name, identifiers[0] ?? node]),
      ...node.specifiers.map((each): [string, Node] => [moduleName(each.exported), each]),
    ];
  };
  return remember(tables, module, () => new Map(program.body.flatMap(entriesOf)));
}
