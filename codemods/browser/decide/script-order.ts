// Chooses which tags stay and the order of each module's imports, so that every page runs its scripts as it did.

import { attributeOf, type Page, runOrder, type Tag } from '../project/model.js';
import type { Unit } from '../read/analyzed-script.js';

import type { Round } from './site-planner.js';

/** A tag with any other attribute says more than where the script is. */
const PLAIN_ATTRIBUTES = /^(?:src|type|defer|charset|language|nonce)$/;

export class Arrangement {
  /** The tags that go, since an import does their job. */
  readonly dropped = new Set<Tag>();
  /** What a module imports first, in this order, whether it uses a name from there or not. */
  readonly leading = new Map<Unit, Unit[]>();
  /** The import by which a module lets a cycle start at its other end. Nothing may come before it. */
  readonly cycleStarts = new Map<Unit, Unit>();
  readonly #round: Round;
  readonly #needs: (unit: Unit) => Unit[];

  /** `needs` gives the modules whose names a module imports, in the order in which they ran. */
  constructor(round: Round, needs: (unit: Unit) => Unit[]) {
    this.#round = round;
    this.#needs = needs;
  }

  importsOf(unit: Unit): Unit[] {
    return [...new Set([...(this.leading.get(unit) ?? []), ...this.#needs(unit)])];
  }

  #convertedAt(tag: Tag | undefined): Unit | undefined {
    const unit = tag && this.#round.unitAt(tag);
    return unit && this.#round.converted.has(unit) ? unit : undefined;
  }

  /** The tags that wait for the whole page once the migration is done, in the order in which they ran. */
  #queueOf(page: Page): Tag[] {
    return runOrder(page).filter(
      (tag) => this.#convertedAt(tag) !== undefined || tag.timing === 'deferred' || this.#round.postponed.has(tag),
    );
  }

  /** The order in which the browser will run them, or undefined if an import brings in a script that the page did not have. */
  #simulate(queue: Tag[]): Tag[] | undefined {
    const tagOf = new Map(queue.map((tag) => [this.#convertedAt(tag), tag]));
    const [seen, order] = [new Set<Tag>(), [] as Tag[]];
    const pending = queue
      .filter((tag) => !this.dropped.has(tag))
      .reverse()
      .map((tag) => ({ tag, isReady: false }));
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.isReady) order.push(next.tag);
      if (seen.has(next.tag)) continue;
      seen.add(next.tag);
      pending.push({ tag: next.tag, isReady: true });
      const unit = this.#convertedAt(next.tag);
      for (const imported of unit ? this.importsOf(unit).reverse() : []) {
        const tag = tagOf.get(imported);
        if (!tag || imported.script.inline) return undefined;
        pending.push({ tag, isReady: false });
      }
    }
    return order;
  }

  #mayTrade(first: Tag, second: Tag): boolean {
    const { unitAt, loadTime } = this.#round;
    const [one, other] = [unitAt(first), unitAt(second)];
    const isKnown = (unit: Unit | undefined): unit is Unit =>
      unit?.script.syntax?.sourceType === 'commonjs' && /^(?:iife|globals|umd)$/.test(unit.format);
    return isKnown(one) && isKnown(other) && !loadTime.interfere(one, other);
  }

  #holds(page: Page): boolean {
    const queue = this.#queueOf(page);
    const order = this.#simulate(queue);
    if (order?.length !== queue.length) return false;
    const places = new Map(queue.map((tag, index) => [tag, index]));
    const placeOf = (tag: Tag): number => places.get(tag) ?? 0;
    if (order.every((tag, index) => tag === queue[index])) return true;
    return order.every((tag, index) =>
      order.slice(0, index).every((ran) => placeOf(ran) < placeOf(tag) || this.#mayTrade(ran, tag)),
    );
  }

