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

import { type EsModule, type EsModules, stemOf } from './modules.js';

/** The files that a package's README tells its users to import. */
function documentedPlaces({ project }: EsModules, { folder, manifest: { name } }: Package): string[] {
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

function entriesOf(modules: EsModules, pkg: Package, own: EsModule[]): EsModule[] {
  const { exports, main } = pkg.manifest;
  // Every user of a private workspace package is in the project, and can be updated.
  const isUsedInWorkspace = own.some((module) =>
    modules.linksTo(module).some(({ from }) => modules.project.packageOf(from.path) !== pkg),
  );
  if (isUsedInWorkspace && !isPublished(pkg)) return [];

  // `"./src/*": "./src/*"` exposes a whole folder, and does not show which of its files are the API.
  const opened = Object.entries(isJsonObject(exports) ? exports : {}).flatMap(([key, value]) =>
    key === value && key.endsWith('/*') ? [path.join(pkg.folder, key)] : [],
  );
  const places = [...entryPathsOf(pkg).filter((place) => !opened.includes(place)), ...documentedPlaces(modules, pkg)];
  // An entry path with no module is build output, most likely of the file with the same name in src/.
  const unbuilt = places.filter((place) => !modules.byPath.has(place));
  const guesses = unbuilt.map((place) => path.join(pkg.folder, 'src', path.relative(pkg.folder, place)));
  const isNamed = entryMatcher(modules.projectFiles, pkg.folder, [...places, ...guesses]);
  const named = own.filter((module) => isNamed(module.path));
  // A bundle may have another name than its source, so `index` and `main` count as entries too.
  const isBundled =
    (exports ?? main) !== undefined &&
    (own.some(({ path: file }) => /(?:rollup|vite|webpack|tsup)\.config/.test(file)) ||
      named.every(({ readOnly }) => readOnly));
  // With no `exports` map, a published file that nothing imports is meant for the package's users.
  const isOffered = (module: EsModule): boolean => {
    const name = relativePath(pkg.folder, module.path);
    return (
      isPublished(pkg) &&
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
      (module) => isBundled && /^(?:src\/|lib\/)?(?:index|main)$/.test(stemOf(path.relative(pkg.folder, module.path))),
    ),
  ];
}

export function findEntries(modules: EsModules): Set<EsModule> {
  const byPackage = groupBy(modules.all, (module) => modules.project.packageOf(module.path));
  return new Set([...byPackage].flatMap(([pkg, own]) => entriesOf(modules, pkg, own)));
}
