import fs from 'node:fs';
import path from 'node:path';

import { parse as parseJson, type ParseError, printParseErrorCode } from 'jsonc-parser';
import picomatch from 'picomatch';

import { memoize } from '../../src/core/collections.js';
import { type Manifest, parseManifest } from '../../src/core/packages/manifest.js';
import { findWorkspaceFolders } from '../../src/core/packages/workspaces.js';
import { Disk } from '../../src/core/project/disk.js';
import { foldersUpFrom, isWithin, relativePath } from '../../src/core/project/paths.js';
import { readBytes, readText } from '../../src/core/project/read-file.js';
import { Resolver } from '../../src/core/resolution/resolver.js';
import { decode } from '../../src/core/text/encoding.js';
import { positionAt } from '../../src/core/text/lines.js';
import type { Tool } from '../../src/tools/tool.js';
import type { MigrationOptions, SourceFormat } from '../plan/plan.js';
import { UserError } from '../plan/user-error.js';

import { isMarkup, isTestPath } from './file-roles.js';
import { listFiles, type Listing } from './list-files.js';
import { ToolUses } from './tool-uses.js';

export interface Package {
  folder: string;
  manifest: Manifest;
  /** A package.json that only sets `type` for a folder of the package above. */
  isMarker: boolean;
}

/** All paths are real and absolute. */
export interface Project extends Listing {
  root: string;
  /** By folder. The root has one even when it has no package.json yet. */
  packages: Map<string, Package>;
  resolver: Resolver;
  tools: ToolUses;
  isSelected: (file: string) => boolean;
  /** Whether the file itself was given, and not only a folder above it. */
  isNamed: (file: string) => boolean;
  /** By --exclude, or as part of a submodule. */
  isExcluded: (file: string) => boolean;
  /** Whether the `keep` option names it. */
  failsVerification: (file: string) => boolean;
  /** Whether `--from` lets this format be converted. */
  converts: (format: SourceFormat) => boolean;
  /** Whether the migration takes a tool out of a package, so that nothing has to be kept for it. */
  isLeaving: (tool: Tool, owner: Package) => boolean;
  /** The same selection in a copy of the project. `place` leads from each path to the copy's. */
  relocate: (place: (file: string) => string) => Project;
  /** The nearest package.json, which decides how Node reads the file. */
  scopeOf: (file: string) => Package;
  packageOf: (file: string) => Package;
  /** The path as reports show it. */
  nameOf: (file: string) => string;
}

export function isPublished({ manifest }: Package): boolean {
  return typeof manifest.name === 'string' && manifest.private !== true;
}

function realPathOf(cwd: string, given: string): string {
  try {
    return fs.realpathSync(path.resolve(cwd, given));
  } catch {
    throw new UserError(`Cannot find ${given}.`);
  }
}

function holdsWorkspace(folder: string, member: string): boolean {
  const manifest = parseManifest(readText(path.join(folder, 'package.json'))) ?? {};
  return findWorkspaceFolders(folder, manifest, new Disk()).includes(member);
}

function isMarker(manifest: Manifest | undefined): boolean {
  return /^type(?:,name)?(?:,version)?$/.test(Object.keys(manifest ?? {}).join());
}

/** A folder of scripts belongs to the site whose pages or templates, somewhere within `limit`, name them. */
function siteAround(folder: string, limit: string): string {
  const { files } = isWithin(limit, folder) && limit !== folder ? listFiles(limit) : { files: [] };
  const names = files
    .filter((file) => isWithin(folder, file) && file.endsWith('.js'))
    .map((file) => relativePath(path.dirname(folder), file));
  const namesAny = (text: string): boolean => names.some((name) => text.includes(name));
  const pages = files.filter((file) => !isWithin(folder, file) && isMarkup(file) && namesAny(readText(file)));
  return foldersUpFrom(folder).find((each) => pages.every((page) => isWithin(each, page))) ?? folder;
}

