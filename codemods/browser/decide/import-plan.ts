// Plans the globals and the order of imports together. A global stays on `window` if no order of imports works for it.

import { appendTo, memoize } from '../../../src/core/collections.js';
import { stronglyConnected } from '../../../src/core/graph/strongly-connected.js';
import { ExternalUses } from '../analyze/external-uses.js';
import type { AnalyzedScript } from '../read/analyzed-script.js';

import type { GlobalVariable, Global } from './global.js';
import { GlobalPlanner } from './global-planner.js';
import { ScriptOrder } from './script-order.js';
import type { SitePlanAttempt } from './site-planner.js';

export interface ImportPlan {
  globals: Global[];
  globalsOf: (script: AnalyzedScript) => Global[];
  order: ScriptOrder;
  /** The scripts that import each other, directly or not. */
  inCycles: Set<AnalyzedScript>;
}

export function planImports(attempt: SitePlanAttempt, unparsedCode: string[]): ImportPlan {
  const { scopes, converted } = attempt;

  const external = new ExternalUses(attempt, converted, unparsedCode);
  const keptOnWindow = new Set<string>();
  for (;;) {
    const globals = new GlobalPlanner(attempt, external, keptOnWindow).plan([...converted]);
    const byUser = new Map<AnalyzedScript, Global[]>();
    for (const global of globals) for (const script of global.users) appendTo(byUser, script, global);
    const importedBy = (script: AnalyzedScript): GlobalVariable[] =>
      (byUser.get(script) ?? [])
        .filter((global) => global.kind === 'variable')
        .filter(({ importers }) => importers.includes(script));
    const needs = memoize((script: AnalyzedScript) => {
      const owners = new Set(importedBy(script).map(({ owner }) => owner));
      return (scopes.of(script)[0]?.scripts ?? []).filter((other) => owners.has(other));
    });
    const cycleGroups = [...stronglyConnected(converted, needs)].filter((group) => group.length > 1);
    const order = new ScriptOrder(attempt, needs);
    const broken = order.arrange(scopes.all.flatMap(({ page }) => page ?? []));

    const before = keptOnWindow.size;
    for (const script of converted) {
      const isOnBrokenPage = script.raw.tags.some(({ page }) => broken.includes(page));
      // Without a page, it is not known which script of a cycle runs first.
      const group = scopes.hasNoPage(script) ? cycleGroups.find((each) => each.includes(script)) : undefined;
      for (const { name, owner } of importedBy(script))
        if ((isOnBrokenPage && !scopes.precedes(owner, script)) || group?.includes(owner)) keptOnWindow.add(name);
    }
    if (keptOnWindow.size === before)
      return { globals, globalsOf: (script) => byUser.get(script) ?? [], order, inCycles: new Set(cycleGroups.flat()) };
  }
}
