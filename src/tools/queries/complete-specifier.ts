import path from 'node:path';

import { dependsOn } from '../../core/packages/manifest.js';
import { entryFiles, hasExportsMap } from '../../core/packages/package-maps.js';
import { isInstalled } from '../../core/project/file-kinds.js';
import { relativePath } from '../../core/project/folders.js';
import { rememberPerProject } from '../../core/project/per-project.js';
import type { ProjectFiles } from '../../core/project/project-files.js';
import { isTsconfigAlias } from '../../core/resolution/origin.js';
import { isRelative, splitPackageSpecifier } from '../../core/resolution/specifier.js';
import { splitSuffix } from '../../core/resolution/url-suffix.js';
import { extensionFor } from '../../core/typescript/output.js';
import { TOOLS } from '../index.js';
import { packagesOf } from '../tool.js';

export interface Completion {
  specifier: string;
  /** The file that both spellings lead to. */
  target: string;
  lacks: 'extension' | 'file';
  /** Why the completed specifier might not load what the written one does. */
  doubt?: 'severalBuilds' | 'bundlerNeedsSource';
}

const BUNDLER_ENTRY_FIELDS = ['module', 'browser', 'react-native', 'exports'];

const withoutExtension = (file: string): string => file.replace(/\.d\.[cm]?ts$|\.[^./\\]+$/, '');

function namesFile(request: string, file: string): boolean {
  const written = request.slice(request.lastIndexOf('/') + 1);
  const real = file.slice(file.lastIndexOf(path.sep) + 1);
  return written === real || (/\.[cm]?jsx?$/.test(written) && withoutExtension(written) === withoutExtension(real));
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
  const used = TOOLS.filter(
    (tool) =>
      (tool.platformSuffixes ?? tool.bundlesTypeScript) && packagesOf(tool).some((name) => dependsOn(manifest, name)),
  );
  return {
    platformSuffixes: used.flatMap((tool) => tool.platformSuffixes ?? []),
    bundlesSources: used.some((tool) => tool.bundlesTypeScript),
  };
});

/** `./Button` lets the build choose between `Button.js` and `Button.ios.js`. An extension would take the choice away. */
export function hasPlatformVariants(layout: ProjectFiles, importer: string, file: string): boolean {
  const configured = layout.tsconfigOf(importer)?.moduleSuffixes?.filter(Boolean) ?? [];
  const suffixes = [...configured, ...toolsOf(layout, importer).platformSuffixes];
  if (suffixes.length === 0) return false;
  const name = path.basename(withoutExtension(file));
  return suffixes.some((suffix) => name.endsWith(suffix) || layout.resolve(file, `./${name}${suffix}`) !== undefined);
}

/** The ways to name `file` that start with `request`, likeliest first. */
function* spellings(
  layout: ProjectFiles,
  importer: string,
  request: string,
  file: string,
): Generator<Omit<Completion, 'target'>> {
  const extension = extensionFor(layout, importer, file, isRelative(request));
  if (!/(?:^|\/)\.{0,2}$/.test(request)) yield { specifier: request + extension, lacks: 'extension' };

  const folder = request.replace(/\/*$/, '/');
  const manifestFile = layout.resolve(importer, `${folder}package.json`);
  const owner = manifestFile === undefined ? undefined : layout.packages.at(path.dirname(manifestFile));
  const entry = owner ? withoutExtension(relativePath(owner.folder, file)) : 'index';
  const hasSeveralBuilds = BUNDLER_ENTRY_FIELDS.some((field) => owner?.manifest[field] !== undefined);
  yield { specifier: folder + entry + extension, lacks: 'file', doubt: hasSeveralBuilds ? 'severalBuilds' : undefined };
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

/** A specifier without its extension, if a bundler would find the same file by that. */
export function shortenSpecifier(layout: ProjectFiles, importer: string, specifier: string): string | undefined {
  const file = layout.resolve(importer, specifier);
  const short = specifier.replace(/(?<=[^/])\.\w+$/, '');
  if (file === undefined || short === specifier || !namesFile(specifier, file)) return undefined;
  if (!isRelative(specifier) && isMappedToFile(layout, importer, specifier, file)) return undefined;
  // A browser applies an import map as it is written, and tries no extensions.
  if (layout.isInImportMap(importer, specifier) || hasPlatformVariants(layout, importer, file)) return undefined;
  return layout.resolve(importer, short) === file ? short : undefined;
}
