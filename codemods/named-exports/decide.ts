// Chooses, for each default export, the names that it becomes or the reason that it stays.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../src/core/collections.js';
import { needsDefaultExport } from '../../src/core/frameworks/default-export-files.js';
import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { declaredValueOf } from '../../src/core/syntax/find-variable.js';
import { positionAt } from '../../src/core/text/lines.js';
import { isPublished } from '../project/discover.js';
import { isTestPath } from '../project/file-roles.js';

import { findEntries } from './entries.js';
import type { Obstacle } from './external/external-use.js';
import { findObstacles } from './external/find-obstacles.js';
import { type Bag, bagOf, isSettled, usesReceiver, variableBehind } from './forms.js';
import { type Link, type Module, type Modules, reExportedBy } from './modules.js';
import { chooseName } from './naming.js';
import type { ObjectMember } from './spread-object.js';
import { areAll, type Origin, type PassedName, Stars } from './stars.js';
import { findUses, type Use } from './uses.js';

/** `isThere` means that the module already exports the value under that name. */
export type Conversion = { uses: Use[] } & (
  { kind: 'name'; name: string; isThere: boolean } | { kind: 'members'; bag: Bag }
);

export interface Decisions {
  conversions: Map<Module, Conversion>;
  kept: Map<Module, Obstacle>;
  /** Each `export *` that has to list its names, so as not to pass on a new one. */
  listed: Map<Link, PassedName[]>;
}

export function namesOf(conversion: Conversion): string[] {
  return conversion.kind === 'name' ? [conversion.name] : conversion.bag.members.map(({ name }) => name);
}

/** The module whose default this one's only passes on. */
function sourceOf(module: Module): Module | undefined {
  const imported = variableBehind(module)?.defs[0]?.node;
  if (imported?.type !== T.ImportDefaultSpecifier) return reExportedBy(module);
  return module.links.find((link) => link.node === imported.parent)?.target;
}

/** Whether a member gives the same as an export of its own: it does not change, and does not use its object. */
function isDetachable({ module, local }: Origin): boolean {
  const variable = module.syntax.bindings.top.set.get(local);
  const { defaultExport: node } = module;
  if (variable) return isSettled(variable) && !usesReceiver(module, declaredValueOf(variable));
  return local !== 'default' || node?.type !== T.ExportDefaultDeclaration || !usesReceiver(module, node.declaration);
}

export class Decider {
  readonly #modules: Modules;
  readonly #entries: Set<Module>;
  readonly #unseenUses: Map<Module, Obstacle>;
  readonly #stars: Stars;
  readonly #candidates: Module[];
  /** A name that many defaults have, as `const router` does, tells none of them apart. */
  readonly #byOwnName = new Map<string | undefined, Module[]>();
  readonly #namedInComments: Set<Module | undefined>;

  constructor(modules: Modules) {
    const { project, layout, all } = modules;
    this.#modules = modules;
    this.#entries = findEntries(modules);
    this.#unseenUses = findObstacles(modules);
    this.#stars = new Stars(modules);
    this.#candidates = all.filter(
      ({ path: file, defaultExport }) =>
        defaultExport && project.isSelected(file) && !isDeclarationFile(file) && !needsDefaultExport(layout, file),
    );
    for (const module of this.#candidates) {
      const variable = variableBehind(module);
      if (variable?.defs[0]?.node.type === T.VariableDeclarator) appendTo(this.#byOwnName, variable.name, module);
    }
    this.#namedInComments = new Set(all.flatMap(({ commentLinks }) => commentLinks.map(({ target }) => target)));
  }

  readonly #usesOf = memoize((module: Module) => findUses(this.#modules, module, (each) => this.#entries.has(each)));