/** The package that holds the selection or, since its siblings may use it, the workspace around that. */
function findRoot(selection: string[], cwd: string): string {
  const [first = ''] = selection;
  const start = fs.statSync(first).isDirectory() ? first : path.dirname(first);
  const common = [...foldersUpFrom(start)].filter((folder) => selection.every((file) => isWithin(folder, file)));
  const top = common.findIndex((folder) => fs.existsSync(path.join(folder, '.git')));
  const candidates = top === -1 ? common : common.slice(0, top + 1);
  const manifests = candidates.flatMap((folder) => {
    const text = readBytes(path.join(folder, 'package.json'))?.toString();
    return text === undefined ? [] : [{ folder, isMarker: isMarker(parseManifest(text)) }];
  });
  const owner = (manifests.find((each) => !each.isMarker) ?? manifests.at(-1))?.folder;
  if (owner === undefined) return siteAround(common[0] ?? start, common[top] ?? cwd);
  return candidates.find((folder) => !isWithin(owner, folder) && holdsWorkspace(folder, owner)) ?? owner;
}

function describeBrokenManifest(name: string, bytes: Buffer): string {
  const { text, encoding } = decode(bytes);
  if (encoding.startsWith('utf16')) return `${name} is saved as UTF-16, which Node cannot read. Save it as UTF-8.`;
  const errors: ParseError[] = [];
  parseJson(text, errors, { disallowComments: true });
  const [error] = errors;
  if (!error) return `${name} does not hold a JSON object.`;
  const { line, column } = positionAt(text, error.offset);
  const problem = printParseErrorCode(error.error)
    .replaceAll(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase();
  return `${name}:${line}:${column} is not valid JSON: ${problem}.`;
}

function readPackages(root: string, files: string[], cwd: string): Map<string, Package> {
  const packages = new Map<string, Package>();
  const manifests = new Set([
    path.join(root, 'package.json'),
    ...files.filter((file) => path.basename(file) === 'package.json'),
  ]);
  for (const file of manifests) {
    const folder = path.dirname(file);
    const bytes = readBytes(file);
    const manifest = bytes ? parseManifest(bytes.toString()) : {};
    // Tests keep broken manifests on purpose.
    if (!manifest && bytes && !isTestPath(relativePath(root, file))) {
      throw new UserError(describeBrokenManifest(relativePath(cwd, file), bytes));
    }
    packages.set(folder, { folder, manifest: manifest ?? {}, isMarker: folder !== root && isMarker(manifest) });
  }
  return packages;
}

export function discoverProject({ cwd: givenCwd, paths, exclude, from, keep = [] }: MigrationOptions): Project {
  const cwd = realPathOf(givenCwd, '.');
  const selection = (paths.length > 0 ? paths : ['.']).map((given) => realPathOf(cwd, given));
  const kept = keep.map((given) => realPathOf(cwd, given));
  return readProject(findRoot(selection, cwd), cwd, selection, { exclude, from, keep: kept });
}

function readProject(
  root: string,
  cwd: string,
  selection: string[],
  { exclude = [], from, keep = [] }: Pick<MigrationOptions, 'exclude' | 'from' | 'keep'>,
): Project {
  const listing = listFiles(root);
  const packages = readPackages(root, listing.files, cwd);

  const nearest = (accepts: (each: Package) => boolean): ((file: string) => Package) => {
    const around = memoize((start: string) =>
      foldersUpFrom(start)
        .map((folder) => packages.get(folder))
        .find((found) => found && accepts(found)),
    );
    return memoize(
      (file: string) => around(path.dirname(file)) ?? { folder: path.dirname(file), manifest: {}, isMarker: false },
    );
  };
  const excludeGlobs = exclude.map((glob) => glob.replace(/^\.\/|\/$/g, '')).filter(Boolean);
  const matchesExclude = picomatch(
    excludeGlobs.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  const kept = new Set(keep);

  const project: Omit<Project, 'tools'> = {
    ...listing,
    root,
    packages,
    resolver: new Resolver(),
    isSelected: (file) => selection.some((selected) => isWithin(selected, file)),
    isNamed: (file) => selection.includes(file),
    isExcluded: (file) =>
      (excludeGlobs.length > 0 && matchesExclude(relativePath(cwd, file))) || listing.isInSubmodule(file),
    failsVerification: (file) => kept.has(file),
    converts: (format) => from?.includes(format) ?? true,
    isLeaving: () => false,
    relocate: (place) =>
      readProject(place(root), place(cwd), selection.map(place), { exclude, from, keep: keep.map(place) }),
    scopeOf: nearest(() => true),
    packageOf: nearest((each) => !each.isMarker),
    nameOf: (file) => relativePath(root, file),
  };
  return { ...project, tools: new ToolUses(project) };
}
