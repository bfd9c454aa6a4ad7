// Decides, for each `require` of a file, whether it becomes an `import`, an `await import()`, or stays.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { groupBy, memoize } from '../../src/core/collections.js';
import { capitalize } from '../../src/core/syntax/identifiers.js';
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
import { type Reason, reasonAt } from '../plan/reasons.js';
import { isTest, type Load, type Module } from '../read/module.js';
import { type AsyncChange, asyncChangeFor, isTestCallback } from '../read/test-callbacks.js';

import type { CompilerRules } from './compiler-rules.js';
import { type DirectImports, directImportsOf } from './direct-imports.js';
import { hasNoKnownEffects, isEffectFree, LoadOrder } from './hoisting.js';
import { describeLoad, type ImportInterop, type Interops } from './interop.js';

export type LoadPlan =
  | { kind: 'import'; interop: ImportInterop; direct?: DirectImports }
  /**
   * `reason` is why it could not be a static import. `inTest` is set where a test runner does the waiting, and
   * `isLifted` where it moves out of a suite, to just above that.
   */
  | { kind: 'await'; interop: ImportInterop; reason: Reason; inTest?: AsyncChange; isLifted?: boolean }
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

function whyNotStatic(load: Load): Reason {
  const { node: call, timing, inTry } = load;
  const code = capitalize(describeLoad(load));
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

  readonly #compiler: CompilerRules | undefined;

  constructor(analysis: Analysis, interops: Interops, compiler: CompilerRules | undefined) {
    this.#compiler = compiler;
    this.#analysis = analysis;
    this.#interops = interops;
  }

  readonly #callsIn = memoize(({ syntax }: Module) =>
    groupBy(syntax.all(T.CallExpression), ({ callee }) => lastName(callee)),
  );

  /** Whether every caller waits for the function, as does every caller of those, so that no code runs on in the meantime. */
  #isAlwaysAwaited(module: Module, fn: Node, seen: Set<Node>): boolean {
    if (seen.has(fn)) return true;
    seen.add(fn);
    const { requirersOf } = this.#analysis;
    const waits = (user: Module, call: Node): boolean => {
      const caller = enclosingFunction(call);
      return isWaitedFor(call) && (caller ? this.#isAlwaysAwaited(user, caller, seen) : requirersOf(user).length === 0);
    };
    const { parent } = fn;
    const isCalledByList = parent?.type === T.CallExpression && lastName(parent.callee) === 'forEach';
    const immediate = immediateCallOf(fn);
    if (immediate ?? isCalledByList) return immediate !== undefined && waits(module, immediate);
    const name = nameOfFunction(fn);
    const users = [module, ...requirersOf(module).map((load) => load.module)];
    return (
      name === undefined ||
      users.every((user) => (this.#callsIn(user).get(name) ?? []).every((call) => waits(user, call)))
    );
  }

  /** Whether one more pause in the function goes unnoticed. */
  #canAwaitIn({ node: call, module }: Load): boolean {
    const fn = enclosingFunction(call);
    if (!fn?.async || call.range[0] < fn.body.range[0] || this.#analysis.cycleGroupOf(module)) return false;
    const hasKnownCallers = immediateCallOf(fn) !== undefined || (nameOfFunction(fn) ?? 'exports') !== 'exports';
    return (
      hasKnownCallers &&
      !this.#analysis.constraints.lacks(module, 'awaitImport') &&
      this.#isAlwaysAwaited(module, fn, new Set())
    );
  }

  /** Top-level `await` makes a module impossible to `require`, and lets its siblings run early. */
  #isOnlyRun(module: Module): boolean {
    const { constraints, usersOf } = this.#analysis;
    const { isRun, isPublic, externalConsumer } = constraints.of(module);
    const isLoaded = usersOf(module).length > 0 || isPublic || externalConsumer !== undefined;
    return isRun && !isLoaded && !constraints.lacks(module, 'topLevelAwait') && !isTest(module);
  }

  #compilerFor({ module }: Load): CompilerRules | undefined {
    return module.language === 'ts' ? this.#compiler : undefined;
  }

  #interopOf(load: Load): ImportInterop | Reason {
    const compiler = this.#compilerFor(load);
    const interop =
      compiler && load.form !== 'require' ? compiler.interopOf(load, this.#interops) : this.#interops.of(load);
    const refused = 'code' in interop ? interop : load.form === 'require' ? compiler?.whyRequired(load) : undefined;
    if (refused) return load.inTry && load.specifier ? whyNotStatic(load) : refused;
    return this.#analysis.constraints.keptRequires.get(load) ?? interop;
  }

  /** Every test runner waits for an async test. */
  #isInTestCallback({ module, node }: Load): boolean {
    const fn = enclosingFunction(node);
    const { constraints, usersOf } = this.#analysis;
    return (
      fn !== undefined &&
      isTestCallback(fn) &&
      module.language === 'js' &&
      isTest(module) &&
      usersOf(module).length === 0 &&
      constraints.of(module).runtimes.every(({ isNode, traits }) => isNode ?? traits?.includes('onlyParses')) &&
      !constraints.lacks(module, 'awaitImport')
    );
  }

  /** For a load that cannot be a static import. */
  #planInTest(load: Load, interop: ImportInterop, reason: Reason): LoadPlan | undefined {
    const { mayAwait, waitingCalls } = this.#analysis.testLoads;
    const canWait =
      (mayAwait.has(load.module) || this.#isInTestCallback(load)) && !load.inTry && load.target.kind !== 'json';
    const inTest = canWait
      ? asyncChangeFor(load.module.syntax, load.node, (call) => waitingCalls.has(call))
      : undefined;
    return inTest && { kind: 'await', interop, reason, inTest };
  }

  #planAtLoad(load: Load, order: LoadOrder): LoadPlan {
    const interop = this.#interopOf(load);
    if ('code' in interop) return { kind: 'require', reason: interop };
    const isUnmoved =
      load.form !== 'require' &&
      load.form !== 'import-equals' &&
      this.#analysis.constraints.has(load.module, 'keepsImportSemantics');
    if (isUnmoved) return { kind: 'import', interop };
    const inPlace = this.#analysis.testLoads.inPlace.get(load);
    if (inPlace) return this.#planInTest(load, interop, inPlace) ?? { kind: 'require', reason: inPlace };
    const obstacle = load.timing === 'load' ? order.obstacleTo(load) : undefined;
    if (load.timing === 'load' ? !obstacle : isEffectFree(this.#analysis, load, order.finished()))
      return { kind: 'import', interop, direct: directImportsOf(this.#analysis, this.#interops, load) };

    const code =
      obstacle &&
      load.module.syntax.text
        .slice(...obstacle.range)
        .replace(/\s*\n[^]*|(?<=^.{48}).+/, '…')
        .replace(/;$/, '');
    const reason = code
      ? reasonAt(
          'load-order',
          load.node,
          `As an import, '${load.specifier}' would load before \`${code}\`, and the order matters.`,
        )
      : whyNotStatic(load);
    const canAwait =
      !load.inTry &&
      this.#isOnlyRun(load.module) &&
      topLevelStatement(load.node).type !== T.ClassDeclaration &&
      order.canPauseFor(load) &&
      (this.#compilerFor(load)?.mayAwait(load) ?? true);
    return canAwait
      ? { kind: 'await', interop, reason }
      : (this.#planInTest(load, interop, reason) ?? { kind: 'require', reason });
  }

  #planLazy(load: Load, loaded: Set<string>, mayHoist: boolean): LoadPlan {
    const interop = this.#interopOf(load);
    if ('code' in interop) return { kind: 'require', reason: interop };
    const { inPlace, hoistable, mayAwait } = this.#analysis.testLoads;
    const reason = inPlace.get(load) ?? whyNotStatic(load);
    if (!inPlace.has(load) && (hoistable.has(load) || (mayHoist && isEffectFree(this.#analysis, load, loaded))))
      return { kind: 'import', interop };
    if (hoistable.has(load) && mayAwait.has(load.module)) return { kind: 'await', interop, reason, isLifted: true };
    const inTest = this.#planInTest(load, interop, reason);
    if (inTest) return inTest;
    const { constraints } = this.#analysis;
    const hasNoBridge = constraints.toolLacking(load.module, 'requireEsm') && !constraints.has(load.module, 'bundles');
    if (hasNoBridge && !inPlace.has(load) && hasNoKnownEffects(this.#analysis, load, loaded))
      return { kind: 'import', interop };
    return !load.inTry && this.#canAwaitIn(load) && (this.#compilerFor(load)?.mayAwait(load) ?? true)
      ? { kind: 'await', interop, reason }
      : { kind: 'require', reason };
  }

  plan(module: Module): Map<Load, LoadPlan> {
    const plans = new Map<Load, LoadPlan>();
    const order = new LoadOrder(this.#analysis, module);
    const lazy = module.requires.filter(({ timing }) => timing === 'lazy');
    for (const load of module.requires.filter(({ timing }) => timing !== 'lazy')) {
      order.advanceTo(load);
      const plan = this.#planAtLoad(load, order);
      plans.set(load, plan);
      if (plan.kind === 'import' && load.timing === 'load') order.hoist(load);
      else order.stay(load);
    }

    const mayHoist =
      lazy.filter(({ node: call }) => call.parent.type === T.ArrowFunctionExpression).length <= MOST_HOISTED_THUNKS;
    const loaded = lazy.length > 0 ? order.finished() : new Set<string>();
    const canRequire = !this.#analysis.constraints.toolLacking(module, 'requireEsm');
    let isBridged = module.loader.requireApi.length > 0 || [...plans.values()].some(({ kind }) => kind === 'require');
    for (const load of lazy) {
      const plan = this.#planLazy(load, loaded, mayHoist && !(isBridged && canRequire));
      plans.set(load, plan);
      isBridged ||= plan.kind === 'require';
    }

    // Where the bridge is needed anyway, the calls that were not plain imports are best left as their author had them.
    // Not so where `require` could not load an ES module.
    if (isBridged && canRequire) {
      for (const [load, plan] of plans) {
        if (plan.kind === 'await') plans.set(load, { kind: 'require', reason: plan.reason });
        else if (plan.kind === 'import' && load.timing !== 'load')
          plans.set(load, { kind: 'require', reason: whyNotStatic(load) });
      }
    }
    for (const load of module.loads.filter(({ form }) => form === 'dynamic')) {
      const reason = this.#compilerFor(load)?.whyDynamicImportIsRequired(load, this.#interops);
      if (reason) plans.set(load, { kind: 'require', reason });
    }
    return plans;
  }
}
