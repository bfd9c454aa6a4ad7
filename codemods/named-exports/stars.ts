// Follows names through `export *`. It skips a default but re-exports a name, which must not add to an API or clash.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../src/core/collections.js';
import { importedName, moduleName } from '../../src/core/syntax/module-name.js';

import { variableBehind } from './forms.js';
import type { Link, EsModule, EsModules } from './modules.js';

/** The declaration behind an export. */
export interface ExportOrigin {
  module: EsModule;
  local: string;
}

export interface PassedName {
  name: string;
  isType: boolean;
}

const isStar = ({ node }: Link): boolean => node.type === T.ExportAllDeclaration && !node.exported;

/** Whether `origins` is not empty, and each of them is `origin`. */
export function areAll(origins: ExportOrigin[], origin: ExportOrigin | undefined): boolean {
  return (
    origins.length > 0 && origins.every(({ module, local }) => module === origin?.module && local === origin.local)
  );
}

export class Stars {
  readonly #modules: EsModules;

  constructor(modules: EsModules) {
    this.#modules = modules;
  }

  /** The `export *` statements that name a module. */
  to(module: EsModule): Link[] {
    return this.#modules.linksTo(module).filter(isStar);
  }

  readonly #below = memoize((module: EsModule) =>
    reachable([module], ({ links }) => links.filter(isStar).flatMap(({ target }) => target ?? [])),
  );

  /** Whether all that it passes on comes from the project, and so can be listed. */
  isListable(module: EsModule): boolean {
    return [...this.#below(module)].every(({ links }) => links.filter(isStar).every(({ target }) => target));
  }

  readonly namesOf = memoize(
    (module: EsModule) =>
      new Set([...this.#below(module)].flatMap(({ names }) => names).filter((name) => name !== 'default')),
  );

  /** The declarations that a name of a module leads to, as the project stands. More than one makes it ambiguous. */
  originsOf(module: EsModule, name: string, seen = new Set<string>()): ExportOrigin[] {
    const key = `${module.path}:${name}`;
    if (seen.has(key)) return [];
    seen.add(key);
    if (!module.names.includes(name)) {
      const passing = module.links
        .filter(isStar)
        .flatMap(({ target }) => (target && this.namesOf(target).has(name) ? [target] : []));
      return passing.flatMap((target) => this.originsOf(target, name, seen));
    }
    const specifier = module.syntax.all(T.ExportSpecifier).find(({ exported }) => moduleName(exported) === name);
    const variable =
      name === 'default' ? variableBehind(module) : specifier && module.syntax.bindings.variableOf(specifier.local);
    if (variable) return this.originsOfVariable(module, variable, seen);
    const { target } = module.links.find(({ node }) => node === specifier?.parent) ?? {};
    return target && specifier ? this.originsOf(target, moduleName(specifier.local), seen) : [{ module, local: name }];
  }

  /** The declarations that a top-level variable leads to, if it is an import from the project, and else its own. */
  originsOfVariable(module: EsModule, { name, defs }: Variable, seen?: Set<string>): ExportOrigin[] {
    const node = defs[0]?.node;
    const isImported = node?.type === T.ImportSpecifier || node?.type === T.ImportDefaultSpecifier;
    const theirs = isImported ? importedName(node) : undefined;
    const { target } = module.links.find((link) => link.node === node?.parent) ?? {};
    return target && theirs !== undefined ? this.originsOf(target, theirs, seen) : [{ module, local: name }];
  }

  /** The barrels that a name reaches through one `export *`. One that exports the name itself stops it. */
  reachedBy(link: Link, name: string): EsModule[] {
    const open = (barrels: EsModule[]): EsModule[] => barrels.filter(({ names }) => !names.includes(name));
    return [...reachable(open([link.from]), (barrel) => open(this.to(barrel).map(({ from }) => from)))];
  }

  /** What one `export *` passes on today. */
  passedBy({ from, target }: Link): PassedName[] {
    return [...(target ? this.namesOf(target) : [])].flatMap((name) => {
      const origins = from.names.includes(name) ? [] : this.originsOf(from, name);
      const [origin] = origins;
      return origin && areAll(origins, origin)
        ? [{ name, isType: origin.module.syntax.bindings.top.set.get(origin.local)?.isValueVariable === false }]
        : [];
    });
  }
}
