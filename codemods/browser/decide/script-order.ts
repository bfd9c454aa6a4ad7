// Chooses which tags stay and the order of each module's imports, so that every page runs its scripts as it did.

import { memoize } from '../../../src/core/collections.js';
import { attributeOf, type Page, runOrder, type Tag } from '../project/model.js';
import type { AnalyzedScript } from '../read/analyzed-script.js';

import type { SitePlanAttempt } from './site-planner.js';

/** A tag with any other attribute, such as `id` or `data-main`, is never dropped. */
const PLAIN_ATTRIBUTES = /^(?:src|type|defer|charset|language|nonce)$/;

export class ScriptOrder {
  /** The tags to remove, since an import now loads their scripts. */
  dropped = new Set<Tag>();
  /** What a module imports first, in this order, whether it uses a name from there or not. */
  leading = new Map<AnalyzedScript, AnalyzedScript[]>();
  /** For a module on a cycle, the module that has to run first. Its import comes before all others. */
  cycleStarts = new Map<AnalyzedScript, AnalyzedScript>();
  readonly #attempt: SitePlanAttempt;
  readonly #needs: (script: AnalyzedScript) => AnalyzedScript[];

  /** `needs` gives the modules whose names a module imports, in the order in which they ran. */
  constructor(attempt: SitePlanAttempt, needs: (script: AnalyzedScript) => AnalyzedScript[]) {
    this.#attempt = attempt;
    this.#needs = needs;
  }

  importsOf(script: AnalyzedScript): AnalyzedScript[] {
    const leading = this.leading.get(script);
    return leading ? [...new Set([...leading, ...this.#needs(script)])] : [...this.#needs(script)];
  }

  #convertedAt(tag: Tag | undefined): AnalyzedScript | undefined {
    const script = tag && this.#attempt.scriptAt(tag);
    return script && this.#attempt.converted.has(script) ? script : undefined;
  }

  /** The tags that are deferred after the migration, in the order in which they ran before it. */
  readonly #queueOf = memoize((page: Page): readonly Tag[] =>
    runOrder(page).filter(
      (tag) =>
        this.#convertedAt(tag) !== undefined || tag.timing === 'deferred' || this.#attempt.newlyDeferred.has(tag),
    ),
  );

  /** Where each converted script of a page is in its queue. */
  readonly #placesOn = memoize(
    (page: Page) => new Map(this.#queueOf(page).map((tag, place) => [this.#convertedAt(tag), place])),
  );

  /**
   * The places in the queue, in the order in which the browser will run them. Undefined if an import brings in a script
   * that the page did not have.
   */
  #simulate(page: Page): number[] | undefined {
    const [queue, places] = [this.#queueOf(page), this.#placesOn(page)];
    const order: number[] = [];
    const seen = queue.map(() => false);
    const pending = [...queue.keys()].filter((place) => !this.dropped.has(queue[place] as Tag)).reverse();
    // A place stays on the stack, as its complement, until its imports have run.
    for (let place = pending.pop(); place !== undefined; place = pending.pop()) {
      if (place < 0) order.push(~place);
      if (place < 0 || seen[place]) continue;
      seen[place] = true;
      pending.push(~place);
      const script = this.#convertedAt(queue[place]);
      for (const imported of script ? this.importsOf(script).reverse() : []) {
        const next = places.get(imported);
        if (next === undefined || imported.raw.inline) return undefined;
        pending.push(next);
      }
    }
    return order;
  }

  #maySwap(first: Tag, second: Tag): boolean {
    const { scriptAt, effects } = this.#attempt;
    const [one, other] = [scriptAt(first), scriptAt(second)];
    const isKnown = (script: AnalyzedScript | undefined): script is AnalyzedScript =>
      script?.raw.syntax?.sourceType === 'commonjs' && /^(?:iife|globals|umd)$/.test(script.format);
    return isKnown(one) && isKnown(other) && !effects.interfere(one, other);
  }

  #keepsOrder(page: Page): boolean {
    const queue = this.#queueOf(page);
    const order = this.#simulate(page);
    if (order?.length !== queue.length) return false;
    // An insertion sort meets each pair that has changed places, and no other.
    const sorted: number[] = [];
    for (const place of order) {
      const index = sorted.findLastIndex((ran) => ran < place) + 1;
      if (!sorted.slice(index).every((ran) => this.#maySwap(queue[ran] as Tag, queue[place] as Tag))) return false;
      sorted.splice(index, 0, place);
    }
    return true;
  }

  #canDrop(tag: Tag): boolean {
    return (
      this.#convertedAt(tag) !== undefined &&
      attributeOf(tag, 'src') !== undefined &&
      [...tag.attributes.keys()].every((name) => PLAIN_ATTRIBUTES.test(name))
    );
  }

