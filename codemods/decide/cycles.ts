// A cycle converts only as a whole: `require` of an ES module that is still loading throws.

import { memoize } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import { topLevelStatement } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { literalExportsOf, memberExportOf, wholeExportOf } from '../read/export-forms.js';
import type { Module, RequireSite } from '../read/module.js';

import { importFormOf } from './import-form.js';
import type { LoadPlan } from './load-plans.js';

/** Undefined for a site in a file that is not converted. */
type PlanOf = (site: RequireSite) => LoadPlan | undefined;

interface Edge {
  to: Module;
  site?: RequireSite;
  isImport: boolean;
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
    const sites = new Set([
      ...module.requires.filter((site) => site.timing !== 'lazy' || this.#planOf(site)?.kind === 'import'),
      ...loadTime.possibleEffectsOf(module).requires,
    ]);
    const required = [...sites].flatMap((site) => {
      const kind = this.#planOf(site)?.kind;
      if (kind === 'await' || (kind === 'import' && site.module !== module)) return [];
      return loadTime.modulesLoadedBy(site).map((to) => ({ to, site, isImport: kind === 'import' }));
    });
    const imported = module.imports
      .flatMap(({ target, isDynamic }) => (isDynamic ? [] : (moduleOf(target) ?? [])))
      .map((to) => ({ to, isImport: true }));
    return [...imported, ...required].filter(({ to }) => group.has(to));
  });

  /** Each `require` that gets a module before it has finished, with how far that module has come. */
  *#earlySites(cycle: Set<Module>): Generator<{ site: RequireSite; provider: Module; reached: number }> {
    const inner = (module: Module): Edge[] => this.edgesOf(module).filter(({ to }) => cycle.has(to));
    if (cycle.size > LARGEST_TRACED) {
      for (const { site, to } of [...cycle].flatMap(inner))
        if (site) yield { site, provider: to, reached: inner(to)[0]?.site?.call.range[0] ?? 0 };
      return;
    }
    const { constraints, requirersOf, importersOf } = this.#analysis;
    const isWayIn = (module: Module): boolean => {
      const { isPublic, isRun, externalConsumer } = constraints.of(module);
      const isLoadedFromOutside = requirersOf(module).some((site) => !cycle.has(site.module) || site.timing !== 'load');
      return (
        isPublic || isRun || externalConsumer !== undefined || isLoadedFromOutside || importersOf(module).length > 0
      );
    };
    const waysIn = [...cycle].filter(isWayIn);
    for (const entry of waysIn.length > 0 ? waysIn : cycle) {
      const started = new Set<Module>();
      const progress = new Map<Module, number>();
      const load = function* (module: Module): Generator<{ site: RequireSite; provider: Module; reached: number }> {
        started.add(module);
        for (const { site, to } of inner(module)) {
          progress.set(module, site?.call.range[0] ?? 0);
          const reached = progress.get(to);
          if (!started.has(to)) yield* load(to);
          else if (site && reached !== undefined) yield { site, provider: to, reached };
        }
        progress.delete(module);
      };
      yield* load(entry);
    }
  }

  /** Whether the site got, at that point, what an import of it gives in the end. */
  #gotFinalValue(site: RequireSite, provider: Module, reached: number, names: string[] | undefined): boolean {
    const whole = wholeExportOf(provider);
    if (provider.exports.assignments.length > 0 && !(whole && whole.statement.range[1] <= reached)) return false;
    const inLiteral = (whole && literalExportsOf(whole.value))?.map(({ name }) => name) ?? [];
    return (names ?? []).every((name) => {
      const member = memberExportOf(provider, name);
      return member
        ? topLevelStatement(member.holder).range[1] <= reached
        : inLiteral.includes(name) && !site.usage.writes.has(name);
    });
  }

  /** Why the cycle cannot be one of imports, if it cannot. */
  obstacleIn(
    cycle: Set<Module>,
    isModule: (module: Module) => boolean,
  ): { site?: RequireSite; problem: string } | undefined {
    const { loadTime, project } = this.#analysis;
    const kept = [...cycle].find((module) => !isModule(module));
    if (kept) return { problem: `${project.nameOf(kept.path)} stays CommonJS` };
    const place = ({ module, specifier }: RequireSite): string =>
      `\`require('${specifier || '…'}')\` in ${project.nameOf(module.path)}`;
    const required = [...cycle].flatMap(this.edgesOf).find(({ to, isImport }) => !isImport && cycle.has(to))?.site;
    if (required) return { site: required, problem: `${place(required)} cannot become an import` };

    const usedAtLoad = new Set([...cycle].flatMap((module) => [...loadTime.possibleEffectsOf(module).variables]));
    for (const { site, provider, reached } of this.#earlySites(cycle)) {
      const plan = this.#planOf(site);
      const form = plan?.kind === 'import' ? importFormOf(site, plan.interop) : undefined;
      const variables =
        form?.bindings.flatMap(({ local }) => site.module.syntax.bindings.variableOf(local) ?? []) ?? [];
      if (!form || variables.some((variable) => usedAtLoad.has(variable)))
        return { site, problem: `${place(site)} is used before that module has finished loading` };
      if (variables.every(({ references }) => references.every((reference) => !reference.isRead()))) continue;
      const takesMembers =
        site.call.parent !== form.holder || ('id' in form.holder && form.holder.id !== form.bindings[0]?.local);
      if (
        !this.#gotFinalValue(
          site,
          provider,
          reached,
          takesMembers ? form.bindings.map(({ imported }) => imported) : undefined,
        )
      ) {
        return { site, problem: `${place(site)} gets that module’s exports before they are set` };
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
  const judge = new CycleAnalysis(analysis, planOf);
  const inCycles = [...analysis.modules.values()].filter(analysis.cycleGroupOf);
  for (const component of stronglyConnected(inCycles, (module) => judge.edgesOf(module).map(({ to }) => to))) {
    const cycle = new Set(component);
    const inner = (module: Module): Edge | undefined => judge.edgesOf(module).find(({ to }) => cycle.has(to));
    const obstacle = component.some(inner) && component.some(isModule) ? judge.obstacleIn(cycle, isModule) : undefined;
    for (const module of obstacle ? component : []) {
      const edge = inner(module);
      const site = obstacle?.site?.module === module ? obstacle.site : edge?.site;
      const partner = analysis.project.nameOf((edge?.to ?? module).path);
      yield [
        module,
        reasonAt(
          'load-cycle',
          site?.module === module ? site.call : undefined,
          `It loads in a cycle with ${partner}, and ${obstacle?.problem ?? ''}.`,
        ),
      ];
    }
  }
}
