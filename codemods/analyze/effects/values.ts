// Where a value comes from: whose object it is, and which expression made it.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../../src/core/collections.js';
import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import { withoutAssertions } from '../../../src/core/syntax/module-syntax.js';
import { dottedName, enclosingFunction, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { type DefinedProperty, readDefinedProperties } from '../../read/defined-properties.js';
import { importOf, type Load, loadAt, type Module, type Target } from '../../read/module.js';
import { type ExportOrigin, resolveExport } from '../exports.js';
import type { ProjectGraph } from '../graph.js';

export interface Place {
  module: Module;
  node: Node;
}

/** Whose object an expression is, and the property names that lead from there. */
export type Origin = { names: string[] } & (
  | { kind: 'global' }
  | { kind: 'external'; name: string; isBuiltin: boolean }
  | { kind: 'module'; module: Module }
  | { kind: 'local'; variable?: Variable }
  | { kind: 'parameter' }
);

const GLOBAL_OBJECTS = new Set(['global', 'globalThis', 'window', 'self']);
const DEEPEST = 16;
const MOST_WRITES_FOLLOWED = 4;

export interface NamedValues {
  values: Map<string, Node[]>;
  getters: Map<string, Node[]>;
}

function indexNamedValues({ syntax }: Module, defined: DefinedProperty[]): NamedValues {
  const index: NamedValues = { values: new Map(), getters: new Map() };
  for (const member of [
    ...syntax.all(T.Property),
    ...syntax.all(T.MethodDefinition),
    ...syntax.all(T.PropertyDefinition),
  ]) {
    const name = propertyName(member);
    if (name === undefined || !member.value || member.parent.type === T.ObjectPattern) continue;
    const kind = 'kind' in member ? member.kind : undefined;
    appendTo(kind === 'get' || kind === 'set' ? index.getters : index.values, name, member.value);
  }
  for (const { name = '*', getter } of defined) if (getter) appendTo(index.getters, name, getter);
  for (const { left, right } of syntax.all(T.AssignmentExpression)) {
    if (left.type === T.MemberExpression) appendTo(index.values, propertyName(left) ?? '*', right);
  }
  return index;
}

/** The expression that a variable's pattern takes apart, with the path to the variable. */
export function destructuredFrom(variable: Variable): { value: Node; names: string[] } | undefined {
  const [definition] = variable.defs;
  if (definition?.type !== DefinitionType.Variable || !definition.node.init || definition.node.id === definition.name)
    return undefined;
  const names: string[] = [];
  for (let node: Node = definition.name; node !== definition.node && node.parent; node = node.parent) {
    if (node.type === T.Property) names.unshift(propertyName(node) ?? '*');
  }
  return { value: definition.node.init, names };
}

export class Values {
  readonly #graph: ProjectGraph;
  readonly namedIn = memoize((module: Module) => indexNamedValues(module, this.definedIn(module)));
  readonly #assignedTo = memoize((variable: Variable) =>
    variable.references.flatMap(({ writeExpr, identifier }) =>
      writeExpr?.parent === identifier.parent && !writeExpr.parent.type.startsWith('For') ? [writeExpr] : [],
    ),
  );

  constructor(graph: ProjectGraph) {
    this.#graph = graph;
  }

  readonly definedIn = memoize(({ syntax }: Module) => readDefinedProperties(syntax));

  loadAt({ module, node }: Place): Load | undefined {
    const load = loadAt(module, node);
    // `import()` gives a promise, and loads nothing until later.
    return load?.form === 'dynamic' || load?.timing === 'erased' ? undefined : load;
  }

  /** The declaration behind an imported variable or, with `member`, behind that member of an imported namespace. */
  declarationOf(module: Module, variable: Variable, member?: string): ExportOrigin | undefined {
    const { load, name = member } = importOf(module, variable) ?? {};
    const loaded = load && this.#graph.moduleOf(load.target);
    return loaded && name !== undefined ? this.#exportOf(loaded)(name) : undefined;
  }

  readonly #exportOf = memoize((module: Module) => memoize((name: string) => resolveExport(this.#graph, module, name)));

  #originOfTarget(target: Target): Origin {
    const module = this.#graph.moduleOf(target);
    if (module) return { kind: 'module', module, names: [] };
    if (target.kind === 'builtin')
      return target.name === 'process'
        ? { kind: 'global', names: ['process'] }
        : { kind: 'external', name: target.name, isBuiltin: true, names: [] };
    return { kind: 'external', name: 'path' in target ? target.path : '', isBuiltin: false, names: [] };
  }

  /** Of several possible values, the first that belongs to someone else, or else the first. */
  #firstShared(module: Module, nodes: Node[], depth: number): Origin | undefined {
    const origins = nodes.map((node) => this.originOf({ module, node }, depth + 1));
    return (
      origins.find((origin) => origin.kind === 'external' || (origin.kind === 'module' && origin.module !== module)) ??
      (origins.length > 1 ? undefined : origins[0])
    );
  }

  #originOfVariable(module: Module, variable: Variable, depth: number): Origin {
    const [definition] = variable.defs;
    if (definition?.type === DefinitionType.Parameter) return { kind: 'parameter', names: [] };
    const imported = importOf(module, variable);
    if (imported) {
      const { load, name = 'default' } = imported;
      const found = this.declarationOf(module, variable);
      if (found)
        return {
          kind: 'module',
          module: found.module,
          names: name === 'default' ? [] : [found.variable?.name ?? name],
        };
      return { ...this.#originOfTarget(load.target), names: name === 'default' ? [] : [name] };
    }
    const { value, names = [] } = destructuredFrom(variable) ?? {};
    const written = this.#assignedTo(variable);
    // A variable that is set from itself would otherwise be followed to the limit, once for each write.
    const origin = this.#firstShared(
      module,
      value ? [value] : written.slice(0, MOST_WRITES_FOLLOWED),
      written.length > 1 ? depth + DEEPEST / 2 : depth,
    );
    if (origin && origin.kind !== 'local') return { ...origin, names: [...origin.names, ...names] };
    if (origin?.variable) return origin;
    return variable.scope.variableScope === module.syntax.bindings.top
      ? { kind: 'module', module, names: [variable.name] }
      : { kind: 'local', variable, names: [] };
  }

  originOf({ module, node: wrapped }: Place, depth = 0): Origin {
    const node = withoutAssertions(wrapped);
    if (depth > DEEPEST) return { kind: 'local', names: [] };
    switch (node.type) {
      case T.Identifier: {
        const variable = module.syntax.bindings.variableOf(node);
        if (variable) return this.#originOfVariable(module, variable, depth);
        if (node.name === 'exports' || node.name === 'module') return { kind: 'module', module, names: [] };
        return { kind: 'global', names: GLOBAL_OBJECTS.has(node.name) ? [] : [node.name] };
      }
      case T.ThisExpression:
        return enclosingFunction(node) ? { kind: 'parameter', names: [] } : { kind: 'module', module, names: [] };
      case T.MemberExpression: {
        const origin = this.originOf({ module, node: node.object }, depth + 1);
        return dottedName(node) === 'module.exports'
          ? origin
          : { ...origin, names: [...origin.names, propertyName(node) ?? '*'] };
      }
      case T.ChainExpression:
        return this.originOf({ module, node: node.expression }, depth + 1);
      case T.AssignmentExpression:
        return this.originOf({ module, node: node.right }, depth + 1);
      case T.LogicalExpression:
        return (
          this.#firstShared(module, [node.left, node.right], depth) ??
          this.originOf({ module, node: node.left }, depth + 1)
        );
      case T.ConditionalExpression:
        return this.#firstShared(module, [node.consequent, node.alternate], depth) ?? { kind: 'local', names: [] };
      default: {
        const load = this.loadAt({ module, node });
        return load ? this.#originOfTarget(load.target) : { kind: 'local', names: [] };
      }
    }
  }

  /** The module whose exports object the expression is, also under another name. */
  exportsOwnerOf(place: Place): Module | undefined {
    const origin = this.originOf(place);
    if (origin.kind !== 'module') return undefined;
    const { module, names } = origin;
    const { node } = this.creationOf(place);
    const isAssigned = module.exports.assignments.some(
      ({ right }) => this.creationOf({ module, node: right }).node === node,
    );
    return names.length === 0 || isAssigned ? module : undefined;
  }

  exportedBy(target: Target): Place[] {
    const module = this.#graph.moduleOf(target);
    if (!module) return [];
    const values = [
      ...module.exports.assignments.map(({ right }) => right),
      ...(module.exports.declared ? [module.exports.declared.expression] : []),
      ...module.syntax.all(T.ExportDefaultDeclaration).map(({ declaration }) => declaration),
    ];
    return values.map((node) => ({ module, node }));
  }

  /** The one expression that made the value, where scopes and exports prove it. */
  creationOf(place: Place, depth = 0): Place {
    const { module, node } = place;
    const load = this.loadAt(place);
    let next: Place | undefined;
    if (load) {
      const [only, second] = this.exportedBy(load.target);
      next = second ? undefined : only;
    } else if (withoutAssertions(node) !== node) {
      next = { module, node: withoutAssertions(node) };
    } else if (node.type === T.AssignmentExpression) {
      next = { module, node: node.right };
    } else if (node.type === T.Identifier || node.type === T.MemberExpression) {
      const value = soleValueOf(module.syntax.bindings.variableOf(node));
      const origin = value ? undefined : this.originOf(place);
      const [only, second] =
        origin?.kind === 'module' && origin.names.length === 1
          ? (this.namedIn(origin.module).values.get(origin.names[0] ?? '') ?? [])
          : [];
      if (value) next = { module, node: value };
      else if (origin?.kind === 'module' && only && !second) next = { module: origin.module, node: only };
    }
    return next && depth < DEEPEST ? this.creationOf(next, depth + 1) : place;
  }
}
