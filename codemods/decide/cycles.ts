// A cycle converts only as a whole: `require` of an ES module that is still loading throws.

import { memoize } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import { topLevelStatement } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { literalExportsOf, memberExportOf, wholeExportOf } from '../read/export-forms.js';
import { hasExports, type Load, type Module } from '../read/module.js';
import { bindingsOf } from '../read/usage.js';

import { importFormOf } from './import-form.js';
import { describeLoad } from './interop.js';
import type { LoadPlan } from './load-plans.js';

/** Undefined for a load in a file that is not converted. */
type PlanOf = (load: Load) => LoadPlan | undefined;

interface Edge {
  to: Module;
  load?: Load;
  isImport: boolean;
  /** It is there only because a lazy `require` has become an import. */
  isHoisted?: boolean;
}

// Beyond this, every edge is taken to close the cycle, which is cheaper than trying each way in.
const LARGEST_TRACED = 200;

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

  /** Each `require` that gets a module before it has finished, before or after the migration, with how far that module has come. */
  *#earlyLoads(
    cycle: Set<Module>,
    when: 'before' | 'after',
  ): Generator<{ load: Load; provider: Module; reached: number }> {
    const inner = (module: Module): Edge[] =>
      this.edgesOf(module).filter(({ to, isHoisted }) => cycle.has(to) && (when === 'after' || !isHoisted));
    if (cycle.size > LARGEST_TRACED) {
      for (const { load, to } of [...cycle].flatMap(inner))
        if (load) yield { load, provider: to, reached: inner(to)[0]?.load?.node.range[0] ?? 0 };
      return;
    }
    const { constraints, requirersOf, importersOf } = this.#analysis;
    const isEntry = (module: Module): boolean => {
      const { isPublic, isRun, externalConsumer } = constraints.of(module);
      const isLoadedFromOutside = requirersOf(module).some((load) => !cycle.has(load.module) || load.timing !== 'load');
      return (
        isPublic || isRun || externalConsumer !== undefined || isLoadedFromOutside || importersOf(module).length > 0
      );
    };
    const entries = [...cycle].filter(isEntry);
    for (const entry of entries.length > 0 ? entries : cycle) {
      const started = new Set<Module>();
      const progress = new Map<Module, number>();
      const enter = function* (module: Module): Generator<{ load: Load; provider: Module; reached: number }> {
        started.add(module);
        for (const { load, to } of inner(module)) {
          progress.set(module, load?.node.range[0] ?? 0);
          const reached = progress.get(to);
          if (!started.has(to)) yield* enter(to);
          else if (load && reached !== undefined) yield { load, provider: to, reached };
        }
        progress.delete(module);
      };
      yield* enter(entry);
    }
  }

  /** Whether the load got, at that point, what an import of it gives in the end. */
  #gotFinalValue(load: Load, provider: Module, reached: number, names: string[] | undefined): boolean {
    const whole = wholeExportOf(provider);
    if (
      (provider.exports.assignments.length > 0 || provider.exports.declared) &&
      !(whole && whole.statement.range[1] <= reached)
    )
      return false;
    const inLiteral = (whole && literalExportsOf(whole.value))?.map(({ name }) => name) ?? [];
    return (names ?? []).every((name) => {
      const member = memberExportOf(provider, name);
      return member
        ? topLevelStatement(member.holder).range[1] <= reached
        : inLiteral.includes(name) && !load.usage.writes.has(name);
    });
  }

  /** Why the cycle cannot be one of imports, if it cannot. */
  obstacleIn(cycle: Set<Module>, isModule: (module: Module) => boolean): { load?: Load; problem: string } | undefined {
    const { loadTime, project, earlyReads } = this.#analysis;
    const kept = [...cycle].find((module) => !isModule(module));
    if (kept) return { problem: `${project.nameOf(kept.path)} stays CommonJS` };
    const place = (load: Load): string => `${describeLoad(load)} in ${project.nameOf(load.module.path)}`;
    const required = [...cycle].flatMap(this.edgesOf).find(({ to, isImport }) => !isImport && cycle.has(to))?.load;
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
    const copies = ({ load, to }: Edge): boolean => load !== undefined && (load.form === 'require' || hasExports(to));
    if (![...cycle].flatMap(this.edgesOf).some(copies)) return undefined;
    const usedAtLoad = new Set([...cycle].flatMap((module) => [...loadTime.possibleEffectsOf(module).variables]));
    const hasHoisted = [...cycle].flatMap(this.edgesOf).some(({ isHoisted }) => isHoisted);
    const wereEarly = hasHoisted ? new Set([...this.#earlyLoads(cycle, 'before')].map(({ load }) => load)) : undefined;
    for (const { load, provider, reached } of this.#earlyLoads(cycle, 'after')) {
      if (!copies({ load, to: provider, isImport: true })) continue;
      const { bindings } = load.module.syntax;
      const plan = this.#planOf(load);
      const form = plan?.kind === 'import' ? importFormOf(load, plan.interop) : undefined;
      const variables = form
        ? form.bindings.flatMap(({ local }) => bindings.variableOf(local) ?? [])
        : bindingsOf(load, bindings).map(({ variable }) => variable);
      const isImport = form !== undefined || load.form === 'import' || load.form === 'import-equals';
      if (!isImport || variables.some((variable) => usedAtLoad.has(variable)))
        return { load, problem: `${place(load)} is used before that module has finished loading` };
      // What came late enough before got the final value, as its import will.
      if (wereEarly?.has(load) === false) continue;
      if (variables.every(({ references }) => references.every((reference) => !reference.isRead()))) continue;
      const takesMembers =
        form &&
        (load.node.parent !== form.holder || ('id' in form.holder && form.holder.id !== form.bindings[0]?.local));
      if (
        !this.#gotFinalValue(
          load,
          provider,
          reached,
          takesMembers ? form.bindings.map(({ imported }) => imported) : undefined,
        )
      ) {
        return { load, problem: `${place(load)} gets that module’s exports before they are set` };
      }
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
