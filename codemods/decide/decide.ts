// Decides every module's outcome. Keeping one file can force others down, so it repeats until nothing changes.

import { memoize } from '../../src/core/collections.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import type { Analysis } from '../analyze/analyze.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Module, RequireSite } from '../read/module.js';
import { isMockedByHand } from '../tools/jest/mocks.js';

import { findCycleObstacles } from './cycles.js';
import { chooseShape, type ExportShape } from './export-shape.js';
import { Interops } from './interop.js';
import { type LoadPlan, LoadPlanner } from './load-plans.js';
import { firstObstacle, hostWithoutBridge } from './obstacles.js';
import { type RenamePlan, planRenames } from './renames.js';

export interface Conversion {
  shape: ExportShape;
  sites: Map<RequireSite, LoadPlan>;
  /** Why it needs `createRequire`. Empty for a native module. */
  bridged: Reason[];
}

export interface Decisions {
  conversions: Map<Module, Conversion>;
  kept: Map<Module, Reason>;
  paths: RenamePlan;
}

function bridgeReasons(module: Module, sites: Map<RequireSite, LoadPlan>): Reason[] {
  const calls = [...sites.values()].flatMap((plan) => (plan.kind === 'require' ? [plan.reason] : []));
  const api = module.loader.requireApi.map(({ node, member }) => {
    return reasonAt(
      'require-api',
      node,
      member === undefined ? 'It uses `require` as a value.' : `It uses \`require.${member}\`.`,
    );
  });
  return [...calls, ...api].sort((a, b) => a.offset - b.offset);
}

class Decider {
  readonly #analysis: Analysis;
  readonly #kept: Map<Module, Reason>;
  readonly #converted = new Set<Module>();
  readonly #shapeOf: (module: Module) => ExportShape;
  readonly #interops: Interops;
  readonly #planner: LoadPlanner;
  readonly #conversions = new Map<Module, Conversion>();
  #changes = 0;

  constructor(analysis: Analysis, forced: Map<Module, Reason>) {
    this.#analysis = analysis;
    this.#kept = new Map(forced);
    this.#shapeOf = memoize((module: Module) => chooseShape(analysis, module));
    this.#interops = new Interops(analysis, (module) =>
      this.#converted.has(module) ? this.#shapeOf(module) : undefined,
    );
    this.#planner = new LoadPlanner(analysis, this.#interops);
    for (const module of analysis.modules.values()) {
      const { isOutOfScope, kept } = analysis.constraints.of(module);
      const reason = isOutOfScope ? undefined : (forced.get(module) ?? kept ?? firstObstacle(analysis, module));
      if (reason) this.#kept.set(module, reason);
      else if (!isOutOfScope) this.#converted.add(module);
    }
  }

  #keep(module: Module, reason: Reason): void {
    if (!this.#converted.delete(module)) return;
    this.#kept.set(module, reason);
    this.#changes++;
    for (const each of [module, ...this.#analysis.requirersOf(module).map((site) => site.module)])
      this.#conversions.delete(each);
  }

  readonly #planOf = (site: RequireSite): LoadPlan | undefined => this.#conversions.get(site.module)?.sites.get(site);

  #planConversions(): void {
    for (const module of this.#converted) {
      if (this.#conversions.has(module)) continue;
      const sites = this.#planner.plan(module);
      const bridged = bridgeReasons(module, sites);
      this.#conversions.set(module, { shape: this.#shapeOf(module), sites, bridged });
      const host = hostWithoutBridge(this.#analysis.constraints.of(module).hosts);
      const [reason] = bridged;
      if (host && reason)
        this.#keep(module, {
          ...reason,
          code: 'no-bridge',
          message: `${reason.message} ${host} loads the file, and has no \`createRequire\`.`,
        });
    }
  }

  /** What the calls of `require` that remain ask of their targets. */
  #keepModulesStillRequired(): void {
    const { modules, constraints, target, loadTime, project } = this.#analysis;
    const pending = new Set(modules.values());
    for (const module of pending) {
      if (this.#converted.has(module) && !this.#conversions.has(module)) continue;
      const { jest, bundler } = constraints.of(module).hosts;
      const requiresModules = jest !== 'native' && (target.requireEsm || bundler === 'only');
      for (const site of module.requires.filter((each) => (this.#planOf(each)?.kind ?? 'require') === 'require')) {
        const name = splitPackageSpecifier(site.specifier)?.name;
        if (name !== undefined && !this.#interops.requiredPackages.has(name) && this.#interops.separateBuildOf(site)) {
          this.#interops.requiredPackages.add(name);
          this.#conversions.clear();
          this.#changes++;
        }
        const mocked = jest === 'babel' ? this.#analysis.moduleOf(site.target) : undefined;
        if (
          mocked &&
          this.#converted.has(mocked) &&
          this.#shapeOf(mocked).kind === 'value' &&
          isMockedByHand(this.#analysis, mocked)
        ) {
          this.#keep(
            mocked,
            reasonAt(
              'loader-hook',
              undefined,
              `${project.nameOf(module.path)} requires it, and would look for a default export on its mock.`,
            ),
          );
        }
        for (const loaded of requiresModules
          ? []
          : loadTime.modulesLoadedBy(site).filter((each) => this.#converted.has(each))) {
          const loader = jest === 'native' ? 'Jest' : `Node ${target.version}`;
          this.#keep(
            loaded,
            reasonAt(
              'required-by-commonjs',
              undefined,
              `${project.nameOf(module.path)} requires it, and ${loader} cannot require an ES module.`,
            ),
          );
          // Visited again, now that all of its own calls remain.
          pending.delete(loaded);
          pending.add(loaded);
        }
      }
    }
  }

  decide(choosePaths: typeof planRenames): Decisions {
    for (;;) {
      this.#changes = 0;
      this.#planConversions();
      if (this.#changes === 0) this.#keepModulesStillRequired();
      const isModule = (module: Module): boolean => this.#converted.has(module) || module.format === 'module';
      if (this.#changes === 0)
        for (const [module, reason] of [...findCycleObstacles(this.#analysis, this.#planOf, isModule)])
          this.#keep(module, reason);
      if (this.#changes > 0) continue;

      const paths = choosePaths(this.#analysis, (module) => this.#converted.has(module));
      for (const [module, reason] of paths.stuck) this.#keep(module, reason);
      if (paths.stuck.size === 0) return { conversions: this.#conversions, kept: this.#kept, paths };
    }
  }
}

/** `forced` holds the modules to keep whatever else is found. */
export function decide(analysis: Analysis, forced: Map<Module, Reason>, choosePaths = planRenames): Decisions {
  return new Decider(analysis, forced).decide(choosePaths);
}
