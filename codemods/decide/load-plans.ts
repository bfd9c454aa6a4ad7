// Decides, for each `require` of a file, whether it becomes an `import`, an `await import()`, or stays.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../src/core/collections.js';
import {
  enclosingFunction,
  immediateCallOf,
  isDiscarded,
  lastName,
  memberOf,
  type Node,
  propertyName,
  topLevelStatement,
} from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { isTest } from '../analyze/graph.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Module, RequireSite } from '../read/module.js';

import { isEffectFree, LoadOrder } from './hoisting.js';
import type { ImportInterop, Interops } from './interop.js';

export type LoadPlan =
  | { kind: 'import'; interop: ImportInterop }
  /** `reason` is why it could not be a static import. */
  | { kind: 'await'; interop: ImportInterop; reason: Reason }
  | { kind: 'require'; reason: Reason };

// More than a handful of `() => require(…)` in one file is a table that someone made lazy to start faster.
const MOST_HOISTED_THUNKS = 8;

function nameOfFunction(fn: Node): string | undefined {
  const { parent } = fn;
  if ('id' in fn && fn.id) return lastName(fn.id);
  if (parent?.type === T.VariableDeclarator) return lastName(parent.id);
  if (parent?.type === T.AssignmentExpression) return lastName(parent.left);
  return parent?.type === T.Property || parent?.type === T.MethodDefinition ? propertyName(parent) : undefined;
}

/** Whether the caller waits for the promise, or has nothing left to do. */
function isWaitedFor(call: Node): boolean {
  let result = call;
  while (
    /^(?:then|catch|finally)$/.test(lastName(memberOf(result) ?? result) ?? '') &&
    memberOf(result)?.parent.type === T.CallExpression
  ) {
    result = memberOf(result)?.parent ?? result;
  }
  const { parent } = result;
  if (
    parent?.type === T.AwaitExpression ||
    parent?.type === T.ReturnStatement ||
    parent?.type === T.ArrowFunctionExpression
  )
    return true;
  const statement = topLevelStatement(result);
  const later =
    statement.parent?.type === T.Program
      ? statement.parent.body.filter(({ range }) => range[0] > statement.range[0])
      : [];
  return isDiscarded(result) && parent === statement && later.every(({ type }) => type === T.FunctionDeclaration);
}

function whyNotStatic({ call, specifier, timing, inTry }: RequireSite): Reason {
  const code = `\`require('${specifier}')\``;
  if (inTry) return reasonAt('optional-require', call, `${code} may fail and be caught, which a static import cannot.`);
  if (timing === 'lazy')
    return reasonAt(
      'lazy-require',
      call,
      `${code} runs only when its function is called, and a static import would always load it first.`,
    );
  return reasonAt(
    'conditional-require',
    call,
    `${code} runs only on a condition, and a static import would always load it.`,
  );
}

export class LoadPlanner {
  readonly #analysis: Analysis;
  readonly #interops: Interops;

  constructor(analysis: Analysis, interops: Interops) {
    this.#analysis = analysis;
    this.#interops = interops;
  }