  #obstacleTo(module: Module): Obstacle | undefined {
    const { project } = this.#modules;
    if (module.frozen) return module.frozen;
    if (
      this.#entries.has(module) ||
      (isPublished(project.packageOf(module.path)) && module.names.includes('module.exports'))
    ) {
      return {
        code: 'public-default',
        message: 'It is an entry point of its package, whose users import the default.',
      };
    }
    if (this.#unseenUses.has(module)) return this.#unseenUses.get(module);
    const uses = this.#usesOf(module);
    const placeOf = ({ user, node }: Use): string =>
      `${project.nameOf(user.path)}:${positionAt(user.syntax.text, node.range[0]).line}`;
    const escape = uses.find(({ kind }) => kind === 'escape');
    if (escape)
      return {
        code: 'namespace-escapes',
        message: `${placeOf(escape)} passes the whole module on, to code that may read its default.`,
      };
    const frozen = [...uses.map(({ user }) => user), this.#modules.declarationsOf(module)].find((user) => user?.frozen);
    return (
      frozen && {
        code: 'unread-importer',
        message: `${project.nameOf(frozen.path)} uses it, and is not to be edited. ${frozen.frozen?.message ?? ''}`,
      }
    );
  }

  /** Its own uses, and those of the barrels that pass it on as their default. */
  #usesThroughBarrels(module: Module, seen = new Set([module])): Use[] {
    return this.#usesOf(module).flatMap((use) =>
      use.name === 'default' && !seen.has(use.user) ? this.#usesThroughBarrels(use.user, seen.add(use.user)) : [use],
    );
  }

  #convert(module: Module, passedOn: string | undefined): Conversion {
    const uses = this.#usesOf(module);
    const declarations = this.#modules.declarationsOf(module);
    const taken = this.#stars.namesOf(module);
    const bag = declarations || this.#namedInComments.has(module) ? undefined : bagOf(module, uses);
    const canStandAlone = ({ name, variable }: ObjectMember): boolean =>
      (module.names.includes(name) || !taken.has(name)) &&
      (variable ? this.#stars.originsOfVariable(module, variable) : []).every(isDetachable);
    if (bag?.members.every(canStandAlone)) return { kind: 'members', bag, uses };

    const [origin] = this.#stars.originsOf(module, 'default');
    const isThere = (name: string): boolean => areAll(this.#stars.originsOf(module, name), origin);
    const isTaken = (name: string): boolean =>
      !isThere(name) && (taken.has(name) || (declarations?.names.includes(name) ?? false));
    const name = chooseName(
      module,
      this.#usesThroughBarrels(module),
      passedOn,
      isTaken,
      (each) => (this.#byOwnName.get(each)?.length ?? 0) > 2,
    );
    return { kind: 'name', name, isThere: isThere(name), uses };
  }

  /** Whether someone may notice a name that is added to a barrel: it is an entry point, or is enumerated. */
  readonly #isSealed = memoize((barrel: Module): boolean => {
    const { project } = this.#modules;
    const isOutside = ({ from }: Link): boolean =>
      !project.isSelected(from.path) || isTestPath(project.nameOf(from.path));
    return (
      this.#entries.has(barrel) ||
      this.#modules.linksTo(barrel).every(isOutside) ||
      this.#usesOf(barrel).some(({ kind }) => kind === 'escape')
    );
  });

  /** The `export *` statements through which a module's new names would do harm. `brought` has what each barrel has gained. */
  #harmfulStars(module: Module, conversion: Conversion, brought: Map<string, Module>): Link[] {
    const [origin] = this.#stars.originsOf(module, 'default');
    const home = origin?.module ?? module;
    const added = namesOf(conversion).filter((name) => !this.#stars.namesOf(module).has(name));
    return this.#stars.to(module).filter((link) => {
      const arrivals = added.flatMap((name) =>
        this.#stars.reachedBy(link, name).map((barrel) => ({ name, barrel, key: `${barrel.path}:${name}` })),
      );
      const isHarmful = arrivals.some(({ name, barrel, key }) => {
        if (this.#stars.namesOf(barrel).has(name))
          return conversion.kind === 'members' || !areAll(this.#stars.originsOf(barrel, name), origin);
        return this.#isSealed(barrel) || (brought.get(key) ?? home) !== home;
      });
      for (const { key } of isHarmful ? [] : arrivals) brought.set(key, home);
      return isHarmful;
    });
  }

  /** `forced` has the defaults that stay whatever else is true. */
  decide(forced: ReadonlyMap<Module, Obstacle>): Decisions {
    const { conversions, kept, listed }: Decisions = { conversions: new Map(), kept: new Map(), listed: new Map() };
    const pending = new Set(this.#candidates);
    const brought = new Map<string, Module>();
    const visit = (module: Module | undefined): void => {
      if (!module || !pending.delete(module)) return;
      const obstacle = forced.get(module) ?? this.#obstacleTo(module);
      if (obstacle) {
        kept.set(module, obstacle);
        return;
      }
      const source = sourceOf(module);
      visit(source);
      const passedOn = source && conversions.get(source);
      const conversion = this.#convert(module, passedOn?.kind === 'name' ? passedOn.name : undefined);
      const harmful = this.#harmfulStars(module, conversion, brought);
      const stuck = harmful.find(({ from }) => from.frozen !== undefined || !this.#stars.isListable(module));
      if (stuck) {
        kept.set(module, {
          code: 'star-export',
          message: `The \`export *\` in ${this.#modules.project.nameOf(stuck.from.path)} would pass the new name on, and cannot be made a list.`,
        });
        return;
      }
      conversions.set(module, conversion);
      for (const link of harmful) listed.set(link, this.#stars.passedBy(link));
    };
    for (const module of this.#candidates) visit(module);
    return { conversions, kept, listed };
  }
}
