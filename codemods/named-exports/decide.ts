// Chooses, for each default export, the names that it becomes or the reason that it stays.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../src/core/collections.js';
import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { declaredValueOf } from '../../src/core/syntax/find-variable.js';
import { positionAt } from '../../src/core/text/lines.js';
import { needsDefaultExport } from '../../src/tools/queries/default-export-files.js';
import { isPublished } from '../project/discover.js';
import { isTestPath } from '../project/file-roles.js';
import type { ObjectMember } from '../rewrite/spread-object.js';

import { findEntries } from './entries.js';
import type { Obstacle } from './external/external-use.js';
import { findObstacles } from './external/find-obstacles.js';
import { type ObjectOfExports, objectOfExports, isNeverReassigned, usesReceiver, variableBehind } from './forms.js';
import { type Link, type EsModule, type EsModules, reExportedBy } from './modules.js';
import { chooseName } from './naming.js';
import { areAll, type ExportOrigin, type PassedName, Stars } from './stars.js';
import { findUses, type DefaultUse } from './uses.js';

/** `isExported` means that the module already exports the value under that name. */
export type DefaultConversion = { uses: DefaultUse[] } & (
  { kind: 'name'; name: string; isExported: boolean } | { kind: 'members'; exported: ObjectOfExports }
);

export interface NamingDecisions {
  conversions: Map<EsModule, DefaultConversion>;
  kept: Map<EsModule, Obstacle>;
  /** Each `export *` that has to list its names, so as not to pass on a new one. */
  listed: Map<Link, PassedName[]>;
}

export function namesOf(conversion: DefaultConversion): string[] {
  return conversion.kind === 'name' ? [conversion.name] : conversion.exported.members.map(({ name }) => name);
}

/** The module whose default this module re-exports as its own default. */
function sourceOf(module: EsModule): EsModule | undefined {
  const imported = variableBehind(module)?.defs[0]?.node;
  if (imported?.type !== T.ImportDefaultSpecifier) return reExportedBy(module);
  return module.links.find((link) => link.node === imported.parent)?.target;
}

/** Whether a member works as a separate export: it is never reassigned, and does not use `this`. */
function isDetachable({ module, local }: ExportOrigin): boolean {
  const variable = module.syntax.bindings.top.set.get(local);
  const { defaultExport: node } = module;
  if (variable) return isNeverReassigned(variable) && !usesReceiver(module, declaredValueOf(variable));
  return local !== 'default' || node?.type !== T.ExportDefaultDeclaration || !usesReceiver(module, node.declaration);
}

export class NamingDecider {
  readonly #modules: EsModules;
  readonly #entries: Set<EsModule>;
  readonly #externalUses: Map<EsModule, Obstacle>;
  readonly #stars: Stars;
  readonly #candidates: EsModule[];
  /** The modules by the name of their default's variable. A name that many share, such as `router`, is not used. */
  readonly #byOwnName = new Map<string | undefined, EsModule[]>();
  readonly #namedInComments: Set<EsModule | undefined>;

  constructor(modules: EsModules) {
    const { project, projectFiles, all } = modules;
    this.#modules = modules;
    this.#entries = findEntries(modules);
    this.#externalUses = findObstacles(modules);
    this.#stars = new Stars(modules);
    this.#candidates = all.filter(
      ({ path: file, defaultExport }) =>
        defaultExport &&
        project.isSelected(file) &&
        !isDeclarationFile(file) &&
        !needsDefaultExport(projectFiles, file),
    );
    for (const module of this.#candidates) {
      const variable = variableBehind(module);
      if (variable?.defs[0]?.node.type === T.VariableDeclarator) appendTo(this.#byOwnName, variable.name, module);
    }
    this.#namedInComments = new Set(all.flatMap(({ commentLinks }) => commentLinks.map(({ target }) => target)));
  }

  readonly #usesOf = memoize((module: EsModule) => findUses(this.#modules, module, (each) => this.#entries.has(each)));

  #obstacleTo(module: EsModule): Obstacle | undefined {
    const { project } = this.#modules;
    if (module.readOnly) return module.readOnly;
    if (
      this.#entries.has(module) ||
      (isPublished(project.packageOf(module.path)) && module.names.includes('module.exports'))
    ) {
      return {
        code: 'public-default',
        message: 'It is an entry point of its package, whose users import the default.',
      };
    }
    if (this.#externalUses.has(module)) return this.#externalUses.get(module);
    const uses = this.#usesOf(module);
    const placeOf = ({ user, node }: DefaultUse): string =>
      `${project.nameOf(user.path)}:${positionAt(user.syntax.text, node.range[0]).line}`;
    const escape = uses.find(({ kind }) => kind === 'escape');
    if (escape)
      return {
        code: 'namespace-escapes',
        message: `${placeOf(escape)} passes the whole module on, to code that may read its default.`,
      };
    const readOnly = [...uses.map(({ user }) => user), this.#modules.declarationsOf(module)].find(
      (user) => user?.readOnly,
    );
    return (
      readOnly && {
        code: 'unread-importer',
        message: `${project.nameOf(readOnly.path)} uses it, and must not be edited. ${readOnly.readOnly?.message ?? ''}`,
      }
    );
  }