  /** The names that a module calls without waiting for the result. */
  readonly #unawaitedIn = memoize(({ syntax }: Module) => {
    return new Set(syntax.all(T.CallExpression).flatMap((call) => (isWaitedFor(call) ? [] : [lastName(call.callee)])));
  });

  /** Whether one more pause in the function goes unnoticed. */
  #canAwaitIn({ call, module }: RequireSite): boolean {
    const fn = enclosingFunction(call);
    if (!fn?.async || call.range[0] < fn.body.range[0] || this.#analysis.cycleGroupOf(module)) return false;
    // A bundler would move the module to a file of its own, which the page may not be set up to fetch.
    if (this.#analysis.constraints.of(module).hosts.bundler) return false;
    const isEntry = this.#analysis.requirersOf(module).length === 0;
    const immediate = immediateCallOf(fn);
    if (immediate) return isEntry && isWaitedFor(immediate);
    const name = nameOfFunction(fn);
    const users = [module, ...this.#analysis.requirersOf(module).map((site) => site.module)];
    return name !== undefined && name !== 'exports' && !users.some((user) => this.#unawaitedIn(user).has(name));
  }

  /** Top-level `await` makes a module impossible to `require`, and lets its siblings run early. */
  #isOnlyRun(module: Module): boolean {
    const { isRun, isPublic, externalConsumer, hosts } = this.#analysis.constraints.of(module);
    const isLoaded = this.#analysis.usersOf(module).length > 0;
    return isRun && !isLoaded && !isPublic && !externalConsumer && !hosts.jest && !hosts.bundler && !isTest(module);
  }

  #planAtLoad(site: RequireSite, order: LoadOrder): LoadPlan {
    const interop = this.#interops.of(site);
    if ('code' in interop)
      return { kind: 'require', reason: site.inTry && site.specifier ? whyNotStatic(site) : interop };
    const obstacle = site.timing === 'load' ? order.obstacleTo(site) : undefined;
    if (site.timing === 'load' ? !obstacle : isEffectFree(this.#analysis, site, order.finished()))
      return { kind: 'import', interop };

    const code =
      obstacle &&
      site.module.syntax.text
        .slice(...obstacle.range)
        .replace(/\s*\n[^]*|(?<=^.{48}).+/, '…')
        .replace(/;$/, '');
    const reason = code
      ? reasonAt(
          'load-order',
          site.call,
          `As an import, '${site.specifier}' would load before \`${code}\`, and the order matters.`,
        )
      : whyNotStatic(site);
    const canAwait =
      !site.inTry &&
      this.#isOnlyRun(site.module) &&
      topLevelStatement(site.call).type !== T.ClassDeclaration &&
      order.canPauseFor(site);
    return canAwait ? { kind: 'await', interop, reason } : { kind: 'require', reason };
  }

  #planLazy(site: RequireSite, loaded: Set<string>, mayHoist: boolean): LoadPlan {
    const interop = this.#interops.of(site);
    if ('code' in interop)
      return { kind: 'require', reason: site.inTry && site.specifier ? whyNotStatic(site) : interop };
    const reason = whyNotStatic(site);
    if (mayHoist && isEffectFree(this.#analysis, site, loaded)) return { kind: 'import', interop };
    return !site.inTry && this.#canAwaitIn(site) ? { kind: 'await', interop, reason } : { kind: 'require', reason };
  }

  plan(module: Module): Map<RequireSite, LoadPlan> {
    const plans = new Map<RequireSite, LoadPlan>();
    const order = new LoadOrder(this.#analysis, module);
    const lazy = module.requires.filter(({ timing }) => timing === 'lazy');
    for (const site of module.requires.filter(({ timing }) => timing !== 'lazy')) {
      order.advanceTo(site);
      const plan = this.#planAtLoad(site, order);
      plans.set(site, plan);
      if (plan.kind === 'import' && site.timing === 'load') order.hoist(site);
      else order.stay(site);
    }

    const mayHoist =
      lazy.filter(({ call }) => call.parent.type === T.ArrowFunctionExpression).length <= MOST_HOISTED_THUNKS;
    const loaded = lazy.length > 0 ? order.finished() : new Set<string>();
    let isBridged = module.loader.requireApi.length > 0 || [...plans.values()].some(({ kind }) => kind === 'require');
    for (const site of lazy) {
      const plan = this.#planLazy(site, loaded, mayHoist && !isBridged);
      plans.set(site, plan);
      isBridged ||= plan.kind === 'require';
    }

    // Where the bridge is needed anyway, the calls that were not plain imports are best left as their author had them.
    if (isBridged) {
      for (const [site, plan] of plans) {
        if (plan.kind === 'await') plans.set(site, { kind: 'require', reason: plan.reason });
        else if (plan.kind === 'import' && site.timing !== 'load')
          plans.set(site, { kind: 'require', reason: whyNotStatic(site) });
      }
    }
    return plans;
  }
}
