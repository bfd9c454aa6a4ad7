// Decides every module's outcome. Keeping one file can force others to be kept, so it repeats until nothing changes.

import { memoize } from '../../src/core/collections.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { capitalize } from '../../src/core/syntax/identifiers.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Outcome, ReportProgress } from '../plan/plan.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Load, Module } from '../read/module.js';

import type { CompilerRules } from './compiler-rules.js';
import { findCycleObstacles } from './cycles.js';
import { chooseShape, type ExportShape } from './export-shape.js';
import { Interops } from './interop.js';
import { type LoadPlan, LoadPlanner } from './load-plans.js';
import { firstObstacle } from './obstacles.js';
import { planRenames, type RenamePlan } from './renames.js';

/** How a module becomes an ES module. */
export interface Conversion {
  shape: ExportShape;
  loads: Map<Load, LoadPlan>;
  /** Why it still calls `require`. Empty for a native module. */
  bridged: Reason[];
}

export interface Decision {
  outcome: Outcome;
  /** Why it is not native. */
  reasons: Reason[];
  newPath: string | undefined;
}

export interface Decisions {
  /** Undefined for a module that is no part of the migration. */
  of: (module: Module) => Decision | undefined;
  conversions: Map<Module, Conversion>;
  paths: RenamePlan;
  interops: Interops;
}

function bridgeReasons({ constraints }: Analysis, module: Module, loads: Map<Load, LoadPlan>): Reason[] {
  const { paths, mainChecks } = module.loader;
  const [variable] = constraints.has(module, 'keepsModuleVariables') ? [...paths, ...mainChecks] : [];
  const message = 'It goes on using a variable of CommonJS, which only its bundler or its test runner supplies.';
  const variables = variable ? [reasonAt('require-api', variable.node, message)] : [];
  const calls = [...loads.values()].flatMap((plan) => (plan.kind === 'require' ? [plan.reason] : []));
  const api = module.loader.requireApi.map(({ node, member }) =>
    reasonAt(
      'require-api',
      node,
      member === undefined ? 'It uses `require` as a value.' : `It uses \`require.${member}\`.`,
    ),
  );
  return [...calls, ...api, ...variables].sort((a, b) => a.offset - b.offset);
}

class Decider {
  readonly #analysis: Analysis;
  readonly #compiler: CompilerRules | undefined;
  readonly #kept = new Map<Module, Reason>();
  readonly #converted = new Set<Module>();
  readonly #shapeOf: (module: Module) => ExportShape;
  /** The modules that import syntax goes on requiring, which cannot be given a `.default`. */
  readonly #needAlias = new Set<Module>();
  readonly #interops: Interops;
  readonly #planner: LoadPlanner;
  readonly #conversions = new Map<Module, Conversion>();
  #changes = 0;

