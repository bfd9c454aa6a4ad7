// In a cycle, compiled CommonJS read `undefined` from a module that had yet to run. An ES module throws.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../src/core/collections.js';
import { readsOf, valueDefinitionsOf } from '../../src/core/syntax/bindings.js';
import {
  ancestorsOf,
  contains,
  isClass,
  isFunction,
  memberOf,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import { importOf, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { LoadTime, TransitiveEffects } from './effects/load-time.js';
import type { Place } from './effects/values.js';
import type { ExportOrigin } from './exports.js';
import type { ProjectGraph } from './graph.js';

/** A read, while `reader` loads, of a binding that `provider` initialises. */
export interface BindingRead {
  reader: Module;
  provider: Module;
  /** It may stand in a function of another module, which the reader calls. */
  place: Place;
}

/** The order in which modules run, starting at `entry`. */
export function evaluationOrder<Item>(entry: Item, dependenciesOf: (item: Item) => Item[]): Item[] {
  const order: Item[] = [];
  const seen = new Set([entry]);
  const stack = [{ item: entry, rest: dependenciesOf(entry).values() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      order.push(top.item);
      stack.pop();
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      stack.push({ item: next.value, rest: dependenciesOf(next.value).values() });
    }
  }
  return order;
}

/** A function is ready before its module runs, and `var` and enums are undefined until then, as they were. */
export function throwsIfReadEarly({ variable, node }: ExportOrigin): boolean {
  const [definition] = variable ? valueDefinitionsOf(variable) : [];
  if (!definition) return node.type !== T.FunctionDeclaration && !node.type.startsWith('TS');
  if (definition.type === DefinitionType.Variable) return definition.parent.kind !== 'var';
  return definition.type === DefinitionType.ClassName;
}

/** The function or class whose call runs the node. Undefined for code that runs as its module loads. */
export function callerOf(node: Node): Node | undefined {
  let isInDecorator = false;
  for (const ancestor of ancestorsOf(node)) {
    const isField = ancestor.type === T.PropertyDefinition && !ancestor.static;
    if (ancestor.type === T.Decorator) isInDecorator = true;
    else if (ancestor.type === T.ClassBody) isInDecorator = false;
    else if (isInDecorator) continue;
    else if (isField) return ancestor.parent.parent;
    else if (isFunction(ancestor))
      return ancestor.parent.type === T.MethodDefinition && ancestor.parent.kind === 'constructor'
        ? ancestor.parent.parent.parent
        : ancestor;
  }
  return undefined;
}

export class EarlyReads {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #loadTime: LoadTime;

  constructor(graph: ProjectGraph, constraints: Constraints, loadTime: LoadTime) {
    this.#graph = graph;
    this.#constraints = constraints;
    this.#loadTime = loadTime;
  }

  readonly #ownerOf = memoize(
    () => new Map([...this.#graph.modules.values()].map((module) => [module.syntax.bindings.top, module])),
  );

  /** The exported declaration that a read of a top-level variable leads to. */
  #declarationOf(module: Module, variable: Variable, read: Node): ExportOrigin | undefined {
    if (importOf(module, variable)) {
      const member = memberOf(read);
      return this.#loadTime.values.declarationOf(module, variable, member && propertyName(member));
    }
    // Only `export const` is compiled to a property. Any other variable threw before too.
    const [definition] = valueDefinitionsOf(variable);
    const isProperty =
      definition?.type === DefinitionType.Variable && definition.parent.parent.type === T.ExportNamedDeclaration;
    return isProperty ? { module, variable, node: read } : undefined;
  }

  /** The reads of compiled `export`s that running this code may make, and that would throw if they came too early. */
  #readsIn(
    reader: Module,
    { variables, functions }: TransitiveEffects,
    scope: Node,
  ): (BindingRead & { declared: Node })[] {
    return [...variables].flatMap((variable) => {
      const module = this.#ownerOf(undefined).get(variable.scope);
      if (module?.emit !== 'commonjs') return [];
      return readsOf(variable).flatMap((node) => {
        const caller = callerOf(node);
        const runs = caller ? functions.has(caller) : module === reader && contains(scope, node);
        // Extending `undefined` threw as well, so the program never loads in such an order.
        const base = memberOf(node) ?? node;
        const isBase = isClass(base.parent) && base.parent.superClass === base;
        const found =
          runs &&
          !isBase &&
          !isErased(node) &&
          node.parent?.type !== T.ExportSpecifier &&
          this.#declarationOf(module, variable, node);
        if (!found || found.module.emit !== 'commonjs' || !throwsIfReadEarly(found)) return [];
        return [
          {
            reader,
            provider: found.module,
            place: { module, node },
            declared: found.variable?.identifiers[0] ?? found.node,
          },
        ];
      });
    });
  }

  /** Where a function of the module reads one of its exported constants, and is called above that constant. */
  inOwnModule(module: Module): Place | undefined {
    for (const node of module.emit === 'commonjs' ? module.syntax.program.body : []) {
      const early = this.#readsIn(module, this.#loadTime.effectsOf({ module, node }), node).find(
        ({ provider, declared }) => provider === module && declared.range[0] > node.range[1],
      );
      if (early) return early.place;
    }
    return undefined;
  }

  /** The reads of other modules' bindings while a module loads. */
  readonly readsOf = memoize((module: Module): BindingRead[] =>
    this.#readsIn(module, this.#loadTime.possibleEffectsOf(module), module.syntax.program).filter(
      ({ provider }) => provider !== module,
    ),
  );

  readonly #eagerDependenciesOf = memoize((module: Module): Module[] =>
    module.loads.flatMap(({ timing, target }) =>
      timing === 'load' || timing === 'conditional' ? (this.#graph.moduleOf(target) ?? []) : [],
    ),
  );

  /** From each entry, the place of every module in the order in which they run. */
  readonly #orders = memoize((): Map<Module, number>[] => {
    const { modules, requirersOf, importersOf } = this.#graph;
    const isEntry = (module: Module): boolean => {
      const { isPublic, isRun, externalConsumer } = this.#constraints.of(module);
      const loads = [...requirersOf(module), ...importersOf(module)];
      return (
        isPublic ||
        isRun ||
        externalConsumer !== undefined ||
        loads.length === 0 ||
        loads.some(({ timing }) => timing === 'lazy')
      );
    };
    const orderFrom = (entry: Module): Module[] => evaluationOrder(entry, this.#eagerDependenciesOf);
    const orders = [...modules.values()].filter(isEntry).map(orderFrom);
    // A cycle that nothing is seen to enter, such as entities that a glob finds, may be entered anywhere.
    const entered = new Set(orders.flat());
    const others = [...modules.values()].filter((module) => !entered.has(module)).map(orderFrom);
    return [...orders, ...others].map((order) => new Map(order.map((module, index) => [module, index])));
  });

  /** Whether, from some entry, the reader runs before the provider has. */
  isEarly({ reader, provider }: Pick<BindingRead, 'reader' | 'provider'>): boolean {
    return this.#orders(undefined).some((order) => (order.get(reader) ?? Infinity) < (order.get(provider) ?? -1));
  }
}
