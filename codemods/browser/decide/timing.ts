// A module is deferred, so a classic script below it would now run first. Where that matters, the classic script gets
// `defer`. If it cannot be deferred, the earlier script stays classic too.

import type { Reason } from '../../plan/reasons.js';
import { calledWhileParsing, dependsOnParsing } from '../analyze/page-parsing.js';
import type { SiteContext } from '../analyze/site-context.js';
import { type Page, runOrder, type Tag } from '../project/model.js';
import { type AnalyzedScript, definedBy, defines, readsValue } from '../read/analyzed-script.js';
import { namesInCode } from '../read/global-uses.js';
import { isPlatform } from '../read/names.js';

/** A site, with the scripts that are converted and kept so far. */
export interface Timing extends SiteContext {
  converted: ReadonlySet<AnalyzedScript>;
  /** The site's own scripts that stay classic. */
  classic: ReadonlyMap<AnalyzedScript, Reason>;
}

/** Why a remote or unparsed script may need `earlier` to have run. */
function whyNeededByUnavailable({ effects, scopes }: SiteContext, earlier: AnalyzedScript): string | undefined {
  const { touches, patches } = effects.of(earlier);
  const others = scopes.sharingWith(earlier);
  const isNeverRead = (name: string): boolean => !others.some((script) => readsValue(script, name));
  const isFromOutside = (name: string): boolean => !others.some((script) => defines(script, name));
  const handlerNames = scopes
    .of(earlier)
    .flatMap(({ page }) => page?.handlers ?? [])
    .flatMap(({ code }) => namesInCode(code))
    .map(([name]) => name);
  const setting = [...touches].find(
    (name) =>
      name !== 'ready' &&
      !isPlatform(name) &&
      !/^(?:\$|jQuery)$/.test(name) &&
      (isFromOutside(name) || (isNeverRead(name) && !handlerNames.includes(name))),
  );
  if (setting !== undefined) return `may use \`${setting}\``;
  return patches ? 'may rely on what it patches' : undefined;
}

/** Why `later` must not run before `earlier`. */
function whyNeeded(
  context: SiteContext,
  earlier: AnalyzedScript,
  later: AnalyzedScript | undefined,
): string | undefined {
  if (!later?.raw.syntax) return whyNeededByUnavailable(context, earlier);
  const { effects } = context;
  const { touches, patches } = effects.of(earlier);
  const shared = definedBy(earlier).find(
    (name) =>
      later.references.has(name) &&
      (!isPlatform(name) || earlier.globals.has(name) || later.raw.role !== 'third-party'),
  );
  if (shared !== undefined) return `uses \`${shared}\``;
  if (later.raw.role !== 'third-party')
    return effects.interfere(earlier, later) ? 'may depend on what it does at load' : undefined;
  if (touches.has('console') && effects.of(later).touches.has('console')) return 'also writes to the console';
  const library = [...touches].find((name) => !isPlatform(name) && later.references.has(name));
  return library === undefined ? (patches ? 'may rely on what it patches' : undefined) : `also uses \`${library}\``;
}

/** Whether the script would do the same with `defer` on this tag. A library is assumed not to. */
function canWait({ scriptAt, effects, classic }: Timing, tag: Tag): boolean {
  const script = scriptAt(tag);
  if (!script || !classic.has(script) || tag.timing !== 'blocking') return false;
  const { inline, kept } = script.raw;
  return (
    !inline &&
    !kept &&
    calledWhileParsing(script, tag) === undefined &&
    !effects.of(script).steps.some(({ node }) => dependsOnParsing(node, tag))
  );
}

function tagsRunWhileParsing(page: Page): Tag[] {
  return runOrder(page).filter(({ timing }) => timing !== 'deferred');
}

/** The converted scripts that have to run before a later script which cannot be deferred. */
export function* neededInPlace(
  context: Timing,
  page: Page,
): Generator<{ script: AnalyzedScript; later: Tag; why: string }> {
  const inPlace: Tag[] = [];
  for (const tag of tagsRunWhileParsing(page).reverse()) {
    const script = context.scriptAt(tag);
    if (!script || !(context.converted.has(script) || canWait(context, tag))) {
      inPlace.push(tag);
      continue;
    }
    for (const later of tag.timing === 'blocking' ? inPlace : []) {
      const why = whyNeeded(context, script, context.scriptAt(later));
      if (why === undefined) continue;
      if (context.converted.has(script)) yield { script, later, why };
      inPlace.push(tag);
      break;
    }
  }
}

/** The classic tags that get `defer`, so that they still run after the scripts that they need. */
export function tagsToDefer(context: Timing, page: Page): Tag[] {
  const waiting: AnalyzedScript[] = [];
  const newlyDeferred: Tag[] = [];
  for (const tag of tagsRunWhileParsing(page)) {
    const script = context.scriptAt(tag);
    if (!script || tag.timing !== 'blocking') continue;
    const isDeferred = canWait(context, tag) && waiting.some((earlier) => whyNeeded(context, earlier, script));
    if (isDeferred) newlyDeferred.push(tag);
    if (isDeferred || context.converted.has(script)) waiting.push(script);
  }
  return newlyDeferred;
}
