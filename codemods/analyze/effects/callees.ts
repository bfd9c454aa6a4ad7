// Follows a name to the functions that it may stand for, across modules. Where scopes cannot tell, any function of that name counts.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { remember } from '../../../src/core/project/remember.js';
import {
  contains,
  dottedName,
  isClass,
  isFunction,
  lastName,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { hasExportStatements, importOf, type Module } from '../../read/module.js';
import type { ProjectGraph } from '../graph.js';

import { CALLS_BACK_AT_ONCE, type InputUse, inputUseOf, MUTATORS } from './inputs.js';
import { destructuredFrom, type NamedValues, type Place, type Values } from './values.js';

function returnedBy({ module, node: fn }: Place): Place[] {
  if (!isFunction(fn)) return [];
  if (fn.body.type !== T.BlockStatement) return [{ module, node: fn.body }];
  const returned: Place[] = [];
  walk(fn.body, (node) => {
    if (node.type === T.ReturnStatement && node.argument) returned.push({ module, node: node.argument });
    return !isFunction(node);
  });
  return returned;
}

/** Whether the expression is `list[i]` or `queue.shift()`, or a variable that holds one or walks a collection. */
function isItem(module: Module, node: Node): boolean {
  if (node.type === T.MemberExpression) return propertyName(node) === undefined;
  if (node.type === T.CallExpression) return /^(?:get|shift|pop|at)$/.test(lastName(node.callee) ?? '');
  const variable = module.syntax.bindings.variableOf(node);
  const holder = variable?.defs[0]?.node;
  if (isFunction(holder) && variable?.defs[0]?.type === DefinitionType.Parameter)
    return holder.parent.type === T.CallExpression && CALLS_BACK_AT_ONCE.test(lastName(holder.parent.callee) ?? '');
  if (holder?.type === T.VariableDeclarator && holder.parent.parent.type === T.ForOfStatement) return true;
  return (variable?.references ?? []).some(
    ({ writeExpr }) => writeExpr && writeExpr.type !== T.Identifier && isItem(module, writeExpr),
  );
}

export class Callees {
  readonly #graph: ProjectGraph;
  readonly #values: Values;

  constructor(graph: ProjectGraph, values: Values) {
    this.#graph = graph;
    this.#values = values;
  }

  readonly #inputUses = new Map<Node, InputUse>();

  inputUseOf(fn: Place): InputUse {
    return remember(this.#inputUses, fn.node, () => inputUseOf(this.#values, fn));
  }

  /** What `object.name` may hold: whatever has that name in the object's module or, failing that, in what it loads. */
  #lookUp(object: Place, name: string, table: keyof NamedValues): Place[] {
    const origin = this.#values.originOf(object);
    if (origin.kind === 'external' || (origin.kind === 'global' && (origin.names[0] ?? '') in globalThis)) return [];
    let homes = [origin.kind === 'module' ? origin.module : object.module];
    // An object of unknown origin may come from any module that this one loads.
    const isOwnExports = origin.kind === 'module' && origin.names.length === 0;
    if (table === 'values' && name !== '*' && homes[0] === object.module && !isOwnExports)
      homes.push(...this.#graph.dependenciesOf(object.module));
    for (let step = 0; step < (origin.kind === 'module' ? 3 : 1); step++) {
      const found = homes.flatMap((module) => {
        const index = this.#values.namedIn(module)[table];
        const nodes =
          name === '*' && step === 0 && origin.kind === 'module' ? [...index.values()].flat() : (index.get(name) ?? []);
        const variable = table === 'values' ? module.syntax.bindings.top.set.get(name) : undefined;
        const declared = variable && hasExportStatements(module) ? variable.identifiers : undefined;
        return [...nodes, ...(declared ?? [])].map((node) => ({ module, node }));
      });
      if (found.length > 0 || (table === 'getters' && origin.kind !== 'module')) return found;
      homes = [...new Set(homes.flatMap(this.#graph.dependenciesOf))];
    }
    return [];
  }

  /** The listeners that `emitter.emit(event)` may run: those added in this module, or in the emitter's. */
  listenersOf(emitter: Place, event: string | undefined): Place[] {
    const origin = this.#values.originOf(emitter);
    return [...new Set([emitter.module, origin.kind === 'module' ? origin.module : emitter.module])].flatMap(
      (module) => {
        return module.syntax.all(T.CallExpression).flatMap(({ callee, arguments: [name, listener] }) => {
          const listens =
            listener &&
            /^(?:on|once|addListener)$/.test(lastName(callee) ?? '') &&
            (event === undefined || (staticString(name) ?? event) === event);
          return listens ? this.functionsOf({ module, node: listener }) : [];
        });
      },
    );
  }

  /** What the module puts in a list or a table, and what its users hand to its functions or add to its collections. */
  readonly #storedIn = memoize((module: Module): Place[] => {
    const { all } = module.syntax;
    const near = [module, ...this.#graph.usersOf(module)].flatMap((each) => [
      each,
      ...this.#graph.dependenciesOf(each),
    ]);
    if (!near.some(({ requires }) => requires.some(({ timing }) => timing === 'lazy'))) return [];
    const inPlace = [
      ...all(T.ArrayExpression).flatMap(({ elements }) => elements),
      ...all(T.AssignmentExpression).flatMap(({ left, right }) =>
        left.type === T.MemberExpression && left.computed ? [right] : [],
      ),
    ].flatMap((node) => (node ? [{ module, node }] : []));
    const stores = (user: Module, callee: Node): boolean => {
      const origin = this.#values.originOf({ module: user, node: callee });
      if (user !== module) return origin.kind === 'module' && origin.module === module;
      return (
        MUTATORS.test(lastName(callee) ?? '') ||
        this.functionsOf({ module, node: callee }).some((fn) => fn.module === module)
      );
    };
    const functionsAt = (place: Place): Place[] => {
      const { node } = place;
      const isExported = node.type === T.MemberExpression && this.#values.originOf(place).kind === 'module';
      const found = isFunction(node)
        ? [place]
        : node.type === T.Identifier || isExported
          ? this.functionsOf(place)
          : [];
      return found.filter(
        (fn) =>
          isFunction(fn.node) &&
          fn.module.requires.some((load) => load.timing === 'lazy' && contains(fn.node, load.node)),
      );
    };
    const handedOn = [...new Set([module, ...this.#graph.usersOf(module)])].flatMap((user) =>
      user.syntax.all(T.CallExpression).flatMap((call) => {
        if (user !== module && !stores(user, call.callee)) return [];
        const found = call.arguments.flatMap((node) => functionsAt({ module: user, node }));
        return found.length > 0 && stores(user, call.callee) ? found : [];
      }),
    );
    return [...inPlace.flatMap(functionsAt), ...handedOn];
  });

  /** What a call of an item of a collection may run, of the functions that have a `require` in them. */
  storedCallbacksOf({ module, node }: Place): Place[] {
    const callee =
      node.type === T.MemberExpression && /^(?:call|apply)$/.test(propertyName(node) ?? '') ? node.object : node;
    return isItem(module, callee) ? this.#storedIn(module) : [];
  }

  /** What applying a decorator runs. `@Field(() => Type)` gives a function of its own, and never its argument. */
  decoratorsOf({ module, node }: Place): Place[] {
    if (node.type !== T.CallExpression) return this.functionsOf({ module, node });
    return this.functionsOf({ module, node: node.callee })
      .flatMap(returnedBy)
      .flatMap((result) => this.functionsOf(result));
  }

  gettersOf(object: Place, name: string): Place[] {
    return name !== '*' &&
      (this.#getterNames(undefined).has(name) || this.#graph.modules.get(object.module.path) !== object.module)
      ? this.#lookUp(object, name, 'getters')
      : [];
  }

  /** Every read of a member asks for its getters, and few names have any. */
  readonly #getterNames = memoize(() => {
    const names = [...this.#graph.modules.values()].flatMap((each) => [...this.#values.namedIn(each).getters.keys()]);
    return new Set(names);
  });

  #sourcesOfVariable(module: Module, variable: Variable): Place[] {
    const imported = importOf(module, variable);
    const [identifier] = variable.identifiers;
    if (imported && identifier) {
      const { load, name = 'default' } = imported;
      const found = this.#values.declarationOf(module, variable);
      if (found) return [found];
      return name === 'default'
        ? this.#values.exportedBy(load.target)
        : this.#lookUp({ module, node: identifier }, name, 'values');
    }
    const pattern = destructuredFrom(variable);
    if (pattern) return this.#lookUp({ module, node: pattern.value }, pattern.names.at(-1) ?? '*', 'values');
    const declared = variable.defs.filter(
      ({ type }) => type === DefinitionType.FunctionName || type === DefinitionType.ClassName,
    );
    return [
      ...declared.map(({ node }) => node),
      ...variable.references.flatMap(({ writeExpr }) => writeExpr ?? []),
    ].map((node) => ({ module, node }));
  }

  /** One step from an expression towards the functions that it may be. */
  #sourcesOf({ module, node }: Place): Place[] {
    const here = (...nodes: (Node | null)[]): Place[] =>
      nodes.flatMap((each) => (each ? [{ module, node: each }] : []));
    switch (node.type) {
      case T.Identifier: {
        const variable = module.syntax.bindings.variableOf(node);
        return variable ? this.#sourcesOfVariable(module, variable) : [];
      }
      case T.MemberExpression: {
        const name = propertyName(node) ?? '*';
        if (dottedName(node) === 'module.exports')
          return this.#values.exportedBy({ kind: 'module', path: module.path });
        if (/^(?:call|apply|bind)$/.test(name)) return here(node.object);
        const namespace = module.syntax.bindings.variableOf(node.object);
        const isNamespace = namespace && importOf(module, namespace)?.name === undefined;
        const exported = isNamespace && this.#values.declarationOf(module, namespace, name);
        if (exported) return [exported];
        const object = { module, node: node.object };
        return [...this.#lookUp(object, name, 'values'), ...this.gettersOf(object, name).flatMap(returnedBy)];
      }
      case T.CallExpression: {
        const load = this.#values.loadAt({ module, node });
        if (load) return this.#values.exportedBy(load.target);
        // What a wrapper such as `memoize(f)` returns may be its argument, or a function of its own.
        if (lastName(node.callee) === 'bind') return here(node.callee);
        return [
          ...here(...node.arguments.filter((argument) => !isClass(argument))),
          ...this.functionsOf({ module, node: node.callee }).flatMap(returnedBy),
        ];
      }
      case T.ConditionalExpression:
        return here(node.consequent, node.alternate);
      case T.LogicalExpression:
        return here(node.left, node.right);
      case T.AssignmentExpression:
        return here(node.right);
      case T.ChainExpression:
      case T.TSAsExpression:
      case T.TSSatisfiesExpression:
      case T.TSNonNullExpression:
      case T.TSTypeAssertion:
        return here(node.expression);
      default:
        return isClass(node) ? here(node.superClass) : [];
    }
  }

  readonly #elementsOf = memoize((variable: Variable) => ({ variable }));

  /** One key for all reads of `name`, and one for all of `name[…]`: compiled code has thousands of each. */
  #keyOf({ module, node }: Place): object {
    const isElement = node.type === T.MemberExpression && propertyName(node) === undefined;
    const variable = module.syntax.bindings.variableOf(isElement ? node.object : node);
    if (!variable) return node;
    return isElement ? this.#elementsOf(variable) : variable;
  }

  readonly #functions = new Map<object, Place[]>();

  /** The functions and classes that calling the expression may run. */
  functionsOf(start: Place): Place[] {
    const key = this.#keyOf(start);
    const known = this.#functions.get(key);
    if (known) return known;
    const found: Place[] = [];
    // Set first, so that a function which returns a call of itself ends the search.
    this.#functions.set(key, found);
    const seen = new Map([[key, start]]);
    for (const place of seen.values()) {
      if (isFunction(place.node) || isClass(place.node)) found.push(place);
      for (const next of this.#sourcesOf(place)) remember(seen, this.#keyOf(next), () => next);
    }
    return found;
  }
}