  /** Makes a change, and takes it back unless all these pages still run as before. */
  #tryChange(pages: Page[], change: () => void): boolean {
    const saved = [new Set(this.dropped), new Map(this.leading), new Map(this.cycleStarts)] as const;
    change();
    if (pages.every((page) => this.#keepsOrder(page))) return true;
    [this.dropped, this.leading, this.cycleStarts] = saved;
    return false;
  }

  /**
   * An import of a later script would run that script early, unless it is already waiting for its own imports. So the
   * last script that is needed early becomes the entry, and each such script first imports the one before it.
   */
  #orderCycles(page: Page): void {
    const queue = this.#queueOf(page);
    const scripts = queue.map((tag) => this.#convertedAt(tag));
    const neededIndexes = scripts.map((script) =>
      (script ? this.#needs(script) : []).map((needed) => scripts.indexOf(needed)),
    );
    let [end, between, previous] = [-1, [] as AnalyzedScript[], undefined as AnalyzedScript | undefined];
    for (const [index, tag] of queue.entries()) {
      const script = scripts[index];
      end = Math.max(end, ...(neededIndexes[index] ?? []));
      if (!script) continue;
      if (neededIndexes.slice(0, index).some((targets) => targets.includes(index))) {
        this.leading.set(script, [...(previous ? [previous] : []), ...between]);
        const start = previous ?? between[0];
        if (start) this.cycleStarts.set(script, start);
        [between, previous] = [[], index < end ? script : undefined];
      } else if (index < end) between.push(script);
      if (index < end && this.#canDrop(tag)) this.dropped.add(tag);
    }
  }

  /**
   * Replaces each run of tags with its last script, which imports the others, unless that script is imported itself.
   * Tags with comments between them stay, or the comments would have nothing to describe.
   */
  #mergeTags(page: Page): void {
    let run: Tag[] = [];
    const queue = this.#queueOf(page).filter((tag) => !this.dropped.has(tag));
    for (const [index, tag] of queue.entries()) {
      const script = this.#convertedAt(tag);
      const isLast = !this.#canDrop(tag) || !this.#convertedAt(queue[index + 1]);
      if (!isLast) {
        run.push(tag);
        continue;
      }
      const members = run.flatMap((each) => this.#convertedAt(each) ?? []);
      const isImported =
        script &&
        this.#attempt.scopes
          .sharingWith(script)
          .some((other) => this.#attempt.converted.has(other) && this.#needs(other).includes(script));
      const canImport = script && members.every(({ raw }) => raw.mount === script.raw.mount || script.raw.inline);
      const isInTheMiddle = script?.raw.inline && this.#convertedAt(queue[index + 1]);
      const isAnnotated = page.text.slice(run[0]?.range[1] ?? tag.range[0], tag.range[0]).includes('<!--');
      if (
        script &&
        !isAnnotated &&
        canImport &&
        members.length > 0 &&
        !isImported &&
        !isInTheMiddle &&
        !tag.attributes.has('async')
      )
        this.#mergeInto(script, members, run);
      run = [];
    }
  }

  #mergeInto(entry: AnalyzedScript, members: AnalyzedScript[], tags: Tag[]): void {
    const pages = entry.raw.tags.map(({ page }) => page);
    const isMerged = this.#tryChange(pages, () => {
      this.leading.set(entry, [...new Set([...members, ...(this.leading.get(entry) ?? [])])]);
      for (const tag of tags) this.dropped.add(tag);
    });
    for (const member of isMerged ? members : []) {
      const isNeeded =
        this.#needs(entry).includes(member) || !members.some((other) => this.importsOf(other).includes(member));
      if (!isNeeded)
        this.#tryChange(pages, () =>
          this.leading.set(entry, this.leading.get(entry)?.filter((each) => each !== member) ?? []),
        );
    }
  }

  /** Returns the pages on which no order of imports runs the scripts as the tags did. */
  arrange(pages: Page[]): Page[] {
    for (const page of pages) {
      if (!this.#keepsOrder(page)) {
        this.#tryChange([page], () => {
          this.#orderCycles(page);
        });
      }
    }
    const broken = pages.filter((page) => !this.#keepsOrder(page));
    if (broken.length > 0) return broken;
    for (const page of pages) this.#mergeTags(page);
    for (const page of pages) {
      for (const tag of page.tags.filter((each) => this.#canDrop(each) && !this.dropped.has(each)))
        this.#tryChange([page], () => this.dropped.add(tag));
    }
    return [];
  }
}
