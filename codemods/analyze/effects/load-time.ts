// What happens while a module loads, through all the functions that its top level calls.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../../src/core/collections.js';
import { remember } from '../../../src/core/project/remember.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import {
  ancestorsOf,
  enclosingFunction,
  isFunction,
  isWritten,
  type Node,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { isBareLoad } from '../../read/loads.js';
import type { Load, Module, Target } from '../../read/module.js';
import { bindingsOf } from '../../read/usage.js';
import type { Constraints } from '../constraints.js';
import type { ProjectGraph } from '../graph.js';

import { Callees } from './callees.js';
import {
  type DirectEffects,
  directEffectsOfCall,
  directEffectsOfStatement,
  type Lookups,
  type Queue,
} from './direct-effects.js';
import { InstalledPackages } from './packages.js';
import {
  addEffects,
  AMBIENT_READS,
  ANY,
  type Effects,
  IO,
  noEffects,
  OUTPUT,
  ownerOf,
  resource,
  SET_UP,
} from './resources.js';
import { type Place, Values } from './values.js';

export interface TransitiveEffects extends Effects {
  /** The calls of `require` that may run, in this module or another. */
  requires: Set<Load>;
  variables: Set<Variable>;
  functions: Set<Node>;
  queues: Set<Queue>;
}

export interface Loading extends Effects {
  queues: Set<Queue>;
  /** The entry files of the installed packages among what is loaded. */
  packages: string[];
  /** The project's modules among it. */
  modules: Module[];
}

function noTransitiveEffects(): TransitiveEffects {
  return { ...noEffects(), requires: new Set(), variables: new Set(), functions: new Set(), queues: new Set() };
}

function statementsOf(module: Module): Place[] {
  return module.syntax.program.body.map((node) => ({ module, node }));
}

/** A method that is assigned further down does not exist yet, whatever a call of its name looks like. */
function isMadeAfter(fn: Place, running: Place): boolean {
  if (fn.module !== running.module || fn.node.range[0] < running.node.range[1]) return false;
  const holder = topLevelStatement(fn.node);
  return (
    holder.type === T.ExpressionStatement &&
    holder !== topLevelStatement(running.node) &&
    !enclosingFunction(running.node)
  );
}

/** The functions that touch what a call loaded, directly or through variables that are set from it. */
function functionsUsing(load: Load): Place[] {
  const { module } = load;
  const imported = bindingsOf(load, module.syntax.bindings).flatMap(({ variable }) => readsOf(variable));
  const uses = reachable<Node>([load.node, ...imported], (node) => {
    const holder = [...ancestorsOf(node)].find(
      (each) => each.type === T.VariableDeclarator || each.type === T.AssignmentExpression || isFunction(each),
    );
    const { bindings } = module.syntax;
    if (!holder || isFunction(holder)) return [];
    const variables =
      holder.type === T.AssignmentExpression
        ? [bindings.variableOf(holder.left) ?? []].flat()
        : bindings.declaredBy(holder);
    return variables.flatMap(readsOf);
  });
  return [...new Set([...uses].flatMap((node) => enclosingFunction(node) ?? []))].map((node) => ({ module, node }));
}

export class LoadTime implements Lookups {
  readonly values: Values;
  readonly callees: Callees;
  readonly packages: InstalledPackages;
  readonly hookingPackages: ReadonlySet<string>;
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #directEffects = new Map<Node, DirectEffects>();
  readonly #directStatements = new Map<Node, DirectEffects>();
  readonly #statements = new Map<Node, TransitiveEffects>();

  constructor(graph: ProjectGraph, constraints: Constraints) {
    this.#graph = graph;
    this.#constraints = constraints;
    this.values = new Values(graph);
    this.callees = new Callees(graph, this.values);
    this.packages = graph.packages;
    this.hookingPackages = constraints.hookingPackages;
  }

  #directEffectsOf(callee: Place): DirectEffects {
    return remember(this.#directEffects, callee.node, () => directEffectsOfCall(this, callee));
  }

