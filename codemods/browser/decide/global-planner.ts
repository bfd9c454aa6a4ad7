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
import type { ExternalUses } from '../analyze/external-uses.js';
import type { SiteContext } from '../analyze/site-context.js';
import {
  type AnalyzedScript,
  declares,
  defines,
  definitionsIn,
  hasPrivate,
  hidesGlobal,
  referencesTo,
} from '../read/analyzed-script.js';
import { type GlobalReference, valueGivenBy } from '../read/global-uses.js';
import { actsWhenSet, isPlatform } from '../read/names.js';

import { definingStatement, type Global } from './global.js';
import { moveTogether } from './move-together.js';
import { planNamespace } from './namespaces.js';

/** Whether the write can be replaced by a call of a setter. */
function isSimpleWrite({ node: { parent } }: GlobalReference, definition: GlobalReference): boolean {
  // `count++` is `count + 1` only for a number.
  const start = valueGivenBy(definition);
  if (parent?.type === T.UpdateExpression && (start?.type !== T.Literal || typeof start.value !== 'number'))
    return false;
  if (parent?.type === T.UpdateExpression)
    return isDiscarded(parent) || (parent.parent.type === T.ForStatement && parent.parent.update === parent);
  return parent?.type === T.AssignmentExpression && /^[-+*/%]?=$/.test(parent.operator);
}

/** Whether each read follows a write in the same function, as with a loop counter that was never declared. */
function isTemporaryIn(script: AnalyzedScript, name: string): boolean {
  const references = referencesTo(script, name);
  const sets = ({ kind, node: { parent }, node }: GlobalReference): boolean =>
    kind !== 'read' &&
    node.type === T.Identifier &&
    parent?.type !== T.UpdateExpression &&
    (parent?.type === T.VariableDeclarator
      ? parent.init !== null || parent.parent.parent.type !== T.Program
      : parent?.type !== T.AssignmentExpression || parent.operator === '=');
  const follows = (read: GlobalReference, write: GlobalReference): boolean => {
    const end = write.node.parent?.type === T.ForInStatement ? write.node.range[1] : (write.node.parent?.range[1] ?? 0);
    return sets(write) && write.fn === read.fn && end <= read.node.range[0];
  };
  return (
    references.some(({ kind }) => kind === 'read') &&
    references.every((reference) => sets(reference) || references.some((write) => follows(reference, write)))
  );
}

export class GlobalPlanner {
  readonly #context: SiteContext;
  readonly #external: ExternalUses;
  readonly #keptOnWindow: ReadonlySet<string>;

  /** `keptOnWindow` has the names that may not be imported from a later script, since no order of imports allows it. */
  constructor(context: SiteContext, external: ExternalUses, keptOnWindow: ReadonlySet<string>) {
    this.#context = context;
    this.#external = external;
    this.#keptOnWindow = keptOnWindow;
  }

