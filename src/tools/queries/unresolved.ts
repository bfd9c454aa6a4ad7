import { builtinModules, isBuiltin } from 'node:module';
import path from 'node:path';

import { dependencyNames, dependsOn, isJsonObject, type Json } from '../../core/packages/manifest.js';
import { entryFiles, hasExportsMap } from '../../core/packages/package-maps.js';
import type { Package } from '../../core/packages/packages.js';
import { isInstalled, isTypeScript } from '../../core/project/file-kinds.js';
import type { ProjectFiles } from '../../core/project/project-files.js';
import { correctCase, likelySpecifier } from '../../core/resolution/misspelling.js';
import { isRelative, isUrl, splitPackageSpecifier } from '../../core/resolution/specifier.js';
import { closest } from '../../core/text/closest.js';
import { aliasTargets, matchingAliases } from '../../core/typescript/tsconfig.js';

import { hasBuildTool, packagesAround } from './tooling.js';
import { isProvided, mayBeVirtual } from './virtual-modules.js';

export interface Unresolved {
  problem:
    | 'noFile'
    | 'wrongCase'
    | 'noPackage'
    | 'notInstalled'
    | 'notExported'
    | 'notMapped'
    | 'onlyForRequire'
    | 'noBuiltin';
  /** The specifier that was probably meant. */
  likely?: string;
}

/** Written by SvelteKit and React Router when they first run. */
const GENERATED_TYPES = /^\.\/(?:\$types|\+types\/)/;
/** These need the `node:` prefix, and the Node that runs the linter may not list them. */
const PREFIXED_BUILTINS = ['sea', 'sqlite', 'test', 'test/reporters', 'quic'];

function keysIn(map: Json | undefined): string[] {
  if (Array.isArray(map)) return map.flatMap(keysIn);
  return isJsonObject(map) ? Object.entries(map).flatMap(([key, value]) => [key, ...keysIn(value)]) : [];
}

/** A newer Node may have a builtin that this one lacks, so only a near miss is taken for a mistake. */
function checkBuiltin(request: string): Unresolved | undefined {
  const name = request.slice('node:'.length);
  if (isBuiltin(request) || PREFIXED_BUILTINS.includes(name)) return undefined;
  const likely = closest(name, [...builtinModules, ...PREFIXED_BUILTINS]);
  return likely === undefined ? undefined : { problem: 'noBuiltin', likely: `node:${likely}` };
}

/** The paths that a specifier stands for, where it says them outright. */
function placesOf(layout: ProjectFiles, importer: string, request: string): string[] {
  if (isRelative(request)) return [path.resolve(importer, '..', request)];
  const substitutes = layout.substitutesFor(importer, request);
  if (substitutes) return substitutes.filter((substitute) => path.isAbsolute(substitute));
  const { name, subpath } = splitPackageSpecifier(request) ?? {};
  const owner = name !== undefined && subpath ? layout.packages.named(importer, name) : undefined;
  const inPackage = owner && !hasExportsMap(owner) ? [path.join(owner.folder, subpath ?? '')] : [];
  return [...aliasTargets(layout.tsconfigOf(importer), request), ...inPackage];
}

/** Whether a build will write the file, or a bundler find it under an extension or platform suffix of its own. */
function mayAppear(layout: ProjectFiles, importer: string, place: string): boolean {
  const [folder, name] = [path.dirname(place), path.basename(place)];
  const owner = layout.packages.enclosing(place);
  if (owner && layout.sourcesOf(place, owner.folder).some((source) => layout.fileAt(source))) return true;

  const hasVariant = (holder: string, stem: string): boolean =>
    [...(layout.disk.list(holder)?.keys() ?? [])].some(
      (other) => other.startsWith(`${stem}.`) && !/\.(?:test|spec|stories)\./.test(other),
    );
  const isFlexible = hasBuildTool(layout, importer) || layout.tsconfigOf(importer)?.moduleSuffixes !== undefined;
  return isFlexible && (hasVariant(folder, name) || hasVariant(place, 'index'));
}

function checkPlaces(
  layout: ProjectFiles,
  importer: string,
  request: string,
  places: string[],
): Unresolved | undefined {
  if (places.some((place) => mayAppear(layout, importer, place))) return undefined;
  const [likely] = places.flatMap((place) => likelySpecifier(layout, importer, request, place) ?? []);
  return { problem: 'noFile', likely };
}

