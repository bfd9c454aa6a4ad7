import { appendTo } from '../../../src/core/collections.js';
import { attributeOf, type Page, runOrder } from '../project/model.js';
import type { Unit } from '../read/analyzed-script.js';

/** Scripts that share one global object: those of a page, or all that have no page. */
export interface Stage {
  page?: Page;
  /** In the order in which they run, where there is a page. */
  units: Unit[];
}

export class Stages {
  readonly all: Stage[];
  readonly #byUnit = new Map<Unit, Stage[]>();

  constructor(stages: Stage[]) {
    this.all = stages;
    for (const stage of stages) for (const unit of new Set(stage.units)) appendTo(this.#byUnit, unit, stage);
  }

  get units(): Unit[] {
    return [...this.#byUnit.keys()];
  }

  of(unit: Unit): Stage[] {
    return this.#byUnit.get(unit) ?? [];
  }

  /** The unit and all that share a stage with it. */
  around(unit: Unit): Unit[] {
    return [...new Set(this.of(unit).flatMap(({ units }) => units))];
  }

  hasNoPage(unit: Unit): boolean {
    return this.of(unit).some(({ page }) => !page);
  }

  /** Whether `first` runs before `second` wherever `second` runs. */
  precedes(first: Unit, second: Unit): boolean {
    return this.of(second).every(({ units }) => units.includes(first) && units.indexOf(first) < units.indexOf(second));
  }
}

/** The URLs of the page's scripts whose code we do not have. */
export function unseenScripts(page: Page | undefined): string[] {
  return (page ? runOrder(page) : []).flatMap((tag) => (tag.script?.syntax ? [] : (attributeOf(tag, 'src') ?? [])));
}
