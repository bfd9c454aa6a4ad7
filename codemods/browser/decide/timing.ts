// A module waits for the whole page, so a classic script below it would overtake it. Where that matters, the classic
// one gets `defer` and waits its turn. If it cannot wait, the earlier one stays classic too.

import { bindsToParser, calledWhileParsing } from '../analyze/page-parsing.js';
import type { Scene } from '../analyze/site-context.js';
import { type Page, runOrder, type Tag } from '../project/model.js';
import { definedBy, definitionsIn, type Unit } from '../read/analyzed-script.js';
import { namesInCode } from '../read/global-uses.js';
import { isPlatform } from '../read/names.js';

export interface Timing {
  isConverted: (unit: Unit) => boolean;
  /** It is the site's own, and stays classic. */
  isKept: (unit: Unit) => boolean;
}

/** What a script whose code we do not have may want from one that ran before it. */
function whyNeededUnseen({ loadTime, stages }: Scene, earlier: Unit): string | undefined {
  const { touches, patches } = loadTime.of(earlier);
  const others = stages.around(earlier);
  const isUnread = (name: string): boolean =>
    !others.some((unit) => unit.accesses.get(name)?.some(({ kind, isProbe }) => kind === 'read' && !isProbe));
  const isFromOutside = (name: string): boolean => !others.some((unit) => definitionsIn(unit, name).length > 0);
  const handlerNames = stages
    .of(earlier)
    .flatMap(({ page }) => page?.handlers ?? [])
    .flatMap(({ code }) => namesInCode(code))
    .map(([name]) => name);
  const setting = [...touches].find(
    (name) =>
      name !== 'ready' &&
      !isPlatform(name) &&
      !/^(?:\$|jQuery)$/.test(name) &&
      (isFromOutside(name) || (isUnread(name) && !handlerNames.includes(name))),
  );
  if (setting !== undefined) return `may use \`${setting}\``;
  return patches ? 'may rely on what it patches' : undefined;
}

/** Why `later` may not overtake `earlier`. */
function whyNeeded(scene: Scene, earlier: Unit, later: Unit | undefined): string | undefined {
  if (!later?.script.syntax) return whyNeededUnseen(scene, earlier);
  const { loadTime } = scene;
  const { touches, patches } = loadTime.of(earlier);
  const shared = definedBy(earlier).find(
    (name) =>
      later.accesses.has(name) &&
      (!isPlatform(name) || earlier.globals.has(name) || later.script.role !== 'third-party'),
  );
  if (shared !== undefined) return `uses \`${shared}\``;
  if (later.script.role !== 'third-party')
    return loadTime.interfere(earlier, later) ? 'may notice what it does' : undefined;
  if (touches.has('console') && loadTime.of(later).touches.has('console')) return 'also writes to the console';
  const library = [...touches].find((name) => !isPlatform(name) && later.accesses.has(name));
  return library === undefined ? (patches ? 'may rely on what it patches' : undefined) : `also uses \`${library}\``;
}

/** Whether the script would do the same with `defer` on this tag. Of a library, that is not known. */
function canWait({ unitAt, loadTime }: Scene, tag: Tag, { isKept }: Timing): boolean {
  const unit = unitAt(tag);
  if (!unit || !isKept(unit) || tag.timing !== 'blocking') return false;
  const { inline, kept } = unit.script;
  return (
    !inline &&
    !kept &&
    calledWhileParsing(unit, tag) === undefined &&
    !loadTime.of(unit).steps.some(({ node }) => bindsToParser(node, tag))
  );
}

function tagsRunWhileParsing(page: Page): Tag[] {
  return runOrder(page).filter(({ timing }) => timing !== 'deferred');
}

/** The converted scripts that a later one, which cannot wait, needs to have run. */
export function* neededInPlace(
  scene: Scene,
  page: Page,
  timing: Timing,
): Generator<{ unit: Unit; later: Tag; why: string }> {
  const inPlace: Tag[] = [];
  for (const tag of tagsRunWhileParsing(page).reverse()) {
    const unit = scene.unitAt(tag);
    if (!unit || !(timing.isConverted(unit) || canWait(scene, tag, timing))) {
      inPlace.push(tag);
      continue;
    }
    for (const later of tag.timing === 'blocking' ? inPlace : []) {
      const why = whyNeeded(scene, unit, scene.unitAt(later));
      if (why === undefined) continue;
      if (timing.isConverted(unit)) yield { unit, later, why };
      inPlace.push(tag);
      break;
    }
  }
}

/** The classic tags that get `defer`, so as not to overtake what they need. */
export function postponedTags(scene: Scene, page: Page, timing: Timing): Tag[] {
  const waiting: Unit[] = [];
  const postponed: Tag[] = [];
  for (const tag of tagsRunWhileParsing(page)) {
    const unit = scene.unitAt(tag);
    if (!unit || tag.timing !== 'blocking') continue;
    const isPostponed = canWait(scene, tag, timing) && waiting.some((earlier) => whyNeeded(scene, earlier, unit));
    if (isPostponed) postponed.push(tag);
    if (isPostponed || timing.isConverted(unit)) waiting.push(unit);
  }
  return postponed;
}
