import path from 'node:path';

import { relativePath } from '../project/folders.js';
import { wildcardPattern } from '../project/globs.js';
import { rememberPerProject } from '../project/per-project.js';
import type { ProjectFiles } from '../project/project-files.js';

import { isJsonObject, type Manifest, stringsIn } from './manifest.js';

const ENTRY_FIELDS = ['exports', 'main', 'module', 'browser', 'bin', 'source', 'svelte', 'react-native'];
/** Where builds usually go, with the folder of one format inside. */
const BUILD_FOLDER = /^(?:dist|lib|build|out|esm?|cjs)\/(?:(?:esm?\d*|cjs|mjs|commonjs|src|types)\/)?/;

const withoutExtension = (name: string): string => name.replace(/(?:\.d|\.esm?|\.cjs|\.umd|\.min)?\.[cm]?[jt]sx?$/, '');

function targetsOf(manifest: Manifest): string[] {
  const published = isJsonObject(manifest.publishConfig) ? manifest.publishConfig : {};
  const fields = ENTRY_FIELDS.flatMap((field) => [manifest[field], published[field]]);
  // As an object, `browser` swaps any of the package's files, and names no entry.
  const targets = fields.filter((value) => value !== manifest.browser || typeof value === 'string').flatMap(stringsIn);
  const hasImplicitMain = manifest.main === undefined && manifest.exports === undefined && manifest.private !== true;
  return hasImplicitMain ? [...targets, 'index'] : targets;
}

/** A place in a package, and the source that it is built from: by the tsconfig, or else by the usual layout. */
function withSource(layout: ProjectFiles, folder: string, place: string): string[] {
  const name = relativePath(folder, place);
  const sources = layout.sourcesOf(place, folder);
  const compiled =
    sources.find((source) => source.includes('*') || layout.fileAt(source)) ??
    sources.find((source) => layout.disk.list(path.dirname(source)));
  if (compiled !== undefined) return [name, relativePath(folder, compiled)];
  return [name, name.replace(BUILD_FOLDER, 'src/')];
}

/** Tells whether a file is, or is built into, one of some places in the package in `folder`. A `*` crosses folders. */
export function entryMatcher(layout: ProjectFiles, folder: string, places: string[]): (file: string) => boolean {
  const names = new Set(places.flatMap((place) => withSource(layout, folder, place)).map(withoutExtension));
  const patterns = [...names].map(
    (name) => new RegExp(name === '' ? '^index$' : `^${wildcardPattern(name, '*', '.+')}(?:/index)?$`),
  );
  return (file) => {
    const name = withoutExtension(relativePath(folder, file));
    return patterns.some((pattern) => pattern.test(name));
  };
}

const matcherOfPackage = rememberPerProject((layout, folder) => {
  const places = targetsOf(layout.packages.at(folder)?.manifest ?? {}).map((target) => path.join(folder, target));
  return entryMatcher(layout, folder, places);
});

/** Whether package.json offers a file to the package's users, or offers what it is built into. */
export function isEntryPoint(layout: ProjectFiles, file: string): boolean {
  const owner = layout.packages.enclosing(file);
  return owner !== undefined && matcherOfPackage(layout, owner.folder)(file);
}
