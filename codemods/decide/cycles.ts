// A cycle converts only as a whole: `require` of an ES module that is still loading throws.

import { memoize } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import { memberOf } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { CycleTrace, type EarlyLoad, type Edge as TracedEdge } from '../analyze/cycle-trace.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { hasExports, type Load, type Module } from '../read/module.js';
import { bindingsOf } from '../read/usage.js';

import { gotFinalValue, loadTimeUsesOf } from './cycle-uses.js';
import { importFormOf } from './import-form.js';
import { describeLoad } from './interop.js';
import type { LoadPlan } from './load-plans.js';

/** Undefined for a load in a file that is not converted. */
type PlanOf = (load: Load) => LoadPlan | undefined;

interface Edge extends TracedEdge {
  isImport: boolean;
  /** It is there only because a lazy `require` has become an import. */
  isHoisted?: boolean;
}

class CycleAnalysis {
  readonly #analysis: Analysis;
  readonly #planOf: PlanOf;

  constructor(analysis: Analysis, planOf: PlanOf) {
    this.#analysis = analysis;
    this.#planOf = planOf;
  }

  /** What is loaded while the module is loading. */
  readonly edgesOf = memoize((module: Module): Edge[] => {
    const { loadTime, moduleOf, cycleGroupOf } = this.#analysis;
    const group = cycleGroupOf(module);
    if (!group) return [];
    const atLoad = new Set(loadTime.possibleEffectsOf(module).requires);
    const loads = new Set([
      ...module.requires.filter((load) => load.timing !== 'lazy' || this.#planOf(load)?.kind === 'import'),
      ...atLoad,
    ]);
    const required = [...loads].flatMap((load) => {
      const kind = this.#planOf(load)?.kind;
      if (kind === 'await' || (kind === 'import' && load.module !== module)) return [];
      const isHoisted = load.timing === 'lazy' && !atLoad.has(load);
      return loadTime.modulesLoadedBy(load).map((to) => ({ to, load, isImport: kind === 'import', isHoisted }));
    });
    const imported = module.imports
      .flatMap(({ target, form }) => (form === 'dynamic' ? [] : (moduleOf(target) ?? [])))
      .map((to) => ({ to, isImport: true }));
    return [...imported, ...required].filter(({ to }) => group.has(to));
  });

  /** What is wrong with a load that gets an unfinished module. Only an exact trace knows which uses come too early. */
  #problemWith(load: Load, early: EarlyLoad, trace: CycleTrace, isExact: boolean): 'used' | 'stale' | undefined {
    const { bindings } = load.module.syntax;
    const plan = this.#planOf(load);
    const { interop, direct } = plan?.kind === 'import' ? plan : {};
    if (direct && !(isExact && direct.imports.every(({ source }) => this.#planOf(source)?.kind === 'import')))
      return 'used';
    if (direct?.replaced) return undefined;
    const form = interop && importFormOf(load, interop);
    if (!form && load.form !== 'import' && load.form !== 'import-equals') return 'used';
    const variables = form
      ? form.bindings.flatMap(({ local }) => bindings.variableOf(local) ?? [])
      : bindingsOf(load, bindings).map(({ variable }) => variable);
    const takesMembers =
      form && (load.node.parent !== form.holder || ('id' in form.holder && form.holder.id !== form.bindings[0]?.local));

    const replaced = new Set(direct?.imports.flatMap(({ uses }) => uses));
    const isUsed = loadTimeUsesOf(this.#analysis, trace, variables).some(({ reader, node }) => {
      // A module that is read while it loads has its default from the moment that it is made.
      const isReady = reader === early.provider ? !takesMembers : trace.runsBefore(early.provider, reader);
      return !isExact || !(isReady || replaced.has(memberOf(node) ?? node));
    });
    if (isUsed) return 'used';
    const isRead = variables.some(({ references }) => references.some((reference) => reference.isRead()));
    const names = takesMembers ? form.bindings.map(({ imported }) => imported) : [];
    return isRead && !gotFinalValue(load, early, names) ? 'stale' : undefined;
  }

  /** The order of loading after the migration and, if hoisted calls change that, before. */
  #tracesOf(cycle: Set<Module>, edges: Edge[]): { after: CycleTrace; before?: CycleTrace; isExact: boolean } {
    const { loadCycles } = this.#analysis;
    const [exact] = [...cycle].slice(0, 1).map((module) => loadCycles.plainTraceAround(module));
    if (exact?.members.size === cycle.size && edges.every(({ load }) => load?.timing === 'load'))
      return { after: exact, isExact: true };
    const entries = loadCycles.possibleEntriesOf(cycle);
    const unhoisted = (module: Module): Edge[] => this.edgesOf(module).filter(({ isHoisted }) => !isHoisted);
    return {
      after: new CycleTrace(cycle, entries, this.edgesOf),
      before: edges.some(({ isHoisted }) => isHoisted) ? new CycleTrace(cycle, entries, unhoisted) : undefined,
      isExact: false,
    };
  }

  /** Why the cycle cannot be one of imports, if it cannot. */
  obstacleIn(cycle: Set<Module>, isModule: (module: Module) => boolean): { load?: Load; problem: string } | undefined {
    const { project, earlyReads } = this.#analysis;
    const kept = [...cycle].find((module) => !isModule(module));
    if (kept) return { problem: `${project.nameOf(kept.path)} stays CommonJS` };
    const place = (load: Load): string => `${describeLoad(load)} in ${project.nameOf(load.module.path)}`;
    const edges = [...cycle].flatMap(this.edgesOf).filter(({ to }) => cycle.has(to));
    const required = edges.find(({ isImport }) => !isImport)?.load;
    if (required) return { load: required, problem: `${place(required)} cannot become an import` };

    const early = [...cycle]
      .flatMap(earlyReads.readsOf)
      .find((read) => cycle.has(read.provider) && earlyReads.isEarly(read));
    if (early) {
      const { module, node } = early.place;
      const name = module.syntax.text.slice(...node.range);
      return {
        problem: `${project.nameOf(module.path)} reads \`${name}\` before ${project.nameOf(early.provider.path)} has run`,
      };
    }
    // Compiled import syntax follows an `export` as a real import does. All else copies a value when it runs.
    const copies = ({ load, to }: TracedEdge): boolean =>
      load !== undefined && (load.form === 'require' || hasExports(to));
    if (!edges.some(copies)) return undefined;
    const { after, before, isExact } = this.#tracesOf(cycle, edges);
    for (const [load, each] of after.earlyLoads) {
      const problem = copies({ load, to: each.provider }) ? this.#problemWith(load, each, after, isExact) : undefined;
      if (problem === 'used')
        return { load, problem: `${place(load)} is used before that module has finished loading` };
      // What came late enough before got the final value, as its import will.
      if (problem === 'stale' && (before?.earlyLoads.has(load) ?? true))
        return { load, problem: `${place(load)} gets that module’s exports before they are set` };
    }
    return undefined;
  }
}

/** The modules that a cycle forces to stay CommonJS. `isModule` tells which ones are, or are to become, ES modules. */
export function* findCycleObstacles(
  analysis: Analysis,
  planOf: PlanOf,
  isModule: (module: Module) => boolean,
): Generator<[Module, Reason]> {
  const cycles = new CycleAnalysis(analysis, planOf);
  const inCycles = [...analysis.modules.values()].filter(analysis.cycleGroupOf);
  for (const component of stronglyConnected(inCycles, (module) => cycles.edgesOf(module).map(({ to }) => to))) {
    const cycle = new Set(component);
    const inner = (module: Module): Edge | undefined => cycles.edgesOf(module).find(({ to }) => cycle.has(to));
    const obstacle = component.some(inner) && component.some(isModule) ? cycles.obstacleIn(cycle, isModule) : undefined;
    for (const module of obstacle ? component : []) {
      const edge = inner(module);
      const load = obstacle?.load?.module === module ? obstacle.load : edge?.load;
      const partner = analysis.project.nameOf((edge?.to ?? module).path);
      const cause = (component.find((each) => !isModule(each)) ?? obstacle?.load?.module ?? component[0])?.path;
      yield [
        module,
        {
          cause,
          ...reasonAt(
            'load-cycle',
            load?.module === module ? load.node : undefined,
            `It loads in a cycle with ${partner}, and ${obstacle?.problem ?? ''}.`,
          ),
        },
      ];
    }
  }
}
