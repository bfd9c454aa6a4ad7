// Imports run before all other code, so a `require` may become one only if running it that early cannot be noticed.
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { ancestorsOf, type Node } from '../../../src/core/syntax/nodes.js';
import { childrenOf } from '../../../src/core/syntax/walk.js';
import type { Analysis } from '../analysis.js';
import { addEffects, ANY, channel, type Effects, interfere, noEffects, overlap, ownerOf } from '../effects/channels.js';
import type { Trace } from '../effects/load-time.js';
import type { Module, RequireSite } from '../module.js';
import { isInertBuiltin } from './access.js';

/** The statements, and parts of its own statement, that run before a node. */
function nodesBefore(node: Node, from: number): Node[] {
  return [...ancestorsOf(node)].reverse().flatMap((ancestor) => {
    const children = ancestor.type === T.AssignmentExpression ? [ancestor.right] : childrenOf(ancestor);
    return children.filter(({ range }) => range[1] <= node.range[0] && range[1] >= from);
  });
}

/** Follows one file from top to bottom, and knows what its imports would overtake. */
export class LoadOrder {
  readonly #analysis: Analysis;
  readonly #module: Module;
  /** What stays in place, each part with the node that it comes from. */
  readonly #steps: { node: Node; effects: Effects }[] = [];
  readonly #total = noEffects();
  readonly #hoisted = new Set<RequireSite>();
  readonly #counted = new Set<RequireSite>();
  readonly #loaded: Set<string>;
  #unmerged: RequireSite[] = [];
  #offset = 0;
  #hasQueuedWork = false;

  constructor(analysis: Analysis, module: Module) {
    this.#analysis = analysis;
    this.#module = module;
    this.#loaded = new Set([module.path]);
  }

  /** What the imports so far have loaded. */
  loaded(): Set<string> {
    const { queues } = this.#analysis.loadTime.effectsOfLoading(this.#unmerged, this.#loaded);
    this.#hasQueuedWork ||= queues.size > 0;
    this.#unmerged = [];
    return new Set(this.#loaded);
  }

  #add(node: Node, effects: Effects & Pick<Trace, 'queues'>): void {
    this.#steps.push({ node, effects });
    addEffects(this.#total, effects);
    this.#hasQueuedWork ||= effects.queues.size > 0;
  }

  /** Takes in all that runs before the site. Sites must come in order. */
  advanceTo(site: RequireSite): void {
    const { loadTime } = this.#analysis;
    for (const node of nodesBefore(site.call, this.#offset)) {
      const trace = loadTime.traceOf({ module: this.#module, node });
      this.#add(node, trace);
      for (const each of trace.requires) if (!this.#hoisted.has(each)) this.stay(each, node);
    }
    this.#offset = site.call.range[0] + 1;
  }

  hoist(site: RequireSite): void {
    this.#hoisted.add(site);
    this.#unmerged.push(site);
  }

  stay(site: RequireSite, node: Node = site.call): void {
    if (this.#counted.has(site)) return;
    this.#counted.add(site);
    this.#add(node, this.#analysis.loadTime.effectsOfLoading([site], this.loaded()));
  }

  /** The earlier code that hoisting the site would disturb, if any. */
  obstacleTo(site: RequireSite): Node | undefined {
    const { loadTime, knotOf } = this.#analysis;
    if (site.target.kind === 'builtin' || site.target.kind === 'json') return undefined;
    // Nearly always the code so far only takes references and fills its own exports, which no walk of the graph need confirm.
    const isOwn = (each: string): boolean => ownerOf(each) === this.#module.path && !knotOf(this.#module);
    const writesNothing = [...this.#total.writes].every(isOwn);
    if (writesNothing && !overlap(this.#total.reads, loadTime.foreignWrites())) return undefined;

    const effects = loadTime.effectsOfLoading([site], this.loaded());
    return this.#steps.findLast((step) => interfere(step.effects, effects))?.node;
  }

  /** Whether pausing here for `await import()` would let work that is already queued run early. */
  canPauseFor(site: RequireSite): boolean {
    const loaded = this.loaded();
    return !this.#hasQueuedWork && this.#analysis.loadTime.effectsOfLoading([site], loaded).queues.size === 0;
  }
}

/** Whether loading the target does the same whenever it happens, and goes unnoticed if it was never needed. */
export function isEffectFree(analysis: Analysis, site: RequireSite, alreadyLoaded: ReadonlySet<string>): boolean {
  const { loadTime, modules, standings, knotOf } = analysis;
  const { target, module } = site;
  const { bundler } = standings.of(module).hosts;
  if (target.kind === 'builtin') return isInertBuiltin(target.name) && !bundler;
  if (target.kind === 'json') return true;
  if (target.kind === 'other') return !/\.(?:css|s[ac]ss|less|styl)$/.test(target.path);
  const loaded = analysis.moduleOf(target);
  if (!('path' in target) || (loaded && knotOf(module)?.has(loaded))) return false;

  const closure = new Set(alreadyLoaded);
  const { queues, reads } = loadTime.effectsOfLoading([site], closure);
  if (queues.size > 0 || reads.has(channel('builtin', ANY))) return false;
  return [...closure].every((file) => {
    const each = alreadyLoaded.has(file) ? undefined : modules.get(file);
    if (!each) return true;
    const trace = loadTime.traceOfModule(each);
    const isSteady = (read: string): boolean => {
      const owner = ownerOf(read);
      if (owner === undefined) return read.startsWith(channel('builtin', ''));
      const holder = modules.get(owner);
      return !holder || holder === each || !overlap(loadTime.changesTo(holder), new Set([read]));
    };
    const isWhole = each.obstacles.every(({ code }) => code !== 'syntax-error') && !standings.of(each).needsRequire && !knotOf(each);
    return isWhole && [...trace.writes].every((write) => ownerOf(write) === file) && [...trace.reads].every(isSteady);
  });
}
