// Imports run before all other code, so a `require` may become one only if running it that early cannot be noticed.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dependsOn } from '../../src/core/packages/manifest.js';
import { ancestorsOf, isDiscarded, type Node } from '../../src/core/syntax/nodes.js';
import { childrenOf } from '../../src/core/syntax/walk.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Loading, TransitiveEffects } from '../analyze/effects/load-time.js';
import {
  addEffects,
  type Effects,
  GUARD,
  interfere,
  isEnvironmentRead,
  noEffects,
  overlap,
  ownerOf,
  resource,
  settingOf,
} from '../analyze/effects/resources.js';
import { isStyleSheet } from '../project/file-roles.js';
import type { Load, Module } from '../read/module.js';

import { isInertBuiltin } from './builtins.js';

function endsInBreak(statement: Node | undefined): boolean {
  if (statement?.type === T.SwitchCase) return endsInBreak(statement.consequent.at(-1));
  return statement?.type === T.BlockStatement
    ? endsInBreak(statement.body.at(-1))
    : statement?.type === T.BreakStatement;
}

/** The children that may have run by the time a later child does. */
function mayRunFirst(parent: Node): Node[] {
  if (parent.type === T.Program) return parent.body;
  if (parent.type === T.AssignmentExpression) return [];
  if (parent.type === T.IfStatement || parent.type === T.ConditionalExpression) return [parent.test];
  return childrenOf(parent).filter((child) => parent.type !== T.SwitchStatement || !endsInBreak(child));
}

/** The statements, and parts of its own statement, that run before a node and end at `from` or later. */
function nodesBefore(node: Node, from: number): Node[] {
  const isBetween = ({ range }: Node): boolean => range[1] <= node.range[0] && range[1] >= from;
  return [...ancestorsOf(node)].reverse().flatMap((parent) => mayRunFirst(parent).filter(isBetween));
}

/** Follows one file from top to bottom, and knows what its imports would overtake. */
export class LoadOrder {
  readonly #analysis: Analysis;
  readonly #module: Module;
  /** What stays in place, each part with the node that it comes from. */
  readonly #steps: { node: Node; effects: Effects }[] = [];
  readonly #total = noEffects();
  readonly #hoisted = new Set<Load>();
  readonly #counted = new Set<Load>();
  readonly #loaded: Set<string>;
  #unmerged: Load[] = [];
  #offset = 0;
  #hasQueuedWork = false;

  constructor(analysis: Analysis, module: Module) {
    this.#analysis = analysis;
    this.#module = module;
    this.#loaded = new Set([module.path]);
  }

  /** What the imports so far have loaded. */
  loaded(): Set<string> {
    this.#analysis.loadTime.addSurelyLoaded(
      this.#unmerged.map(({ target }) => target),
      this.#loaded,
    );
    this.#unmerged = [];
    return new Set(this.#loaded);
  }

