// Decides which scripts stay classic: those that must, and those that one of these needs to have run first.
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import { callOf, dottedName, isWritten, memberOf } from '../../../src/core/syntax/nodes.js';
import type { Project } from '../../project/discover.js';
import { type Reason, reasonAt } from '../../reasons.js';
import { globalThisIn, isSloppy } from '../../repairs/sloppy-this.js';
import { attributeOf, type Page, runOrder, type Tag } from '../model.js';

import { namesInCode } from './accesses.js';
import type { LoadTime, Place } from './load-time.js';
import { bindsToParser } from './parser-bound.js';
import { isPlatform } from './platform.js';
import type { Stage, Stages } from './stages.js';
import { definitionsIn, type Unit } from './unit.js';

export interface Scene {
  project: Project;
  stages: Stages;
  loadTime: LoadTime;
  unitAt: (tag: Tag) => Unit | undefined;
}

function definedBy(unit: Unit): string[] {
  return [...unit.accesses.keys()].filter((name) => definitionsIn(unit, name).length > 0);
}

function reasonIn(unit: Unit, code: Reason['code'], place: Place | undefined, message: string): Reason {
  return { code, message, offset: place?.unit === unit ? unit.revision.offsetAsWritten(place.node.range[0]) : 0 };
}

/** What sloppy mode does for the script that only other scripts show. */
function* sloppyAcrossScripts({ stages }: Scene, unit: Unit): Generator<Reason> {
  const { syntax } = unit.revision;
  const usesOf = (name: string): Place[] =>
    stages.around(unit).flatMap((user) => (user.accesses.get(name) ?? []).map(({ node }) => ({ unit: user, node })));
  for (const name of unit.globals) {
    const use = globalThisIn(syntax, soleValueOf(syntax.bindings.top.set.get(name)));
    if (use && usesOf(name).some(({ node }) => callOf(node)))
      yield reasonIn(
        unit,
        'sloppy-this',
        { unit, node: use },
        'Another script calls this function with no receiver, so `this` would change from `window` to undefined.',
      );
  }
  for (const node of syntax.all(T.FunctionDeclaration)) {
    const variable = node.id && syntax.bindings.variableOf(node.id);
    const isGlobal =
      variable &&
      variable.scope !== syntax.bindings.top &&
      variable.scope.variableScope === syntax.bindings.top &&
      unit.format === 'globals';
    if (isGlobal && isSloppy(syntax, node) && usesOf(variable.name).length > 0)
      yield reasonIn(
        unit,
        'sloppy-syntax',
        { unit, node },
        `\`${variable.name}\` is used outside its block, where strict mode hides it.`,
      );
  }
  for (const [name, accesses] of unit.accesses) {
    const write = accesses
      .map(({ node }) => memberOf(node))
      .find((member) => member && isWritten(member) && isSloppy(syntax, member));
    const isFrozen = ({ node: { parent } }: Place): boolean => {
      const value =
        parent?.type === T.VariableDeclarator
          ? parent.init
          : parent?.type === T.AssignmentExpression
            ? parent.right
            : undefined;
      return value?.type === T.CallExpression && dottedName(value.callee) === 'Object.freeze';
    };
    if (write && usesOf(name).some(isFrozen))
      yield reasonIn(
        unit,
        'silent-write',
        { unit, node: write },
        'Sloppy mode ignores this write, since the object is frozen, and a module would throw.',
      );
  }
}

