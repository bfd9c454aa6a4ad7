// Decides, for each global, who owns it, who imports it, and whether it stays on `window`.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../../src/core/collections.js';
import {
  ancestorsOf,
  contains,
  enclosingFunction,
  isDiscarded,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { connectedGroups } from '../analyze/connected-groups.js';
import type { OutsideUsers } from '../analyze/external-uses.js';
import type { Scene } from '../analyze/site-context.js';
import { declares, definitionsIn, hasPrivate, type Unit } from '../read/analyzed-script.js';
import { type Access, valueGivenBy } from '../read/global-uses.js';
import { actsWhenSet, isPlatform } from '../read/names.js';

import { definingStatement, type Global } from './global.js';
import { moveTogether } from './move-together.js';
import { planNamespace } from './namespaces.js';

/** Whether a call of a setter can stand for the write. */
function isSimpleWrite({ node: { parent } }: Access, definition: Access): boolean {
  // `count++` is `count + 1` only for a number.
  const start = valueGivenBy(definition);
  if (parent?.type === T.UpdateExpression && (start?.type !== T.Literal || typeof start.value !== 'number'))
    return false;
  if (parent?.type === T.UpdateExpression)
    return isDiscarded(parent) || (parent.parent.type === T.ForStatement && parent.parent.update === parent);
  return parent?.type === T.AssignmentExpression && /^[-+*/%]?=$/.test(parent.operator);
}

/** Whether each read follows a write in the same function, as with a loop counter that was never declared. */
function isScratchIn(unit: Unit, name: string): boolean {
  const accesses = unit.accesses.get(name) ?? [];
  const sets = ({ kind, node: { parent }, node }: Access): boolean =>
    kind !== 'read' &&
    node.type === T.Identifier &&
    parent?.type !== T.UpdateExpression &&
    (parent?.type === T.VariableDeclarator
      ? parent.init !== null || parent.parent.parent.type !== T.Program
      : parent?.type !== T.AssignmentExpression || parent.operator === '=');
  const follows = (read: Access, write: Access): boolean => {
    const end = write.node.parent?.type === T.ForInStatement ? write.node.range[1] : (write.node.parent?.range[1] ?? 0);
    return sets(write) && write.fn === read.fn && end <= read.node.range[0];
  };
  return (
    accesses.some(({ kind }) => kind === 'read') &&
    accesses.every((access) => sets(access) || accesses.some((write) => follows(access, write)))
  );
}

export class GlobalPlanner {
  readonly #scene: Scene;
  readonly #outside: OutsideUsers;
  readonly #demoted: ReadonlySet<string>;

  /** `demoted` has the names that may not be imported from a later script, since no order of imports allows it. */
  constructor(scene: Scene, outside: OutsideUsers, demoted: ReadonlySet<string>) {
    this.#scene = scene;
    this.#outside = outside;
    this.#demoted = demoted;
  }

  #canImport(user: Unit, owner: Unit, name: string): boolean {
    const { stages, loadTime } = this.#scene;
    const accesses = user.accesses.get(name) ?? [];
    const probes = accesses.some(
      ({ isProbe, node }) => isProbe && !user.openers.some(({ statement }) => contains(statement, node)),
    );
    const isShadowed = hasPrivate(user, name) && !user.twins.has(name);
    if (owner.script.inline || isShadowed || (owner.script.mount !== user.script.mount && !user.script.inline))
      return false;
    if (stages.hasNoPage(user) || stages.hasNoPage(owner)) {
      const isOrdered = loadTime.usesAtLoad(user, name) || loadTime.isQuiet(owner);
      return stages.hasNoPage(user) && stages.hasNoPage(owner) && isOrdered && !probes && !this.#demoted.has(name);
    }
    const isOnSamePages =
      user.script.tags.length > 0 &&
      user.script.tags.every(({ page }) => owner.script.tags.some((tag) => tag.page === page));
    if (!isOnSamePages || stages.precedes(owner, user)) return isOnSamePages;
    return !probes && !loadTime.usesAtLoad(user, name) && !this.#demoted.has(name);
  }

  #isMovableConstant(owner: Unit, name: string, importers: Unit[]): boolean {
    const { stages, loadTime } = this.#scene;
    const [first] = owner.accesses.get(name) ?? [];
    const declarator = first?.kind === 'declaration' ? first.node.parent : undefined;
    if (declarator?.type !== T.VariableDeclarator || declarator.init?.type !== T.Literal || 'regex' in declarator.init)
      return false;
    const isNeededEarly = !stages.hasNoPage(owner) && importers.some((user) => !stages.precedes(owner, user));
    return (
      isNeededEarly &&
      declarator.parent.declarations.length === 1 &&
      !loadTime.isQuiet(owner) &&
      importers.every(({ script }) => script.mount === '')
    );
  }

  #ownerAmong(name: string, definers: Unit[]): Unit | undefined {
    const declarers = definers.filter((unit) => declares(unit, name));
    if (declarers.length > 0) return declarers.length === 1 ? declarers[0] : undefined;
    const ordered = this.#scene.stages.units.filter((unit) => definers.includes(unit));
    return ordered.find((unit) => definitionsIn(unit, name).some(({ fn }) => !fn)) ?? ordered[0];
  }

  #plan(name: string, users: Unit[]): Global[] {
    const definers = users.filter((unit) => definitionsIn(unit, name).length > 0);
    const isDeclared = users.some(({ globals }) => globals.has(name));
    if (definers.length === 0 || (isPlatform(name) && !isDeclared)) return [];
    // A `let` of a script that stays classic is no property of `window`, and its bare name goes on working.
    const isLexical = ({ kind, node }: Access): boolean =>
      kind === 'declaration' &&
      [...ancestorsOf(node)].some(
        (each) => each.type === T.ClassDeclaration || (each.type === T.VariableDeclaration && each.kind !== 'var'),
      );
    const neighbours = users.flatMap((unit) => this.#scene.stages.around(unit));
    if (!isDeclared && neighbours.some((unit) => unit.accesses.get(name)?.some(isLexical))) return [];
    const outside = this.#outside.of(name, users);
    const onWindow: Global = { kind: 'window', name, users, why: outside?.why, isSetOutside: outside?.mayWrite };
    const all = users.flatMap((unit) => unit.accesses.get(name) ?? []);
    const isDeleted = all.some(
      ({ node: { parent } }) => parent?.type === T.UnaryExpression && parent.operator === 'delete',
    );
    // What is put on `window` and never read is there for someone else.
    const isOnlyPublished =
      users.filter(({ twins }) => twins.has(name)).length < 2 &&
      all.every(({ kind, node, isProbe }) => node.type === T.MemberExpression && (kind === 'write' || isProbe));
    if (outside?.mayWrite || actsWhenSet(name) || isDeleted || isOnlyPublished) return [onWindow];
    if (!outside && users.length > 1 && users.every((unit) => isScratchIn(unit, name)))
      return users.map((owner) => ({ kind: 'binding', name, users: [owner], owner, importers: [], isExposed: false }));

    const namespace = planNamespace(
      this.#scene,
      (user, owner) => this.#canImport(user, owner, name),
      name,
      users,
      definers,
    );
    const isPlainObject =
      definers.length === 1 && definers[0]?.openers.every((opener) => opener.name !== name || !opener.isGuarded);
    if (namespace && !isPlainObject) return [outside || isPlatform(name) ? onWindow : namespace];

    return [this.#planOwned(onWindow, definers)];
  }

  /** For a global that one script may own. It stays `onWindow` if none can. */
  #planOwned(onWindow: Global, definers: Unit[]): Global {
    const { name, users } = onWindow;
    const owner = this.#ownerAmong(name, definers);
    const own = owner?.accesses.get(name) ?? [];
    const first = own.find(({ kind }) => kind !== 'read');
    // `var queue = queue || []` expects that something else may have come first.
    const looksFirst = own.some(
      ({ isProbe, fn, node }) =>
        isProbe && !fn && first !== undefined && node.range[0] < topLevelStatement(first.node).range[1],
    );
    const isShadowed = owner !== undefined && hasPrivate(owner, name) && !declares(owner, name);
    const isHidden = (unit: Unit): boolean =>
      (unit.accesses.get(name) ?? []).some(
        ({ node }) => node.type === T.MemberExpression && unit.revision.syntax.bindings.isShadowed(name, node),
      );
    if (!owner || !first || looksFirst || isShadowed || users.some(isHidden)) return onWindow;

    const others = users.filter((unit) => unit !== owner);
    const importers = others.filter((unit) => this.#canImport(unit, owner, name));
    const stranded = others.find((unit) => !importers.includes(unit));
    const why =
      onWindow.why ?? (stranded && `${this.#scene.project.nameOf(stranded.script.path)} uses it, and cannot import it`);
    const isSettled =
      definers.length === 1 &&
      definitionsIn(owner, name).length === 1 &&
      (owner.twins.has(name) || definingStatement(first) !== undefined);
    if (!isSettled && (why !== undefined || users.some(({ twins }) => twins.has(name)))) return { ...onWindow, why };
    const isVariable =
      first.node.parent?.type !== T.FunctionDeclaration && first.node.parent?.type !== T.ClassDeclaration;
    const isPublic = this.#scene.stages.hasNoPage(owner) && owner.format !== 'amd';
    const isExported = importers.length > 0 || isPublic;
    if (why !== undefined && isVariable && !isExported) return { ...onWindow, why };
    if (why === undefined && isSettled && this.#isMovableConstant(owner, name, importers))
      return { kind: 'constant', name, users, owner };

    const foreignWrites = others.flatMap((unit) => definitionsIn(unit, name));
    const writes =
      foreignWrites.length === 0
        ? undefined
        : foreignWrites.every((write) => isSimpleWrite(write, first))
          ? 'setter'
          : 'state';
    if (writes === 'state' && (!isVariable || enclosingFunction(first.node))) return onWindow;
    return { kind: 'binding', name, users, why, owner, importers, isExposed: why !== undefined, isPublic, writes };
  }

  /** Scripts that never meet on a page may use one name for two things. */
  plan(converted: Unit[]): Global[] {
    const { stages } = this.#scene;
    const byName = new Map<string, Unit[]>();
    for (const unit of converted) for (const name of unit.accesses.keys()) appendTo(byName, name, unit);
    const meet = (one: Unit, other: Unit): boolean => stages.of(one).some((stage) => stages.of(other).includes(stage));
    const all = [...byName]
      .filter(([name, units]) => units.some((unit) => definitionsIn(unit, name).length > 0))
      .flatMap(([name, units]) => connectedGroups(units, meet).flatMap((users) => this.#plan(name, users)));
    return moveTogether(all);
  }
}
