import { appendTo, memoize } from '../../../src/core/collections.js';
import { attributeOf, type Page, runOrder } from '../project/model.js';
import type { AnalyzedScript } from '../read/analyzed-script.js';

/** Scripts that share one global object: those of a page, or all that have no page. */
export interface GlobalScope {
  page?: Page;
  /** In the order in which they run, where there is a page. */
  scripts: AnalyzedScript[];
}

export class GlobalScopes {
  readonly all: GlobalScope[];
  readonly #byUnit = new Map<AnalyzedScript, GlobalScope[]>();

  constructor(scopes: GlobalScope[]) {
    this.all = scopes;
    for (const scope of scopes) for (const script of new Set(scope.scripts)) appendTo(this.#byUnit, script, scope);
  }

  get scripts(): AnalyzedScript[] {
    return [...this.#byUnit.keys()];
  }

  of(script: AnalyzedScript): GlobalScope[] {
    return this.#byUnit.get(script) ?? [];
  }

  /** The script, and all that share a global scope with it. Scripts that lie in one scope alone get the same list. */
  readonly sharingWith = memoize((script: AnalyzedScript): readonly AnalyzedScript[] => {
    const [first, ...others] = this.of(script);
    if (first && others.length === 0) return first.scripts;
    return [...new Set(this.of(script).flatMap(({ scripts }) => scripts))];
  });

  hasNoPage(script: AnalyzedScript): boolean {
    return this.of(script).some(({ page }) => !page);
  }

  /** Whether `first` runs before `second` wherever `second` runs. */
  precedes(first: AnalyzedScript, second: AnalyzedScript): boolean {
    return this.of(second).every(
      ({ scripts }) => scripts.includes(first) && scripts.indexOf(first) < scripts.indexOf(second),
    );
  }
}

/** The URLs of the page's scripts whose code we do not have. */
export function unavailableScripts(page: Page | undefined): string[] {
  return (page ? runOrder(page) : []).flatMap((tag) => (tag.script?.syntax ? [] : (attributeOf(tag, 'src') ?? [])));
}