function* ownObstacles(scene: Scene, unit: Unit): Generator<Reason> {
  const { project, loadTime } = scene;
  const { tags, kept, inline } = unit.script;
  if (kept) yield kept;
  for (const tag of tags.length > 0 ? tags : [undefined]) {
    for (const place of loadTime.of(unit).steps) {
      const bound = bindsToParser(place.node, tag);
      if (bound) yield reasonIn(unit, bound[0], place, bound[1]);
    }
  }
  if (unit.obstacle) yield unit.obstacle;
  yield* sloppyAcrossScripts(scene, unit);
  for (const tag of tags) {
    const [page, hasNonce] = [project.nameOf(tag.page.path), tag.attributes.has('nonce')];
    if (tags.some((other) => other !== tag && other.page === tag.page))
      yield reasonAt('runs-twice', undefined, `${page} has two tags for it.`);
    if (!tag.page.policy.allowsImports(hasNonce) || (inline && !tag.page.policy.allowsInline(hasNonce)))
      yield reasonAt(
        'content-policy',
        undefined,
        `The Content-Security-Policy of ${page} would block it, or what it imports.`,
      );
    const defined = definedBy(unit);
    const early = tag.page.handlers.filter(({ kind, offset }) => kind === 'early' && offset > tag.range[0]);
    const [name] = early.flatMap(({ code }) => namesInCode(code)).find(([each]) => defined.includes(each)) ?? [];
    if (name !== undefined && tag.timing === 'blocking')
      yield reasonAt('needed-by-classic', undefined, `${page} may call \`${name}\` while it is still being parsed.`);
  }
}

/** Why `earlier` may not be put off until after a script that stays classic. */
function whyNeeded({ loadTime, stages }: Scene, earlier: Unit, later: Unit | undefined): string | undefined {
  const { touches, patches } = loadTime.of(earlier);
  if (!later?.script.syntax) {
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
    return setting === undefined ? (patches ? 'may rely on what it patches' : undefined) : `may use \`${setting}\``;
  }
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

function keepEarlier(
  scene: Scene,
  page: Page,
  isConverted: (unit: Unit) => boolean,
  keep: (unit: Unit, reason: Reason) => void,
): void {
  const order = runOrder(page).filter(({ timing }) => timing !== 'deferred');
  for (const [index, tag] of [...order.entries()].reverse()) {
    const later = scene.unitAt(tag);
    if (later && isConverted(later)) continue;
    for (const earlier of order
      .slice(0, index)
      .flatMap((each) => (each.timing === 'blocking' ? (scene.unitAt(each) ?? []) : []))) {
      const why = isConverted(earlier) ? whyNeeded(scene, earlier, later) : undefined;
      const name = attributeOf(tag, 'src') ?? 'An inline script';
      if (why)
        keep(
          earlier,
          reasonAt(
            'needed-by-classic',
            undefined,
            `${name} follows it in ${scene.project.nameOf(page.path)}, stays classic, and ${why}.`,
          ),
        );
    }
  }
}

function keepProviders(
  { project }: Scene,
  { units }: Stage,
  isConverted: (unit: Unit) => boolean,
  keep: (unit: Unit, reason: Reason) => void,
): void {
  for (const classic of units.filter((unit) => !isConverted(unit))) {
    for (const unit of units.filter(isConverted)) {
      const name = definedBy(unit).find((each) => !isPlatform(each) && classic.accesses.has(each));
      if (name !== undefined)
        keep(
          unit,
          reasonAt(
            'needed-by-classic',
            undefined,
            `${project.nameOf(classic.script.path)} stays classic, and uses \`${name}\`.`,
          ),
        );
    }
  }
}

/** The candidates that stay classic, each with its reason. */
export function decideClassic(
  scene: Scene,
  candidates: ReadonlySet<Unit>,
  forced: ReadonlyMap<Unit['script'], Reason>,
): Map<Unit, Reason> {
  const kept = new Map<Unit, Reason>();
  for (const unit of candidates) {
    const [reason = forced.get(unit.script)] = ownObstacles(scene, unit);
    if (reason) kept.set(unit, reason);
  }
  const isConverted = (unit: Unit): boolean => candidates.has(unit) && !kept.has(unit);
  const keep = (unit: Unit, reason: Reason): void => void kept.set(unit, reason);
  for (let before = -1; before < kept.size;) {
    before = kept.size;
    for (const stage of scene.stages.all) {
      if (stage.page) keepEarlier(scene, stage.page, isConverted, keep);
      else keepProviders(scene, stage, isConverted, keep);
    }
  }
  return kept;
}
