// Follows a name to the code that it may stand for, across modules. It goes by spelling where it cannot go by scope.
import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { remember } from '../../../src/core/project/remember.js';
import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import {
  dottedName,
  enclosingFunction,
  isClass,
  isFunction,
  lastName,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { appendTo, memoize } from '../../collections.js';
import { readText } from '../../project/paths.js';
import type { Module, RequireSite, Target } from '../module.js';
import { type DefinedProperty, readDefinedProperties } from '../read/defined-properties.js';
import type { Sources } from '../sources.js';

import { type InputUse, inputUseOf } from './inputs.js';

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

interface NamedValues {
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
function destructuredFrom(variable: Variable): { value: Node; names: string[] } | undefined {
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
  readonly #sources: Sources;
  readonly #named = memoize((module: Module) => indexNamedValues(module, this.definedIn(module)));
  readonly #sites = memoize(
    (module: Module) => new Map<Node, RequireSite>(module.requires.map((site) => [site.call, site])),
  );

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  /** Whether a package's entry file has code that sets an environment variable or a global. */
  readonly changesSurroundings = memoize((file: string) =>
    /\b(?:process\.env|global|globalThis)(?:\.\w+|\[[^\]]+\])\s*=[^=]/.test(readText(file)),
  );

  /** The exports that a package sets more than once, and not only at its top level. */
  readonly setLaterIn = memoize((file: string): Set<string> => {
    const writes = [
      ...readText(file).matchAll(/^([ \t]*).*?\bexports\.([\w$]+)\s*(?:[-+|&?]*=(?!=| void 0)|\+\+|--)/gm),
    ];
    const isRepeated = (name: string): boolean => writes.filter((write) => write[2] === name).length > 1;
    return new Set(writes.flatMap(([, indentation, name = '']) => (indentation && isRepeated(name) ? [name] : [])));
  });

  readonly definedIn = memoize(({ syntax }: Module) => readDefinedProperties(syntax));

  readonly #inputUses = new Map<Node, InputUse>();

  inputUseOf(fn: Place): InputUse {
    return remember(this.#inputUses, fn.node, () => inputUseOf(this, fn));
  }

  siteAt({ module, node }: Place): RequireSite | undefined {
    return this.#sites(module).get(node);
  }

  #originOfTarget(target: Target): Origin {
    const module = this.#sources.moduleOf(target);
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
    if (definition?.type === DefinitionType.ImportBinding && definition.parent.type === T.ImportDeclaration) {
      const { source } = definition.parent;
      const origin = this.#originOfTarget(
        module.imports.find((site) => site.source === source)?.target ?? { kind: 'missing' },
      );
      return definition.node.type === T.ImportSpecifier
        ? { ...origin, names: [lastName(definition.node.imported) ?? '*'] }
        : origin;
    }
    const { value, names = [] } = destructuredFrom(variable) ?? {};
    const written = variable.references.flatMap(({ writeExpr, identifier }) =>
      writeExpr?.parent === identifier.parent && !writeExpr.parent.type.startsWith('For') ? [writeExpr] : [],
    );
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

  originOf({ module, node }: Place, depth = 0): Origin {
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
        const site = this.siteAt({ module, node });
        return site ? this.#originOfTarget(site.target) : { kind: 'local', names: [] };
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

  /** What `object.name` may hold: whatever has that name in the object's module or, failing that, in what it loads. */
  #lookUp(object: Place, name: string, table: keyof NamedValues): Place[] {
    const origin = this.originOf(object);
    if (origin.kind === 'external' || (origin.kind === 'global' && (origin.names[0] ?? '') in globalThis)) return [];
    let homes = [origin.kind === 'module' ? origin.module : object.module];
    // An object of unknown make may as well come from any module that this one loads.
    const isOwnExports = origin.kind === 'module' && origin.names.length === 0;
    if (table === 'values' && name !== '*' && homes[0] === object.module && !isOwnExports)
      homes.push(...this.#sources.dependenciesOf(object.module));
    for (let step = 0; step < (origin.kind === 'module' ? 3 : 1); step++) {
      const found = homes.flatMap((module) => {
        const index = this.#named(module)[table];
        const nodes =
          name === '*' && step === 0 && origin.kind === 'module' ? [...index.values()].flat() : (index.get(name) ?? []);
        const declared =
          table === 'values' && module.format === 'module'
            ? module.syntax.bindings.top.set.get(name)?.identifiers
            : undefined;
        return [...nodes, ...(declared ?? [])].map((node) => ({ module, node }));
      });
      if (found.length > 0 || (table === 'getters' && origin.kind !== 'module')) return found;
      homes = [...new Set(homes.flatMap(this.#sources.dependenciesOf))];
    }
    return [];
  }

  /** The listeners that `emitter.emit(event)` may run: those added in this module, or in the emitter's. */
  listenersOf(emitter: Place, event: string | undefined): Place[] {
    const origin = this.originOf(emitter);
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

  gettersOf(object: Place, name: string): Place[] {
    return name === '*' ? [] : this.#lookUp(object, name, 'getters');
  }

  #exportedValues(target: Target): Place[] {
    const module = this.#sources.moduleOf(target);
    if (!module) return [];
    const values = [
      ...module.exports.assignments.map(({ right }) => right),
      ...module.syntax.all(T.ExportDefaultDeclaration).map(({ declaration }) => declaration),
    ];
    return values.map((node) => ({ module, node }));
  }

  #sourcesOfVariable(module: Module, variable: Variable): Place[] {
    const [definition] = variable.defs;
    if (definition?.type === DefinitionType.ImportBinding && definition.parent.type === T.ImportDeclaration) {
      const [name] = this.originOf({ module, node: definition.name }).names;
      const target = module.imports.find(({ source }) => source.parent === definition.parent)?.target;
      return name !== undefined
        ? this.#lookUp({ module, node: definition.name }, name, 'values')
        : target
          ? this.#exportedValues(target)
          : [];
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
        if (dottedName(node) === 'module.exports') return this.#exportedValues({ kind: 'module', path: module.path });
        if (/^(?:call|apply|bind)$/.test(name)) return here(node.object);
        const object = { module, node: node.object };
        return [...this.#lookUp(object, name, 'values'), ...this.gettersOf(object, name).flatMap(returnedBy)];
      }
      case T.CallExpression: {
        const site = this.siteAt({ module, node });
        if (site) return this.#exportedValues(site.target);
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
        return here(node.expression);
      default:
        return isClass(node) ? here(node.superClass) : [];
    }
  }

  readonly #functions = new Map<Node, Place[]>();

  /** The functions and classes that calling the expression may run. */
  functionsOf(start: Place): Place[] {
    const known = this.#functions.get(start.node);
    if (known) return known;
    const found: Place[] = [];
    // Set first, so that a function which returns a call of itself ends the search.
    this.#functions.set(start.node, found);
    const seen = new Map([[start.node, start]]);
    for (const place of seen.values()) {
      if (isFunction(place.node) || isClass(place.node)) found.push(place);
      for (const next of this.#sourcesOf(place)) if (!seen.has(next.node)) seen.set(next.node, next);
    }
    return found;
  }

  /** The one expression that made the value, where scopes and exports prove it. */
  creationOf(place: Place, depth = 0): Place {
    const { module, node } = place;
    const site = this.siteAt(place);
    let next: Place | undefined;
    if (site) {
      const [only, second] = this.#exportedValues(site.target);
      next = second ? undefined : only;
    } else if (node.type === T.AssignmentExpression) {
      next = { module, node: node.right };
    } else if (node.type === T.Identifier || node.type === T.MemberExpression) {
      const value = soleValueOf(module.syntax.bindings.variableOf(node));
      const origin = value ? undefined : this.originOf(place);
      const [only, second] =
        origin?.kind === 'module' && origin.names.length === 1
          ? (this.#named(origin.module).values.get(origin.names[0] ?? '') ?? [])
          : [];
      if (value) next = { module, node: value };
      else if (origin?.kind === 'module' && only && !second) next = { module: origin.module, node: only };
    }
    return next && depth < DEEPEST ? this.creationOf(next, depth + 1) : place;
  }
}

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