  constructor(analysis: Analysis, compiler: CompilerRules | undefined) {
    this.#analysis = analysis;
    this.#compiler = compiler;
    this.#shapeOf = memoize((module: Module) => chooseShape(analysis, module));
    this.#interops = new Interops(analysis, (module) =>
      this.#converted.has(module) ? this.#shapeOf(module) : undefined,
    );
    this.#planner = new LoadPlanner(analysis, this.#interops, compiler);
    for (const module of analysis.modules.values()) {
      const { isOutOfScope, kept } = analysis.constraints.of(module);
      const reason = isOutOfScope ? undefined : (kept ?? firstObstacle(analysis, module));
      if (reason) this.#kept.set(module, reason);
      else if (!isOutOfScope) this.#converted.add(module);
    }
  }

  #keep(module: Module, reason: Reason): void {
    if (!this.#converted.delete(module)) return;
    this.#kept.set(module, reason);
    this.#changes++;
    for (const each of [module, ...this.#analysis.usersOf(module)]) this.#conversions.delete(each);
  }

  readonly #planOf = (load: Load): LoadPlan | undefined => this.#conversions.get(load.module)?.loads.get(load);

  #convert(module: Module): Conversion | Reason {
    const { constraints } = this.#analysis;
    const chosen = this.#shapeOf(module);
    const wanted = this.#needAlias.has(module) ? { ...chosen, hasModuleExportsAlias: true } : chosen;
    const shape = (module.language === 'ts' && this.#compiler?.adjustShape(module, wanted)) || wanted;
    if ('code' in shape) return shape;
    const loads = this.#planner.plan(module);
    for (const [{ form }, plan] of loads) {
      if (form === 'export-from' && plan.kind === 'require')
        return { ...plan.reason, message: `${plan.reason.message} A re-export has no such form.` };
    }
    const bridged = bridgeReasons(this.#analysis, module, loads);
    const runtime = constraints.lacks(module, 'createRequire');
    const [reason] = bridged;
    if (!runtime || !reason) return { shape, loads, bridged };
    const message = `${reason.message} ${capitalize(runtime.name)} loads the file, and has no \`createRequire\`.`;
    return { ...reason, code: 'no-bridge', message };
  }

  #planConversions(report: ReportProgress | undefined): void {
    for (const module of this.#converted) {
      if (this.#conversions.has(module)) continue;
      report?.({ stage: 'decide', done: this.#conversions.size, total: this.#converted.size });
      const result = this.#convert(module);
      if ('code' in result) this.#keep(module, result);
      else this.#conversions.set(module, result);
    }
  }

  /** Why a remaining `require` would fail, or get another value, if the module that it loads were converted. */
  #whyNotRequirable(load: Load, loaded: Module): Reason | undefined {
    const { constraints, project } = this.#analysis;
    const user = load.module;
    const name = project.nameOf(user.path);
    const isValue = this.#shapeOf(loaded).kind === 'value';
    const mocked = isValue && constraints.lacks(user, 'nodeInterop') && constraints.of(loaded).isMockedByHand;
    if (mocked)
      return reasonAt(
        'loader-hook',
        undefined,
        `${name} requires it, and would look for a default export on its mock.`,
      );
    const needsAlias = isValue && load.form !== 'require';
    const isKeptTypeScript = user.language === 'ts' && !this.#converted.has(user);
    const loader =
      (
        constraints.lacks(user, 'requireEsm') ??
        (needsAlias ? constraints.lacks(user, 'moduleExportsAlias') : undefined)
      )?.name ?? (isKeptTypeScript && !this.#compiler?.canRequire(user, loaded) ? 'its compiled code' : undefined);
    if (loader !== undefined)
      return reasonAt(
        'required-by-commonjs',
        undefined,
        `${name} requires it, and ${loader} cannot require an ES module.`,
      );
    if (needsAlias && !this.#needAlias.has(loaded)) {
      this.#needAlias.add(loaded);
      this.#conversions.delete(loaded);
      this.#changes++;
    }
    return undefined;
  }

  /** Keeps a module as CommonJS when a remaining `require` could not load it as an ES module. */
  #keepModulesStillRequired(): void {
    const { modules, loadTime } = this.#analysis;
    const pending = new Set(modules.values());
    for (const module of pending) {
      if (this.#converted.has(module) && !this.#conversions.has(module)) continue;
      for (const load of module.requires.filter((each) => (this.#planOf(each)?.kind ?? 'require') === 'require')) {
        const name = splitPackageSpecifier(load.specifier)?.name;
        if (name !== undefined && !this.#interops.requiredPackages.has(name) && this.#interops.separateBuildOf(load)) {
          this.#interops.requiredPackages.add(name);
          this.#conversions.clear();
          this.#changes++;
        }
        for (const loaded of loadTime.modulesLoadedBy(load)) {
          const reason = this.#converted.has(loaded) ? this.#whyNotRequirable(load, loaded) : undefined;
          if (!reason) continue;
          const plan = this.#planOf(load);
          const cause = plan?.kind === 'require' ? { file: module.path, ...plan.reason } : module.path;
          this.#keep(loaded, { ...reason, cause });
          // Visited again, now that all of its own calls remain.
          pending.delete(loaded);
          pending.add(loaded);
        }
      }
    }
  }

  #decisions(paths: RenamePlan): Decisions {
    const of = (module: Module): Decision | undefined => {
      const kept = this.#kept.get(module);
      const reasons = kept ? [kept] : this.#conversions.get(module)?.bridged;
      const outcome = kept ? 'kept' : reasons?.length ? 'bridged' : 'native';
      return reasons && { outcome, reasons, newPath: paths.renames.get(module) };
    };
    return { of, conversions: this.#conversions, paths, interops: this.#interops };
  }

  decide(choosePaths: typeof planRenames, report?: ReportProgress): Decisions {
    const isModule = (module: Module): boolean => this.#converted.has(module) || module.format === 'module';
    for (;;) {
      this.#changes = 0;
      this.#planConversions(report);
      if (this.#changes === 0) this.#keepModulesStillRequired();
      if (this.#changes === 0)
        for (const [module, reason] of [...findCycleObstacles(this.#analysis, this.#planOf, isModule)])
          this.#keep(module, reason);
      if (this.#changes > 0) continue;
      const paths = choosePaths(this.#analysis, this.#converted, this.#kept);
      if (paths.stuck.size === 0 || paths.keptPackages.length > 0) return this.#decisions(paths);
      for (const [module, reason] of paths.stuck) this.#keep(module, reason);
    }
  }
}

export function decide(
  analysis: Analysis,
  compiler?: CompilerRules,
  choosePaths = planRenames,
  report?: ReportProgress,
): Decisions {
  return new Decider(analysis, compiler).decide(choosePaths, report);
}