/** `entry` is a subpath of the package, or one of its `#imports`. */
function checkEntry(
  layout: ProjectFiles,
  importer: string,
  request: string,
  owner: Package,
  entry: string,
): Unresolved | undefined {
  const isImport = entry.startsWith('#');
  const keys = keysIn(isImport ? owner.manifest.imports : owner.manifest.exports);
  // Any condition may be one that the project's tools set.
  const targets = [undefined, ...new Set(keys.filter((key) => !/^[.#]/.test(key)))].flatMap((condition) =>
    entryFiles(owner, entry, condition === undefined ? [] : [condition]),
  );
  if (targets.length > 0) {
    const isUnbuilt = (target: string): boolean =>
      !isInstalled(target) && !isImport && !layout.disk.list(path.dirname(target));
    return targets.some((target) => layout.fileAt(target) !== undefined || isUnbuilt(target))
      ? undefined
      : checkPlaces(layout, importer, request, targets);
  }
  // An `#import` may also stand for a package or a builtin.
  if (isImport && keys.includes(entry)) return undefined;

  const name = request.slice(0, request.length - entry.length).replace(/\/$/, '');
  const offered = keys.filter((key) => /^[.#][^*]*$/.test(key)).map((key) => (isImport ? key : name + key.slice(1)));
  const respellings = [request.replace(/(?:\/index)?\.\w+$/, ''), `${request}.js`];
  const likely =
    respellings.find((other) => layout.resolve(importer, other) !== undefined) ?? closest(request, offered);
  return { problem: isImport ? 'notMapped' : 'notExported', likely };
}

function checkMissingPackage(
  layout: ProjectFiles,
  importer: string,
  request: string,
  name: string,
): Unresolved | undefined {
  const owners = packagesAround(layout, path.dirname(importer));
  if (owners.some(({ manifest }) => dependsOn(manifest, name))) {
    const usesPlugAndPlay = owners.some(({ folder }) => layout.disk.list(folder)?.has('.pnp.cjs'));
    const isOptional = owners.some(({ manifest }) =>
      keysIn([manifest.optionalDependencies ?? null, manifest.peerDependenciesMeta ?? null]).includes(name),
    );
    return usesPlugAndPlay || isOptional ? undefined : { problem: 'notInstalled' };
  }
  const known = [...builtinModules, ...owners.flatMap(({ manifest }) => dependencyNames(manifest))];
  const near = closest(name, known);
  const asPath = request.includes('\\') ? request.replaceAll('\\', '/') : `./${request}`;
  const isFile = ![undefined, importer].includes(layout.resolve(importer, asPath));
  return { problem: 'noPackage', likely: isFile ? asPath : near && near + request.slice(name.length) };
}

function checkBare(layout: ProjectFiles, importer: string, request: string, places: string[]): Unresolved | undefined {
  const substitutes = layout.substitutesFor(importer, request);
  if (substitutes) return places.length > 0 ? checkPlaces(layout, importer, request, places) : undefined;
  if (layout.mappedNearby(importer, request) !== undefined || layout.resolveToSource(importer, request))
    return undefined;

  if (isProvided(layout, importer, request)) return undefined;

  const { name = request, subpath = '' } = splitPackageSpecifier(request) ?? {};
  const owner = request.startsWith('#') ? layout.packages.enclosing(importer) : layout.packages.named(importer, name);
  // Types with no package behind them describe what a host provides, as `vscode` is.
  const mayBeTyped = isTypeScript(importer) || !owner;
  if (mayBeTyped && layout.resolveAs('types', importer, request) !== undefined) return undefined;
  if (layout.resolveAs('browser', importer, request) !== undefined) return undefined;

  if (matchingAliases(layout.tsconfigOf(importer), request).some((alias) => !alias.startsWith('*'))) {
    // Frameworks point aliases into folders like `.nuxt`, which they write when they first run.
    const isGenerated = places.some((place) => /(?:^|[/\\])\.\w/.test(path.relative(path.dirname(importer), place)));
    if (!owner || request.startsWith('#'))
      return isGenerated ? undefined : checkPlaces(layout, importer, request, places);
  }
  if (owner && !request.startsWith('#')) {
    if (hasExportsMap(owner)) return checkEntry(layout, importer, request, owner, subpath);
    if (subpath !== '') return checkPlaces(layout, importer, request, places);
    return hasBuildTool(layout, importer) ? undefined : checkEntry(layout, importer, request, owner, subpath);
  }
  if (mayBeVirtual(layout, importer, request)) return undefined;
  return owner
    ? checkEntry(layout, importer, request, owner, request)
    : checkMissingPackage(layout, importer, request, name);
}

/** Whether a package offers a specifier to `require` alone. A bundler may not mind, but Node's `import` does. */
export function isOnlyForRequire(layout: ProjectFiles, importer: string, request: string): boolean {
  const name = splitPackageSpecifier(request)?.name;
  const file = name === undefined ? undefined : layout.resolve(importer, request);
  if (name === undefined || file === undefined || !isInstalled(file) || layout.substitutesFor(importer, request))
    return false;
  const owner = layout.packages.named(importer, name);
  if (!owner || !hasExportsMap(owner) || layout.resolveAs('import', importer, request) !== undefined) return false;
  return layout.resolveAs('require', importer, request) !== undefined;
}

/** What is wrong with a specifier, which has no query. Undefined if it resolves, or if a tool may supply it. */
export function findUnresolved(layout: ProjectFiles, importer: string, request: string): Unresolved | undefined {
  if (request.startsWith('node:')) return checkBuiltin(request);
  // A leading slash starts at a server's root, and `!` runs a webpack loader.
  if (isUrl(request) || isBuiltin(request) || /^[/\0]|!/.test(request)) return undefined;

  const places = placesOf(layout, importer, request);
  const isFound = layout.resolve(importer, request) !== undefined;
  // Of several places, a found file is in only one, and a near miss in another would mean nothing.
  for (const place of isFound && places.length > 1 ? [] : places) {
    const likely = correctCase(layout, importer, request, place);
    if (likely !== undefined) return { problem: 'wrongCase', likely };
  }
  if (isFound || GENERATED_TYPES.test(request)) return undefined;
  return isRelative(request)
    ? checkPlaces(layout, importer, request, places)
    : checkBare(layout, importer, request, places);
}
