// The modules that other packages, or a host, load.
import path from 'node:path';

import picomatch from 'picomatch';

import { isJsonObject } from '../../src/core/packages/manifest.js';
import { sourcesOfOutput } from '../../src/core/typescript/tsconfig.js';
import { isPublished, type Package } from '../project/discover.js';
import { entryPathsOf } from '../project/entry-points.js';
import { isScriptPath, isTestPath } from '../project/file-roles.js';
import { readText, relativePath, toPosix } from '../project/paths.js';

import type { Module, Modules } from './modules.js';

export const stemOf = (file: string): string => toPosix(file).replace(/(?:\.d)?\.[cm]?[jt]sx?$/, '');

/** Where a place in a build comes from: by the tsconfig, or by the usual layout. */
function sourceStemsOf({ layout, byPath }: Modules, { folder }: Package, place: string): string[] {
  const tsconfig = layout.tsconfigOf(path.join(folder, 'src', 'index.ts'));
  const name = relativePath(folder, place);
  const inside = name.replace(/^(?:dist|build|lib|out|es|esm|cjs)\/(?:(?:es|esm|cjs|mjs|types)\/)?/, '');
  return [
    place,
    ...sourcesOfOutput(tsconfig, place),
    ...(inside === name && byPath.has(place) ? [] : [path.join(folder, 'src', inside)]),
  ].map(stemOf);
}

/** The files that a package's README tells its users to import. */
function documentedPlaces({ project }: Modules, { folder, manifest: { name } }: Package): string[] {
  const readme = project.files
    .filter((file) => path.dirname(file) === folder && /^readme/i.test(path.basename(file)))
    .map(readText)
    .join('\n');
  return [...readme.matchAll(/\bfrom\s*['"]([^'"\n]+)['"]/g)].flatMap(([, specifier = '']) =>
    typeof name === 'string' && specifier.startsWith(`${name}/`)
      ? [path.join(folder, specifier.slice(name.length))]
      : [],
  );
}

function entriesOf(modules: Modules, owner: Package, own: Module[]): Module[] {
  const { exports, main } = owner.manifest;
  // All the users of a private workspace package are in sight.
  const isUsedInWorkspace = own.some((module) =>
    modules.linksTo(module).some(({ from }) => modules.project.packageOf(from.path) !== owner),
  );
  if (isUsedInWorkspace && !isPublished(owner)) return [];

  // `"./src/*": "./src/*"` opens a folder, as having no map does, and says nothing of what in it is the API.
  const opened = Object.entries(isJsonObject(exports) ? exports : {}).flatMap(([key, value]) =>
    key === value && key.endsWith('/*') ? [path.join(owner.folder, key)] : [],
  );
  const places = [
    ...entryPathsOf(owner).filter((place) => !opened.includes(place)),
    ...documentedPlaces(modules, owner),
  ];
  const stems = new Set(places.flatMap((place) => sourceStemsOf(modules, owner, place)));
  const matches = picomatch(
    [...stems].filter((stem) => stem.includes('*')),
    { bash: true, dot: true },
  );
  const named = own.filter((module) => stems.has(stemOf(module.path)) || matches(stemOf(module.path)));
  // A bundle's name need not be that of its source.
  const isBundled =
    (exports ?? main) !== undefined &&
    (own.some(({ path: file }) => /(?:rollup|vite|webpack|tsup)\.config/.test(file)) ||
      named.every(({ frozen }) => frozen));
  // With no map, a published file that nothing imports is there for its users.
  const isOffered = (module: Module): boolean => {
    const name = relativePath(owner.folder, module.path);
    return (
      isPublished(owner) &&
      main !== undefined &&
      exports === undefined &&
      modules.linksTo(module).length === 0 &&
      !isTestPath(name) &&
      !isScriptPath(name)
    );
  };
  return [
    ...named,
    ...own.filter(isOffered),
    ...own.filter(
      (module) =>
        isBundled && /^(?:src\/|lib\/)?(?:index|main)$/.test(stemOf(path.relative(owner.folder, module.path))),
    ),
  ];
}

export function findEntries(modules: Modules): Set<Module> {
  const { project, byPath } = modules;
  return new Set(
    [...project.packages.values()].flatMap((owner) =>
      entriesOf(
        modules,
        owner,
        [...byPath.values()].filter((module) => project.packageOf(module.path) === owner),
      ),
    ),
  );
}
