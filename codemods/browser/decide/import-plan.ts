// Settles the globals and the order of imports together: a name stays on `window` where no order allows its import.

import { appendTo, memoize } from '../../../src/core/collections.js';
import { stronglyConnected } from '../../../src/core/graph/strongly-connected.js';
import { OutsideUsers } from '../analyze/external-uses.js';
import type { Unit } from '../read/analyzed-script.js';

import type { Binding, Global } from './global.js';
import { GlobalPlanner } from './global-planner.js';
import { Arrangement } from './script-order.js';
import type { Round } from './site-planner.js';

export interface Wiring {
  globals: Global[];
  globalsOf: (unit: Unit) => Global[];
  arrangement: Arrangement;
  /** The scripts that import each other, directly or not. */
  inCycles: Set<Unit>;
}

export function wire(round: Round, looseCode: string[]): Wiring {
  const { stages, converted } = round;
  const isConverted = (unit: Unit): boolean => converted.has(unit);
  const outside = new OutsideUsers(round, isConverted, looseCode);
  const demoted = new Set<string>();
  for (;;) {
    const globals = new GlobalPlanner(round, outside, demoted).plan([...converted]);
    const byUser = new Map<Unit, Global[]>();
    for (const global of globals) for (const unit of global.users) appendTo(byUser, unit, global);
    const importedBy = (unit: Unit): Binding[] =>
      (byUser.get(unit) ?? [])
        .filter((global) => global.kind === 'binding')
        .filter(({ importers }) => importers.includes(unit));
    const needs = memoize((unit: Unit) => {
      const owners = new Set(importedBy(unit).map(({ owner }) => owner));
      return (stages.of(unit)[0]?.units ?? []).filter((other) => owners.has(other));
    });
    const knots = [...stronglyConnected(converted, needs)].filter((knot) => knot.length > 1);
    const arrangement = new Arrangement(round, needs);
    const broken = arrangement.settle(stages.all.flatMap(({ page }) => page ?? []));

    const before = demoted.size;
    for (const unit of converted) {
      const isOnBrokenPage = unit.script.tags.some(({ page }) => broken.includes(page));
      // With no page, nothing tells at which end a cycle starts.
      const knot = stages.hasNoPage(unit) ? knots.find((each) => each.includes(unit)) : undefined;
      for (const { name, owner } of importedBy(unit))
        if ((isOnBrokenPage && !stages.precedes(owner, unit)) || knot?.includes(owner)) demoted.add(name);
    }
    if (demoted.size === before)
      return { globals, globalsOf: (unit) => byUser.get(unit) ?? [], arrangement, inCycles: new Set(knots.flat()) };
  }
}
