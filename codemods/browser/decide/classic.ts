// Decides which scripts stay classic: those that must, and those that one of these needs to have run first.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import { callOf, dottedName, isWritten, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { type Reason, reasonAt, type ReasonCode } from '../../plan/reasons.js';
import { globalThisIn, isSloppy } from '../../read/repairs/sloppy-this.js';
import type { Stage } from '../analyze/global-scopes.js';
import { bindsToParser, calledWhileParsing } from '../analyze/page-parsing.js';
import type { Scene } from '../analyze/site-context.js';
import { allowsImports, allowsInline } from '../project/content-policy.js';
import { attributeOf } from '../project/model.js';
import { definedBy, type Unit } from '../read/analyzed-script.js';
import { type Access, valueGivenBy } from '../read/global-uses.js';
import { isPlatform } from '../read/names.js';

import { neededInPlace, type Timing } from './timing.js';

function reasonIn({ revision }: Unit, code: ReasonCode, node: Node | undefined, message: string): Reason {
  return { code, message, offset: node ? revision.offsetAsWritten(node.range[0]) : 0 };
}

/** What sloppy mode does for the script that only other scripts show. */
function* sloppyAcrossScripts({ stages }: Scene, unit: Unit): Generator<Reason> {
  const { syntax } = unit.revision;
  const usesOf = (name: string): Access[] => stages.around(unit).flatMap((user) => user.accesses.get(name) ?? []);
  for (const name of unit.globals) {
    const use = globalThisIn(syntax, soleValueOf(syntax.bindings.top.set.get(name)));
    if (use && usesOf(name).some(({ node }) => callOf(node)))
      yield reasonIn(
        unit,
        'sloppy-this',
        use,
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
        node,
        `\`${variable.name}\` is used outside its block, where strict mode hides it.`,
      );
  }
  for (const [name, accesses] of unit.accesses) {
    const write = accesses
      .map(({ node }) => memberOf(node))
      .find((member) => member && isWritten(member) && isSloppy(syntax, member));
    const isFrozen = (use: Access): boolean => {
      const value = valueGivenBy(use);
      return value?.type === T.CallExpression && dottedName(value.callee) === 'Object.freeze';
    };
    if (write && usesOf(name).some(isFrozen))
      yield reasonIn(
        unit,
        'silent-write',
        write,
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
      if (bound) yield reasonIn(unit, bound[0], place.unit === unit ? place.node : undefined, bound[1]);
    }
  }
  if (unit.obstacle) yield unit.obstacle;
  yield* sloppyAcrossScripts(scene, unit);
  for (const tag of tags) {
    const page = project.nameOf(tag.page.path);
    if (tags.some((other) => other !== tag && other.page === tag.page))
      yield reasonAt('runs-twice', undefined, `${page} has two tags for it.`);
    if (!allowsImports(tag) || (inline && !allowsInline(tag)))
      yield reasonAt(
        'content-policy',
        undefined,
        `The Content-Security-Policy of ${page} would block it, or what it imports.`,
      );
    const name = calledWhileParsing(unit, tag);
    if (name !== undefined)
      yield reasonAt('needed-by-classic', undefined, `${page} may call \`${name}\` while it is still being parsed.`);
  }
}

/** The converted scripts that a classic one needs to have run first, each with a sentence that says so. */
function* neededByClassic(scene: Scene, { page, units }: Stage, timing: Timing): Generator<[Unit, string]> {
  const { nameOf } = scene.project;
  if (page) {
    for (const { unit, later, why } of neededInPlace(scene, page, timing)) {
      const name = attributeOf(later, 'src') ?? 'An inline script';
      yield [unit, `${name} follows it in ${nameOf(page.path)}, stays classic, and ${why}.`];
    }
    return;
  }
  for (const classic of units.filter((unit) => !timing.isConverted(unit))) {
    for (const unit of units.filter(timing.isConverted)) {
      const name = definedBy(unit).find((each) => !isPlatform(each) && classic.accesses.has(each));
      if (name !== undefined) yield [unit, `${nameOf(classic.script.path)} stays classic, and uses \`${name}\`.`];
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
  const timing: Timing = { isConverted, isKept: (unit) => kept.has(unit) };

  for (let before = -1; before < kept.size;) {
    before = kept.size;
    for (const stage of scene.stages.all) {
      for (const [unit, message] of neededByClassic(scene, stage, timing))
        kept.set(unit, reasonAt('needed-by-classic', undefined, message));
    }
  }
  return kept;
}