  #canImport(user: AnalyzedScript, owner: AnalyzedScript, name: string): boolean {
    const { scopes, effects } = this.#context;
    const isOnOtherMount = owner.raw.mount !== user.raw.mount && !user.raw.inline;
    if (owner.raw.inline || isOnOtherMount || hidesGlobal(user, name)) return false;
    const checksExistence = referencesTo(user, name).some(
      ({ testsExistence, node }) =>
        testsExistence && !user.initializers.some(({ statement }) => contains(statement, node)),
    );
    const mayReorder = !checksExistence && !this.#keptOnWindow.has(name);
    if (scopes.hasNoPage(user) || scopes.hasNoPage(owner)) {
      const isOrdered = effects.usesAtLoad(user, name) || effects.onlyDefinesGlobals(owner);
      return scopes.hasNoPage(user) && scopes.hasNoPage(owner) && isOrdered && mayReorder;
    }
    const isOnSamePages =
      user.raw.tags.length > 0 && user.raw.tags.every(({ page }) => owner.raw.tags.some((tag) => tag.page === page));
    if (!isOnSamePages || scopes.precedes(owner, user)) return isOnSamePages;
    return mayReorder && !effects.usesAtLoad(user, name);
  }

  #isMovableConstant(owner: AnalyzedScript, name: string, importers: AnalyzedScript[]): boolean {
    const { scopes, effects } = this.#context;
    const [first] = referencesTo(owner, name);
    const declarator = first?.kind === 'declaration' ? first.node.parent : undefined;
    if (declarator?.type !== T.VariableDeclarator || declarator.init?.type !== T.Literal || 'regex' in declarator.init)
      return false;
    const isNeededEarly = !scopes.hasNoPage(owner) && importers.some((user) => !scopes.precedes(owner, user));
    return (
      isNeededEarly &&
      declarator.parent.declarations.length === 1 &&
      !effects.onlyDefinesGlobals(owner) &&
      importers.every(({ raw }) => raw.mount === '')
    );
  }

  #ownerAmong(name: string, definers: AnalyzedScript[]): AnalyzedScript | undefined {
    const declarers = definers.filter((script) => declares(script, name));
    if (declarers.length > 0) return declarers.length === 1 ? declarers[0] : undefined;
    const ordered = this.#context.scopes.scripts.filter((script) => definers.includes(script));
    return ordered.find((script) => definitionsIn(script, name).some(({ fn }) => !fn)) ?? ordered[0];
  }

  #plan(name: string, users: AnalyzedScript[]): Global[] {
    const definers = users.filter((script) => defines(script, name));
    const isDeclared = users.some(({ globals }) => globals.has(name));
    if (definers.length === 0 || (isPlatform(name) && !isDeclared)) return [];
    // A top-level `let` of a classic script is not a property of `window`, and modules can still use its bare name.
    const isLexical = ({ kind, node }: GlobalReference): boolean =>
      kind === 'declaration' &&
      [...ancestorsOf(node)].some(
        (each) => each.type === T.ClassDeclaration || (each.type === T.VariableDeclaration && each.kind !== 'var'),
      );
    const neighbours = users.flatMap((script) => this.#context.scopes.sharingWith(script));
    if (!isDeclared && neighbours.some((script) => referencesTo(script, name).some(isLexical))) return [];
    const external = this.#external.of(name, users);
    const onWindow: Global = { kind: 'window', name, users, why: external?.why, isSetOutside: external?.mayWrite };
    const all = users.flatMap((script) => referencesTo(script, name));
    const isDeleted = all.some(
      ({ node: { parent } }) => parent?.type === T.UnaryExpression && parent.operator === 'delete',
    );
    // A name that is put on `window` and never read is meant for code outside the project.
    const isOnlyPublished =
      users.filter(({ aliases }) => aliases.has(name)).length < 2 &&
      all.every(
        ({ kind, node, testsExistence }) => node.type === T.MemberExpression && (kind === 'write' || testsExistence),
      );
    if (external?.mayWrite || actsWhenSet(name) || isDeleted || isOnlyPublished) return [onWindow];
    if (!external && users.length > 1 && users.every((script) => isTemporaryIn(script, name)))
      return users.map((owner) => ({ kind: 'variable', name, users: [owner], owner, importers: [], isExposed: false }));

    const namespace = planNamespace(
      this.#context,
      (user, owner) => this.#canImport(user, owner, name),
      name,
      users,
      definers,
    );
    const isPlainObject =
      definers.length === 1 &&
      definers[0]?.initializers.every((initializer) => initializer.name !== name || !initializer.isGuarded);
    if (namespace && !isPlainObject) return [external || isPlatform(name) ? onWindow : namespace];

    return [this.#planOwned(onWindow, definers)];
  }

  /** Plans a global that one script may own. Returns `onWindow` if none can. */
  #planOwned(onWindow: Global, definers: AnalyzedScript[]): Global {
    const { name, users } = onWindow;
    const owner = this.#ownerAmong(name, definers);
    const own = owner?.references.get(name) ?? [];
    const first = own.find(({ kind }) => kind !== 'read');
    // `var queue = queue || []` expects that something else may have come first.
    const readsFirst = own.some(
      ({ testsExistence, fn, node }) =>
        testsExistence && !fn && first !== undefined && node.range[0] < topLevelStatement(first.node).range[1],
    );
    const isShadowed = owner !== undefined && hasPrivate(owner, name) && !declares(owner, name);
    const isHidden = (script: AnalyzedScript): boolean =>
      referencesTo(script, name).some(
        ({ node }) => node.type === T.MemberExpression && script.repaired.syntax.bindings.isShadowed(name, node),
      );
    if (!owner || !first || readsFirst || isShadowed || users.some(isHidden)) return onWindow;

    const others = users.filter((script) => script !== owner);
    const importers = others.filter((script) => this.#canImport(script, owner, name));
    const nonImporter = others.find((script) => !importers.includes(script));
    const why =
      onWindow.why ??
      (nonImporter && `${this.#context.project.nameOf(nonImporter.raw.path)} uses it, and cannot import it`);
    const isDefinedOnce =
      definers.length === 1 &&
      definitionsIn(owner, name).length === 1 &&
      (owner.aliases.has(name) || definingStatement(first) !== undefined);
    if (!isDefinedOnce && (why !== undefined || users.some(({ aliases }) => aliases.has(name))))
      return { ...onWindow, why };
    const isVariable =
      first.node.parent?.type !== T.FunctionDeclaration && first.node.parent?.type !== T.ClassDeclaration;
    const isPublic = this.#context.scopes.hasNoPage(owner) && owner.format !== 'amd';
    const isExported = importers.length > 0 || isPublic;
    if (why !== undefined && isVariable && !isExported) return { ...onWindow, why };
    if (why === undefined && isDefinedOnce && this.#isMovableConstant(owner, name, importers))
      return { kind: 'constant', name, users, owner };

    const foreignWrites = others.flatMap((script) => definitionsIn(script, name));
    const way = foreignWrites.every((write) => isSimpleWrite(write, first)) ? 'setter' : 'state';
    const writes = foreignWrites.length > 0 ? way : undefined;
    if (writes === 'state' && (!isVariable || enclosingFunction(first.node))) return onWindow;
    return { kind: 'variable', name, users, why, owner, importers, isExposed: why !== undefined, isPublic, writes };
  }

  /** Scripts that share no page may use one name for two things, so each group of scripts is planned apart. */
  plan(converted: AnalyzedScript[]): Global[] {
    const { scopes } = this.#context;
    const byName = new Map<string, AnalyzedScript[]>();
    for (const script of converted) for (const name of script.references.keys()) appendTo(byName, name, script);
    const sharePage = (one: AnalyzedScript, other: AnalyzedScript): boolean =>
      scopes.of(one).some((scope) => scopes.of(other).includes(scope));
    const all = [...byName]
      .filter(([name, scripts]) => scripts.some((script) => defines(script, name)))
      .flatMap(([name, scripts]) => connectedGroups(scripts, sharePage).flatMap((users) => this.#plan(name, users)));
    return moveTogether(all);
  }
}