  #canDrop(tag: Tag): boolean {
    return (
      this.#convertedAt(tag) !== undefined &&
      attributeOf(tag, 'src') !== undefined &&
      [...tag.attributes.keys()].every((name) => PLAIN_ATTRIBUTES.test(name))
    );
  }

  /** Makes a change, and takes it back unless all these pages still run as before. */
  #attempt(pages: Page[], change: () => void): boolean {
    const [dropped, leading, starts] = [[...this.dropped], [...this.leading], [...this.cycleStarts]];
    change();
    if (pages.every((page) => this.#holds(page))) return true;
    for (const collection of [this.dropped, this.leading, this.cycleStarts]) collection.clear();
    for (const tag of dropped) this.dropped.add(tag);
    for (const [unit, imports] of leading) this.leading.set(unit, imports);
    for (const [unit, start] of starts) this.cycleStarts.set(unit, start);
    return false;
  }

  /**
   * An import of a later script would run that script early, unless it is already waiting for its own imports. So the
   * last script that is needed early becomes the entry, and each such script first imports the one before it.
   */
  #tieCycles(page: Page): void {
    const queue = this.#queueOf(page);
    const units = queue.map((tag) => this.#convertedAt(tag));
    const reach = units.map((unit) => (unit ? this.#needs(unit) : []).map((needed) => units.indexOf(needed)));
    let [end, between, previous] = [-1, [] as Unit[], undefined as Unit | undefined];
    for (const [index, tag] of queue.entries()) {
      const unit = units[index];
      end = Math.max(end, ...(reach[index] ?? []));
      if (!unit) continue;
      if (reach.slice(0, index).some((targets) => targets.includes(index))) {
        this.leading.set(unit, [...(previous ? [previous] : []), ...between]);
        const start = previous ?? between[0];
        if (start) this.cycleStarts.set(unit, start);
        [between, previous] = [[], index < end ? unit : undefined];
      } else if (index < end) between.push(unit);
      if (index < end && this.#canDrop(tag)) this.dropped.add(tag);
    }
  }

  /**
   * Has the last script of each run of tags import the others, if it is an entry wherever it is used. Tags with
   * comments between them stay, or the comments would be left with nothing to describe.
   */
  #gather(page: Page): void {
    let run: Tag[] = [];
    const queue = this.#queueOf(page).filter((tag) => !this.dropped.has(tag));
    for (const [index, tag] of queue.entries()) {
      const unit = this.#convertedAt(tag);
      const isLast = !this.#canDrop(tag) || !this.#convertedAt(queue[index + 1]);
      if (!isLast) {
        run.push(tag);
        continue;
      }
      const members = run.flatMap((each) => this.#convertedAt(each) ?? []);
      const isImported =
        unit &&
        this.#round.stages
          .around(unit)
          .some((other) => this.#round.converted.has(other) && this.#needs(other).includes(unit));
      const canImport = unit && members.every(({ script }) => script.mount === unit.script.mount || unit.script.inline);
      const isInTheMiddle = unit?.script.inline && this.#convertedAt(queue[index + 1]);
      const isAnnotated = page.text.slice(run[0]?.range[1] ?? tag.range[0], tag.range[0]).includes('<!--');
      if (
        unit &&
        !isAnnotated &&
        canImport &&
        members.length > 0 &&
        !isImported &&
        !isInTheMiddle &&
        !tag.attributes.has('async')
      )
        this.#gatherInto(unit, members, run);
      run = [];
    }
  }

  #gatherInto(entry: Unit, members: Unit[], tags: Tag[]): void {
    const pages = entry.script.tags.map(({ page }) => page);
    const isGathered = this.#attempt(pages, () => {
      this.leading.set(entry, [...new Set([...members, ...(this.leading.get(entry) ?? [])])]);
      for (const tag of tags) this.dropped.add(tag);
    });
    for (const member of isGathered ? members : []) {
      const isNeeded =
        this.#needs(entry).includes(member) || !members.some((other) => this.importsOf(other).includes(member));
      if (!isNeeded)
        this.#attempt(pages, () =>
          this.leading.set(entry, this.leading.get(entry)?.filter((each) => each !== member) ?? []),
        );
    }
  }

  /** Gives the pages on which no order of imports does what the tags did. */
  settle(pages: Page[]): Page[] {
    for (const page of pages) {
      if (!this.#holds(page)) {
        this.#attempt([page], () => {
          this.#tieCycles(page);
        });
      }
    }
    const broken = pages.filter((page) => !this.#holds(page));
    if (broken.length > 0) return broken;
    for (const page of pages) this.#gather(page);
    for (const page of pages) {
      for (const tag of page.tags.filter((each) => this.#canDrop(each) && !this.dropped.has(each)))
        this.#attempt([page], () => this.dropped.add(tag));
    }
    return [];
  }
}