  /** Follows the calls of top-level statements, or of parts of them, into the functions that `callsOf` gives. */
  #follow(statements: Place[], callsOf: (effects: DirectEffects) => Place[]): TransitiveEffects {
    const total = noTransitiveEffects();
    // From the last, which can reach the most, so that no function has to be visited twice.
    for (const statement of statements.toReversed()) {
      const direct = [this.#effectsOfStatement(statement)];
      for (const effects of direct) {
        addEffects(total, effects);
        for (const load of effects.requires) total.requires.add(load);
        for (const variable of effects.variables) total.variables.add(variable);
        for (const queue of effects.queues) total.queues.add(queue);
        for (const callee of callsOf(effects)) {
          if (total.functions.has(callee.node) || isMadeAfter(callee, statement)) continue;
          total.functions.add(callee.node);
          direct.push(this.#directEffectsOf(callee));
        }
      }
    }
    return total;
  }

  #effectsOfStatement(place: Place): DirectEffects {
    return remember(this.#directStatements, place.node, () => directEffectsOfStatement(this, place));
  }

  /** What a top-level statement, or a part of one, does. The modules that it loads are listed, and their effects left out. */
  effectsOf(place: Place): TransitiveEffects {
    return remember(this.#statements, place.node, () => this.#follow([place], ({ calls }) => calls));
  }

  /** The whole top level. */
  readonly effectsOfModule = memoize((module: Module) => this.#follow(statementsOf(module), ({ calls }) => calls));

  /** The same with the callbacks that a package may run at once. In a cycle, to miss one would make a `require` throw. */
  readonly possibleEffectsOf = memoize((module: Module) =>
    this.#follow(statementsOf(module), ({ calls, mayCall }) => [...calls, ...mayCall]),
  );

  /** The same without what the functions of some modules do. */
  effectsWithin(module: Module, isFollowed: (other: Module) => boolean): TransitiveEffects {
    return this.#follow(statementsOf(module), ({ calls }) => calls.filter((callee) => isFollowed(callee.module)));
  }

  /** The resources by which what a module holds may change after it has loaded. */
  readonly changesTo = memoize((module: Module): Set<string> => {
    const { all } = module.syntax;
    const own = [...all(T.FunctionDeclaration), ...all(T.FunctionExpression), ...all(T.ArrowFunctionExpression)];
    const loads = this.#graph.requirersOf(module);
    const functions = [...own.map((node) => ({ module, node })), ...loads.flatMap(functionsUsing)];
    const effects = [
      ...functions.map((place) => this.#directEffectsOf(place)),
      ...loads.map((load) => this.effectsOfModule(load.module)),
    ];
    return new Set(effects.flatMap(({ writes }) => [...writes].filter((each) => ownerOf(each) === module.path)));
  });

  /** Where the module replaces `module.exports` in a function that need not run as it loads. */
  readonly lateExportOf: (module: Module) => Node | undefined = memoize((module: Module) => {
    return module.exports.viaModule.filter(isWritten).find((write) => {
      const fn = enclosingFunction(write);
      return fn !== undefined && (fn.async || !this.effectsOfModule(module).functions.has(fn));
    });
  });

  #foreignWrites: Set<string> | undefined;

  /** All that loading any module or package may change outside itself. */
  foreignWrites(): Set<string> {
    this.#foreignWrites ??= new Set([
      ...SET_UP,
      ...[...this.#graph.modules.values()]
        .filter((module) => this.#graph.usersOf(module).length > 0)
        .flatMap((module) => [...this.effectsOfModule(module).writes].filter((each) => ownerOf(each) !== module.path)),
    ]);
    return this.#foreignWrites;
  }

  /** What the top level of a package's entry file plainly does to the process. */
  readonly #writesOfPackage = memoize((file: string): string[] => {
    const entry = this.#graph.inspect({ kind: 'package', path: file, name: '' });
    const isPlain = (each: string): boolean =>
      each === OUTPUT || each.startsWith(resource('env', '')) || each.startsWith(resource('global', ''));
    return (entry ? statementsOf(entry) : [])
      .map((statement) => this.#effectsOfStatement(statement))
      .flatMap(({ writes }) => (SET_UP.every((each) => writes.has(each)) ? [] : [...writes]))
      .filter((each) => isPlain(each) && !each.endsWith(ANY));
  });

  modulesLoadedBy(load: Load): Module[] {
    return this.#constraints.candidates.get(load) ?? [this.#graph.moduleOf(load.target) ?? []].flat();
  }

  /** Adds to `loaded` the modules and packages that these targets load on every run. */
  addSurelyLoaded(targets: Target[], loaded: Set<string>): void {
    for (const target of targets) {
      if (!('path' in target) || loaded.has(target.path)) continue;
      loaded.add(target.path);
      const { requires = [], imports = [] } = this.#graph.moduleOf(target) ?? {};
      for (const load of [...requires, ...imports].filter(({ timing }) => timing === 'load')) targets.push(load.target);
    }
  }

  /**
   * What loading these would do, given that the modules and packages in `loaded` have run.
   * All that they load is added to `loaded`.
   */
  effectsOfLoading(loads: Iterable<Load>, loaded: Set<string>): Loading {
    const effects: Loading = { ...noEffects(), queues: new Set(), packages: [], modules: [] };
    const pending: { target: Target; load?: Load }[] = [...loads].map((load) => ({ target: load.target, load }));
    for (const { target, load } of pending) {
      // What a hook sees depends on when it was set up.
      if (load && this.#constraints.keptRequires.get(load)?.code === 'hooked-require')
        for (const kind of ['global', 'builtin'] as const) effects.reads.add(resource(kind, ANY));
      if (target.kind === 'builtin') continue;
      const key = 'path' in target ? target.path : (load?.specifier ?? '');
      if (target.kind !== 'computed' && loaded.has(key)) continue;
      loaded.add(key);
      const module = this.#graph.moduleOf(target);
      if (module) {
        const total = this.effectsOfModule(module);
        effects.modules.push(module);
        addEffects(effects, total);
        if (this.#constraints.of(module).needsRequire) effects.reads.add(resource('global', 'require'));
        for (const queue of total.queues) effects.queues.add(queue);
        pending.push(
          ...module.imports
            .filter(({ timing }) => timing === 'load')
            .map(({ target: imported }) => ({ target: imported })),
          ...[...total.requires].map((each) => ({ target: each.target, load: each })),
        );
      } else if (target.kind === 'json') {
        effects.reads.add(IO);
      } else if (load && this.#constraints.candidates.has(load)) {
        // An alias works only once something has set it up.
        if (target.kind === 'missing') for (const each of SET_UP) effects.reads.add(each);
        pending.push(...this.modulesLoadedBy(load).map(({ path }) => ({ target: { kind: 'module', path } as const })));
      } else {
        const isInspected = target.kind === 'package';
        if (isInspected) effects.packages.push(target.path);
        addEffects(effects, {
          reads: new Set(isInspected ? AMBIENT_READS : [...AMBIENT_READS, ...SET_UP.filter((each) => each !== OUTPUT)]),
          writes: new Set(isInspected ? this.#writesOfPackage(target.path) : []),
        });
        // A package that is loaded and not used is there for its effect.
        if (load && isBareLoad(load) && target.kind !== 'other') for (const each of SET_UP) effects.writes.add(each);
      }
    }
    return effects;
  }
}
