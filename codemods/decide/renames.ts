// Decides which folders get which "type", and so which files must change their extension.

import fs from 'node:fs';
import path from 'node:path';

import { groupBy, memoize } from '../../src/core/collections.js';
import { foldersUpFrom, isWithin, withExtension } from '../../src/core/project/paths.js';
import { capitalize } from '../../src/core/syntax/identifiers.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Constraint } from '../analyze/constraints.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import type { Module } from '../read/module.js';

import { followsPackageType, whyPackageIsKept } from './typescript-packages.js';

export type FolderType = 'module' | 'commonjs';

export interface RenamePlan {
  renames: Map<Module, string>;
  /** The renamed files that leave an ES module under their old name. */
  forwarded: Module[];
  /** The "type" to set in each folder's package.json, which may have to be made. */
  types: Map<string, FolderType>;
  /** Modules that would need a new extension and cannot have one. */
  stuck: Map<Module, Reason>;
  /** The packages whose TypeScript has to stay as a whole. With any, the analysis has to be made again. */
  keptPackages: Constraint[];
}

/** Whether "type" is nothing to the file, because Node never runs it. */
export function isNeverRun({ constraints, usersOf }: Analysis, module: Module): boolean {
  const { isRun, externalConsumer, mustNotEdit, isPublic } = constraints.of(module);
  const isBroken =
    module.obstacles[0]?.code === 'syntax-error' && !/\brequire\s*\(|\bexports\b/.test(module.syntax.text);
  const isLoaded = usersOf(module).length > 0 || externalConsumer !== undefined || isPublic;
  return (
    !isLoaded &&
    (isBroken || (module.format === 'plain' && mustNotEdit && !isRun && !module.syntax.bindings.free.has('define')))
  );
}

function canBeForwarded({ constraints, cycleGroupOf }: Analysis, module: Module): boolean {
  const { nameLimits, keptAsIs, isOutOfScope, isRun } = constraints.of(module);
  const newPath = withExtension(module.path, '.cjs');
  return (
    !keptAsIs &&
    !isOutOfScope &&
    !isRun &&
    !module.loader.readsParent &&
    !cycleGroupOf(module) &&
    !fs.existsSync(newPath) &&
    !constraints.lacks(module, 'moduleExportsAlias') &&
    !constraints.lacks(module, 'stringExports') &&
    nameLimits.every(({ mayForward, unless }) => (mayForward ? !unless?.(newPath) : unless?.(newPath)))
  );
}

class PackageRenames {
  readonly #analysis: Analysis;
  readonly #owner: Package;
  readonly #converted: Module[];
  readonly #commonJs: Module[];
  readonly #modules: Module[];

  /** Its TypeScript is converted, which takes "type": "module". */
  readonly #needsType: boolean;

  constructor(analysis: Analysis, owner: Package, files: Module[], converted: ReadonlySet<Module>, needsType: boolean) {
    const isConverted = (module: Module): boolean => converted.has(module);
    this.#needsType = needsType;
    this.#analysis = analysis;
    this.#owner = owner;
    this.#converted = files.filter(isConverted);
    this.#modules = files.filter((module) => isConverted(module) || module.format === 'module');
    this.#commonJs = files.filter(
      (module) => !isConverted(module) && module.format !== 'module' && !isNeverRun(analysis, module),
    );
  }

  #whyFixed(module: Module, extension: string): string | undefined {
    const { constraints } = this.#analysis;
    const runtime = extension === '.mjs' ? constraints.lacks(module, 'mjsFiles') : undefined;
    if (fs.existsSync(withExtension(module.path, extension))) return `A ${extension} file of that name exists.`;
    if (runtime) return `${capitalize(runtime.name)} does not compile .mjs files.`;
    // Converted TypeScript needs the package's "type", so what is left out of the migration makes way.
    const isLeftAlone = constraints.of(module).isOutOfScope && !this.#needsType;
    return (
      constraints.whyNotRenamed(module, extension) ??
      (isLeftAlone || module.format === 'mixed' ? 'It is no part of this migration.' : undefined)
    );
  }

  /** The kept files that make way for a forwarder, since their names would keep a greater number of their neighbours. */
  readonly #forwarded = memoize((): Module[] => {
    const folderOf = (module: Module): string => path.dirname(module.path);
    const pinned = this.#commonJs.filter((module) => this.#whyFixed(module, '.cjs') !== undefined);
    return [...groupBy(pinned, folderOf)].flatMap(([folder, members]) => {
      if (!members.every((module) => canBeForwarded(this.#analysis, module))) return [];
      // Where the folder can have no "type" of its own, the whole package goes without.
      const isClosed = this.#analysis.constraints.closedFolders.has(folder);
      const held = this.#converted.filter(
        (each) => (isClosed || folderOf(each) === folder) && this.#whyFixed(each, '.mjs'),
      );
      return held.length > members.length ? members : [];
    });
  });

  #isPinned(module: Module): boolean {
    return this.#whyFixed(module, '.cjs') !== undefined && !this.#forwarded(undefined).includes(module);
  }

  /** A package.json of its own would cut a folder off from the package's `imports` and its own name. */
  #needsPackageScope(module: Module): boolean {
    const { name, exports } = this.#owner.manifest;
    const isSelf = (specifier: string): boolean =>
      exports !== undefined && typeof name === 'string' && `${specifier}/`.startsWith(`${name}/`);
    return [...module.requires, ...module.imports].some(
      ({ specifier }) => specifier.startsWith('#') || isSelf(specifier),
    );
  }

  /** Undefined where the package's "type" has to stay as it is throughout. */
  #chooseTypes(): Map<string, FolderType> | undefined {
    const { project, constraints } = this.#analysis;
    const root = this.#owner.folder;
    const mustStay =
      !project.isSelected(root) || !project.converts('commonjs') || constraints.commonJsBuilds.has(this.#owner);
    if ((mustStay && !this.#needsType) || this.#owner.isMarker) return undefined;
    const pinned = this.#commonJs.filter((module) => this.#isPinned(module));
    // A bundler reads either format as long as no "type" forbids it.
    const isOnlyBundled = (module: Module): boolean =>
      !constraints.runsInNode(module) && constraints.has(module, 'bundles');
    if (pinned.some((module) => isOnlyBundled(module) || module.format === 'mixed')) return undefined;

    const foldersOf = (module: Module): string[] =>
      [...foldersUpFrom(path.dirname(module.path))].filter((folder) => isWithin(root, folder));
    const takesNewFile = (folder: string): boolean =>
      folder === root ||
      (!constraints.closedFolders.has(folder) &&
        !project.isIgnored(path.join(folder, 'package.json')) &&
        !project.isExcluded(path.join(folder, 'package.json')));
    const holdsModules = new Set(this.#modules.flatMap(foldersOf));
    const wanted = new Map<string, FolderType>(this.#modules.map((module) => [path.dirname(module.path), 'module']));
    for (const folder of [root, ...constraints.deployedFolders])
      if (folder === root || holdsModules.has(folder)) wanted.set(folder, 'module');
    for (const module of pinned) {
      const folders = foldersOf(module);
      // One package.json, as high as it disturbs no module, serves a whole tree of fixtures.
      const top = folders.findLast((folder) => !holdsModules.has(folder) && folder !== root);
      const from = top === undefined ? 0 : folders.indexOf(top);
      const home = folders.findIndex(
        (folder, index) =>
          index >= from &&
          (takesNewFile(folder) || (project.isExcluded(module.path) && !constraints.closedFolders.has(folder))),
      );
      for (const folder of folders.slice(0, home + 1)) wanted.set(folder, 'commonjs');
    }

    for (const output of [...constraints.outputFolders].filter(
      (folder) => project.packageOf(path.join(folder, '_')) === this.#owner && !constraints.isBuilt(folder),
    )) {
      const folders = [...foldersUpFrom(output)];
      const home = folders.findIndex((folder) => fs.existsSync(folder) && takesNewFile(folder));
      for (const folder of folders.slice(0, home + 1)) if (fs.existsSync(folder)) wanted.set(folder, 'commonjs');
    }

    const types = new Map<string, FolderType>();
    for (const [folder, type] of [...wanted].sort(([a], [b]) => a.length - b.length)) {
      const inherited = folder === root ? 'commonjs' : typeIn(types, path.dirname(folder));
      const isDeployed = type === 'module' && constraints.deployedFolders.has(folder);
      if ((type !== inherited || isDeployed) && (type === 'commonjs' || takesNewFile(folder))) types.set(folder, type);
    }
    const isCutOff = (module: Module): boolean =>
      foldersOf(module).some((folder) => folder !== root && types.has(folder)) && this.#needsPackageScope(module);
    const losesItsFormat = (module: Module): boolean =>
      module.format === 'module' &&
      foldersOf(module).some((folder) => types.has(folder)) &&
      typeIn(types, path.dirname(module.path)) === 'commonjs';
    return [...this.#modules, ...this.#commonJs].some((module) => isCutOff(module) || losesItsFormat(module))
      ? undefined
      : types;
  }

  addTo(paths: RenamePlan): void {
    const wantsType = this.#needsType || this.#analysis.constraints.needingType.has(this.#owner);
    if (this.#converted.length === 0 && !wantsType) return;
    const isModuleAlready = this.#owner.manifest.type === 'module';
    const types = isModuleAlready
      ? new Map<string, FolderType>([[this.#owner.folder, 'module']])
      : (this.#chooseTypes() ?? new Map<string, FolderType>());
    if (this.#needsType && types.get(this.#owner.folder) !== 'module') {
      const pinned = this.#commonJs.filter((module) => this.#isPinned(module));
      const [nearest] = pinned.sort((a, b) => a.path.split(path.sep).length - b.path.split(path.sep).length);
      const reason = reasonAt(
        'fixed-name',
        undefined,
        'It has to stay CommonJS under this name, which rules out "type": "module".',
      );
      paths.keptPackages.push({
        kind: 'keep-package',
        on: this.#owner,
        reason: { ...reason, file: nearest?.path ?? path.join(this.#owner.folder, 'package.json') },
      });
    }
    if (!isModuleAlready) for (const [folder, type] of types) paths.types.set(folder, type);
    for (const module of this.#commonJs) {
      if (module.format === 'mixed' || this.#isPinned(module) || typeIn(types, path.dirname(module.path)) !== 'module')
        continue;
      paths.renames.set(module, withExtension(module.path, '.cjs'));
      if (this.#forwarded(undefined).includes(module)) paths.forwarded.push(module);
    }
    for (const module of this.#converted) {
      const isUntyped = types.size === 0 && this.#owner.manifest.type === undefined;
      const { constraints } = this.#analysis;
      const takesModules =
        !constraints.has(module, 'needsMjs') &&
        (typeIn(types, path.dirname(module.path)) === 'module' || (isUntyped && !constraints.runsInNode(module)));
      if (takesModules && !module.path.endsWith('.cjs')) continue;
      const extension = takesModules ? '.js' : '.mjs';
      const why = this.#whyFixed(module, extension);
      if (why === undefined) paths.renames.set(module, withExtension(module.path, extension));
      else
        paths.stuck.set(
          module,
          reasonAt(
            'fixed-name',
            undefined,
            `To be an ES module where it is, it would have to end in ${extension}. ${why}`,
          ),
        );
    }
  }
}

export function typeIn(types: Map<string, FolderType>, folder: string): FolderType {
  for (const each of foldersUpFrom(folder)) {
    const type = types.get(each);
    if (type) return type;
  }
  return 'commonjs';
}

export function planRenames(
  analysis: Analysis,
  converted: ReadonlySet<Module>,
  kept: ReadonlyMap<Module, Reason>,
): RenamePlan {
  const { constraints, project, modules, scripts } = analysis;
  const paths: RenamePlan = { renames: new Map(), forwarded: [], types: new Map(), stuck: new Map(), keptPackages: [] };
  const needType = new Set<Package>();
  const sources = [...modules.values()].filter((module) => followsPackageType(analysis, module));
  for (const [owner, members] of groupBy(sources, (module) => module.package)) {
    if (constraints.keptPackages.has(owner)) continue;
    const reason = whyPackageIsKept(analysis, members, kept);
    if (reason) paths.keptPackages.push({ kind: 'keep-package', on: owner, reason });
    else needType.add(owner);
    for (const module of members.filter((each) => kept.has(each) && !constraints.ignoresPackageType(each)))
      paths.renames.set(module, withExtension(module.path, '.cts'));
  }
  const followsType = (module: Module): boolean =>
    !constraints.ignoresPackageType(module) &&
    !constraints.isBuilt(module.path) &&
    (/^(?:\.js)?$/.test(path.extname(module.path)) || (module.path.endsWith('.cjs') && converted.has(module)));
  const byScope = groupBy(scripts.filter(followsType), (module) => project.scopeOf(module.path));
  for (const owner of new Set([...byScope.keys(), ...needType]))
    new PackageRenames(analysis, owner, byScope.get(owner) ?? [], converted, needType.has(owner)).addTo(paths);
  return paths;
}
