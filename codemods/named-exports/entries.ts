// The modules that other packages, or a host, load.

import path from 'node:path';

import { groupBy } from '../../src/core/collections.js';
import { entryMatcher } from '../../src/core/packages/entry-points.js';
import { isJsonObject } from '../../src/core/packages/manifest.js';
import { relativePath } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { isPublished, type Package } from '../project/discover.js';
import { entryPathsOf } from '../project/entry-points.js';
import { isScriptPath, isTestPath } from '../project/file-roles.js';

import { type Module, type Modules, stemOf } from './modules.js';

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
  // A place that holds no module is built, most likely from its namesake in src/.
  const unbuilt = places.filter((place) => !modules.byPath.has(place));
  const guesses = unbuilt.map((place) => path.join(owner.folder, 'src', path.relative(owner.folder, place)));
  const isNamed = entryMatcher(modules.layout, owner.folder, [...places, ...guesses]);
  const named = own.filter((module) => isNamed(module.path));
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
  const byPackage = groupBy(modules.all, (module) => modules.project.packageOf(module.path));
  return new Set([...byPackage].flatMap(([owner, own]) => entriesOf(modules, owner, own)));
}