  /** Its own uses, and those of the barrels that pass it on as their default. */
  #usesThroughBarrels(module: EsModule, seen = new Set([module])): DefaultUse[] {
    return this.#usesOf(module).flatMap((use) =>
      use.name === 'default' && !seen.has(use.user) ? this.#usesThroughBarrels(use.user, seen.add(use.user)) : [use],
    );
  }

  #convert(module: EsModule, passedOn: string | undefined): DefaultConversion {
    const uses = this.#usesOf(module);
    const declarations = this.#modules.declarationsOf(module);
    const taken = this.#stars.namesOf(module);
    const exported = declarations || this.#namedInComments.has(module) ? undefined : objectOfExports(module, uses);
    const canStandAlone = ({ name, variable }: ObjectMember): boolean =>
      (module.names.includes(name) || !taken.has(name)) &&
      (variable ? this.#stars.originsOfVariable(module, variable) : []).every(isDetachable);
    if (exported?.members.every(canStandAlone)) return { kind: 'members', exported, uses };

    const [origin] = this.#stars.originsOf(module, 'default');
    const isExported = (name: string): boolean => areAll(this.#stars.originsOf(module, name), origin);
    const isTaken = (name: string): boolean =>
      !isExported(name) && (taken.has(name) || (declarations?.names.includes(name) ?? false));
    const name = chooseName(
      module,
      this.#usesThroughBarrels(module),
      passedOn,
      isTaken,
      (each) => (this.#byOwnName.get(each)?.length ?? 0) > 2,
    );
    return { kind: 'name', name, isExported: isExported(name), uses };
  }

  /** Whether a barrel must not gain exports, since it is an entry point or its namespace may be enumerated. */
  readonly #hasFixedExports = memoize((barrel: EsModule): boolean => {
    const { project } = this.#modules;
    const isOutside = ({ from }: Link): boolean =>
      !project.isSelected(from.path) || isTestPath(project.nameOf(from.path));
    return (
      this.#entries.has(barrel) ||
      this.#modules.linksTo(barrel).every(isOutside) ||
      this.#usesOf(barrel).some(({ kind }) => kind === 'escape')
    );
  });

  /** The `export *` statements that would make a new name clash or public. `gained` has each barrel's new names. */
  #harmfulStars(module: EsModule, conversion: DefaultConversion, gained: Map<string, EsModule>): Link[] {
    const [origin] = this.#stars.originsOf(module, 'default');
    const declarer = origin?.module ?? module;
    const added = namesOf(conversion).filter((name) => !this.#stars.namesOf(module).has(name));
    return this.#stars.to(module).filter((link) => {
      const additions = added.flatMap((name) =>
        this.#stars.reachedBy(link, name).map((barrel) => ({ name, barrel, key: `${barrel.path}:${name}` })),
      );
      const isHarmful = additions.some(({ name, barrel, key }) => {
        if (this.#stars.namesOf(barrel).has(name))
          return conversion.kind === 'members' || !areAll(this.#stars.originsOf(barrel, name), origin);
        return this.#hasFixedExports(barrel) || (gained.get(key) ?? declarer) !== declarer;
      });
      for (const { key } of isHarmful ? [] : additions) gained.set(key, declarer);
      return isHarmful;
    });
  }

  /** `forced` has the defaults that failed in an earlier attempt, and so stay. */
  decide(forced: ReadonlyMap<EsModule, Obstacle>): NamingDecisions {
    const { conversions, kept, listed }: NamingDecisions = {
      conversions: new Map(),
      kept: new Map(),
      listed: new Map(),
    };
    const pending = new Set(this.#candidates);
    const gained = new Map<string, EsModule>();
    const visit = (module: EsModule | undefined): void => {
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
      const harmful = this.#harmfulStars(module, conversion, gained);
      const blocked = harmful.find(({ from }) => from.readOnly !== undefined || !this.#stars.isListable(module));
      if (blocked) {
        kept.set(module, {
          code: 'star-export',
          message: `The \`export *\` in ${this.#modules.project.nameOf(blocked.from.path)} would re-export the new name, and cannot be replaced with a list of names.`,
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