  /** Those of them that are sure to have run. In a cycle, a module may still be waiting for this one. */
  finished(): Set<string> {
    const loaded = this.loaded();
    const isWaiting = this.#analysis
      .requirersOf(this.#module)
      .some(({ module, timing }) => timing !== 'lazy' && loaded.has(module.path));
    return isWaiting
      ? new Set([
          this.#module.path,
          ...[...this.#hoisted].flatMap(({ target }) => ('path' in target ? [target.path] : [])),
        ])
      : loaded;
  }

  /** What has run, or waits, when the load comes. An earlier import of a module that waits for this one has loaded nothing. */
  #loadedBefore(load: Load): Set<string> {
    const { loadCycles, loadTime } = this.#analysis;
    const trace = loadCycles.traceAround(this.#module);
    if (!trace) return this.loaded();
    const loaded = new Set([...trace.members].map(({ path }) => path));
    loadTime.addSurelyLoaded(
      [...this.#hoisted].map(({ target }) => target),
      loaded,
    );
    for (const { path } of trace.startedBy(load)) loaded.delete(path);
    return loaded.add(this.#module.path);
  }

  /** Entering a cycle counts as an effect, since the entry decides the order in which its modules run. */
  #effectsOfLoading(load: Load): Loading {
    const { loadCycles, loadTime } = this.#analysis;
    const effects = loadTime.effectsOfLoading([load], this.#loadedBefore(load));
    for (const module of effects.modules) {
      const [first] = loadCycles.membersAround(module) ?? [];
      if (first) effects.writes.add(`cycle ${first.path}`);
    }
    return effects;
  }

  #add(node: Node, effects: Effects & Pick<TransitiveEffects, 'queues'>): void {
    this.#steps.push({ node, effects });
    addEffects(this.#total, effects);
    this.#hasQueuedWork ||= effects.queues.size > 0;
  }

  /** Takes in all that runs before the load. Loads must come in order. */
  advanceTo(load: Load): void {
    const { loadTime } = this.#analysis;
    for (const node of nodesBefore(load.node, this.#offset)) {
      const effects = loadTime.effectsOf({ module: this.#module, node });
      this.#add(node, effects);
      for (const each of effects.requires) if (!this.#hoisted.has(each)) this.stay(each, node);
    }
    this.#offset = load.node.range[0] + 1;
  }

  hoist(load: Load): void {
    this.#hoisted.add(load);
    this.#unmerged.push(load);
  }

  stay(load: Load, node: Node = load.node): void {
    if (this.#counted.has(load)) return;
    this.#counted.add(load);
    this.#add(node, this.#effectsOfLoading(load));
  }

  /** The earlier code that hoisting the load would disturb, if any. */
  obstacleTo(load: Load): Node | undefined {
    const { loadTime, loadCycles, cycleGroupOf } = this.#analysis;
    if (load.target.kind === 'builtin') return undefined;
    // Only a cycle lets others see the module's own state so early, and most cycles are checked for that use by use.
    const isHidden = !cycleGroupOf(this.#module) || loadCycles.plainTraceAround(this.#module) !== undefined;
    // Nearly always the code so far only takes references and fills its own exports, which no walk of the graph need confirm.
    const isOwn = (each: string): boolean => ownerOf(each) === this.#module.path && isHidden;
    const writesNothing = [...this.#total.writes].every(isOwn);
    if (writesNothing && !overlap(this.#total.reads, loadTime.foreignWrites())) return undefined;

    if (load.target.kind === 'neighbour' && !writesNothing)
      return this.#steps.findLast(({ effects }) => ![...effects.writes].every(isOwn))?.node;

    const effects = this.#effectsOfLoading(load);
    for (const each of effects.reads) if (isOwn(each)) effects.reads.delete(each);
    if (load.target.kind !== 'json' && [...effects.reads].some(isEnvironmentRead)) effects.reads.add(GUARD);
    for (const written of this.#total.writes) {
      const setting = settingOf(written);
      if (setting !== undefined && effects.packages.some((entry) => loadTime.packages.mentions(entry, setting)))
        effects.reads.add(written);
    }
    return this.#steps.findLast((step) => interfere(step.effects, effects))?.node;
  }

  /** Whether pausing here for `await import()` would let work that is already queued run early. */
  canPauseFor(load: Load): boolean {
    return (
      !this.#hasQueuedWork &&
      this.#analysis.loadTime.effectsOfLoading([...this.#hoisted, load], new Set([this.#module.path])).queues.size === 0
    );
  }
}

// A package of one small file is not worth loading late. A larger one may have been put off for its cost.
const LARGEST_HOISTED_PACKAGE = 20_000;

/** Whether the module's top level changes only its own state, and reads nothing that can change. */
function hasNoLoadEffects({ loadTime, modules, constraints }: Analysis, module: Module): boolean {
  const { reads, writes, queues } = loadTime.effectsOfModule(module);
  const isConstant = (read: string): boolean => {
    const owner = ownerOf(read);
    if (owner === undefined) return read.startsWith(resource('builtin', ''));
    const holder = modules.get(owner);
    return !holder || holder === module || !overlap(loadTime.changesTo(holder), new Set([read]));
  };
  const isKnown = module.obstacles.every(({ code }) => code !== 'syntax-error') && !constraints.of(module).needsRequire;
  return (
    isKnown &&
    queues.size === 0 &&
    [...writes].every((write) => ownerOf(write) === module.path) &&
    [...reads].every(isConstant)
  );
}

/** Whether it loads a package that is installed for every user. */
function isDependency({ module, target }: Load): boolean {
  return target.kind === 'package' && dependsOn({ dependencies: module.package.manifest.dependencies }, target.name);
}

function isSmallPurePackage(analysis: Analysis, load: Load): boolean {
  const entry = isDependency(load) ? analysis.inspect(load.target) : undefined;
  if (!entry) return false;
  const loadsOnlyBuiltins = [...entry.requires, ...entry.imports].every(
    ({ target }) => target.kind === 'builtin' && isInertBuiltin(target.name),
  );
  return entry.syntax.text.length <= LARGEST_HOISTED_PACKAGE && loadsOnlyBuiltins && hasNoLoadEffects(analysis, entry);
}

/** Whether loading the target does the same whenever it happens, and goes unnoticed if it was never needed. */
export function isEffectFree(analysis: Analysis, load: Load, alreadyLoaded: ReadonlySet<string>): boolean {
  const { loadTime, modules, constraints, cycleGroupOf } = analysis;
  const { target, module } = load;
  // A `try` is there because the module may be absent, which one of the project's own never is.
  if (load.inTry && (target.kind !== 'module' || analysis.project.isIgnored(target.path))) return false;
  if (target.kind === 'builtin') return isInertBuiltin(target.name) && !constraints.lacks(module, 'builtins');
  if (target.kind === 'json')
    return !constraints.writtenFiles.has(target.path) && !analysis.project.isIgnored(target.path);
  if (target.kind === 'other') return !isStyleSheet(target.path);
  if (!('path' in target) || target.kind === 'neighbour') return false;
  if (target.kind === 'package') return alreadyLoaded.has(target.path) || isSmallPurePackage(analysis, load);

  const whole = new Set<string>();
  loadTime.effectsOfLoading([load], whole);
  if (whole.has(module.path)) return false;
  const fresh = [...whole].filter((file) => !alreadyLoaded.has(file));
  const own = fresh.flatMap((file) => modules.get(file) ?? []);
  const isConstantData = (file: string): boolean => file.endsWith('.json') && !constraints.writtenFiles.has(file);
  // If its own lazy calls were hoisted too, they could close a cycle.
  const mayCloseCycle = (each: Module): boolean =>
    cycleGroupOf(each) !== undefined &&
    (each.requires.some(({ timing }) => timing !== 'load') || !cycleGroupOf(module)?.has(each));
  // The last test costs far more than the others.
  return (
    fresh.every((file) => modules.has(file) || isConstantData(file)) &&
    !own.some(mayCloseCycle) &&
    own.every((each) => hasNoLoadEffects(analysis, each))
  );
}

/**
 * Where no `require` can load an ES module, a lazy one would keep all that it leads to. It then moves up unless there is
 * evidence against that: the modules may use the package's dependencies, and may lie on a cycle, which is judged later.
 */
export function hasNoKnownEffects(analysis: Analysis, load: Load, alreadyLoaded: ReadonlySet<string>): boolean {
  const { loadTime, modules, project } = analysis;
  if (load.inTry || (load.target.kind !== 'module' && load.target.kind !== 'package')) return false;
  if (load.target.kind === 'package') return isDependency(load) && !isDiscarded(load.node);
  const loaded = new Set(alreadyLoaded);
  const { writes } = loadTime.effectsOfLoading([load], loaded);
  const own = [...loaded].filter((file) => !alreadyLoaded.has(file)).flatMap((file) => modules.get(file) ?? []);
  const isThere = (each: Load): boolean => {
    const { target, timing, inTry } = each;
    if (timing === 'lazy' || inTry || target.kind === 'module' || target.kind === 'json') return true;
    return target.kind === 'builtin' ? isInertBuiltin(target.name) : isDependency(each);
  };
  return (
    [...writes].every((write) => modules.has(ownerOf(write) ?? '')) &&
    own.every(
      (each) => !project.isIgnored(each.path) && each.requires.every(isThere) && hasNoLoadEffects(analysis, each),
    )
  );
}
