import path from 'node:path';

import { dependsOn } from '../packages/manifest.js';
import { entryFiles, hasExportsMap } from '../packages/package-maps.js';
import { isInstalled } from '../project/file-kinds.js';
import { relativePath } from '../project/folders.js';
import { rememberPerProject } from '../project/per-project.js';
import type { ProjectFiles } from '../project/project-files.js';
import { endingFor } from '../typescript/output.js';

import { isTsconfigAlias } from './origin.js';
import { isRelative, splitPackageSpecifier } from './specifier.js';
import { splitSuffix } from './url-suffix.js';

export interface Completion {
  specifier: string;
  /** The file that both spellings lead to. */
  target: string;
  lacks: 'extension' | 'file';
  /** Why the completed specifier might not load what the written one does. */
  doubt?: 'severalBuilds' | 'bundlerNeedsSource';
}

/** These bundle TypeScript sources themselves, and need not take `./a.js` for `./a.ts`. */
const SOURCE_BUNDLERS = ['next', 'react-scripts', 'react-native', 'expo'];
const NATIVE_PLATFORMS = ['.ios', '.android', '.native', '.web'];
const BUNDLER_ENTRY_FIELDS = ['module', 'browser', 'react-native', 'exports'];

const withoutEnding = (file: string): string => file.replace(/\.d\.[cm]?ts$|\.[^./\\]+$/, '');

function namesFile(request: string, file: string): boolean {
  const written = request.slice(request.lastIndexOf('/') + 1);
  const real = file.slice(file.lastIndexOf(path.sep) + 1);
  return written === real || (/\.[cm]?jsx?$/.test(written) && withoutEnding(written) === withoutEnding(real));
}

/** Whether a map, or the package's main field, already says which file a bare specifier means. */
function isMappedToFile(layout: ProjectFiles, importer: string, request: string, file: string): boolean {
  const tsconfig = layout.tsconfigOf(importer);
  if (isTsconfigAlias(layout, importer, request)) return Object.hasOwn(tsconfig?.paths ?? {}, request);
  if (request.startsWith('#')) {
    const owner = layout.packages.enclosing(importer);
    const targets = owner ? entryFiles(owner, request, tsconfig?.customConditions) : [];
    return targets.some((target) => namesFile(path.basename(target), file));
  }

  const { name, subpath } = splitPackageSpecifier(request) ?? {};
  if (name === undefined) return false;
  const owner = layout.packages.named(importer, name);
  return subpath === '' || (owner !== undefined && hasExportsMap(owner));
}

const toolsOf = rememberPerProject((layout, importer) => {
  const manifest = layout.packages.enclosing(importer)?.manifest ?? {};
  const usesAny = (names: string[]): boolean => names.some((name) => dependsOn(manifest, name));
  return { isNative: usesAny(['react-native', 'expo']), bundlesSources: usesAny(SOURCE_BUNDLERS) };
});

/** `./Button` lets the build choose between `Button.js` and `Button.ios.js`. An ending would take the choice away. */
export function hasPlatformVariants(layout: ProjectFiles, importer: string, file: string): boolean {
  const configured = layout.tsconfigOf(importer)?.moduleSuffixes?.filter(Boolean) ?? [];
  const suffixes = toolsOf(layout, importer).isNative ? [...configured, ...NATIVE_PLATFORMS] : configured;
  if (suffixes.length === 0) return false;
  const name = path.basename(withoutEnding(file));
  return suffixes.some((suffix) => name.endsWith(suffix) || layout.resolve(file, `./${name}${suffix}`) !== undefined);
}

/** The ways to name `file` that start with `request`, likeliest first. */
function* spellings(
  layout: ProjectFiles,
  importer: string,
  request: string,
  file: string,
): Generator<Omit<Completion, 'target'>> {
  const ending = endingFor(layout, importer, file, isRelative(request));
  if (!/(?:^|\/)\.{0,2}$/.test(request)) yield { specifier: request + ending, lacks: 'extension' };

  const folder = request.replace(/\/*$/, '/');
  const manifestFile = layout.resolve(importer, `${folder}package.json`);
  const owner = manifestFile === undefined ? undefined : layout.packages.at(path.dirname(manifestFile));
  const entry = owner ? withoutEnding(relativePath(owner.folder, file)) : 'index';
  const hasSeveralBuilds = BUNDLER_ENTRY_FIELDS.some((field) => owner?.manifest[field] !== undefined);
  yield { specifier: folder + entry + ending, lacks: 'file', doubt: hasSeveralBuilds ? 'severalBuilds' : undefined };
}

/** How to write a specifier so that Node or a browser can load it. Undefined if they can, or it leads nowhere. */
export function completeSpecifier(layout: ProjectFiles, importer: string, specifier: string): Completion | undefined {
  const { path: request, suffix } = splitSuffix(specifier);
  const file = layout.resolve(importer, request);
  if (file === undefined || namesFile(request, file)) return undefined;
  if (!isRelative(request) && isMappedToFile(layout, importer, request, file)) return undefined;
  if (hasPlatformVariants(layout, importer, file)) return undefined;

  for (const completion of spellings(layout, importer, request, file)) {
    // Resolving again proves that the new spelling means the same file, whatever aliases and links are involved.
    if (layout.resolve(importer, completion.specifier) !== file) continue;
    const namesOutput = !isInstalled(file) && !completion.specifier.endsWith(path.extname(file));
    const isAtRisk = namesOutput && toolsOf(layout, importer).bundlesSources;
    return {
      specifier: completion.specifier + suffix,
      target: file,
      lacks: completion.lacks,
      doubt: completion.doubt ?? (isAtRisk ? 'bundlerNeedsSource' : undefined),
    };
  }
  return undefined;
}

/** A specifier without its ending, if a bundler would find the same file by that. */
export function shortenSpecifier(layout: ProjectFiles, importer: string, specifier: string): string | undefined {
  const file = layout.resolve(importer, specifier);
  const short = specifier.replace(/(?<=[^/])\.\w+$/, '');
  if (file === undefined || short === specifier || !namesFile(specifier, file)) return undefined;
  if (!isRelative(specifier) && isMappedToFile(layout, importer, specifier, file)) return undefined;
  // A browser applies an import map as it is written, and tries no endings.
  if (layout.isInImportMap(importer, specifier) || hasPlatformVariants(layout, importer, file)) return undefined;
  return layout.resolve(importer, short) === file ? short : undefined;
}
