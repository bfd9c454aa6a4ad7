import path from 'node:path';

import { isInstalled } from '../../src/core/project/file-kinds.js';
import { isWithin } from '../../src/core/project/paths.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import type { Project } from '../project/discover.js';
import { pathOfUrl } from '../project/urls.js';

import type { Target } from './module.js';
import type { ReadContext } from './read-module.js';

export function classify(project: Project, file: string, specifier: string): Target {
  const extension = path.extname(file);
  if (extension === '.json') return { kind: 'json', path: file };
  // Node runs a file with any other extension as CommonJS, unless a hook has claimed that extension.
  if (!/^(?:\.[cm]?js|\.jsx|)$/.test(extension)) return { kind: 'other', path: file };
  if (isWithin(project.root, file) && !isInstalled(file.slice(project.root.length)))
    return { kind: 'module', path: file };
  return { kind: 'package', path: file, name: splitPackageSpecifier(specifier)?.name ?? specifier };
}

/** A package of the project that nothing has linked into node_modules yet. */
function unlinkedPath(project: Project, specifier: string): string | undefined {
  const { name, subpath = '' } = splitPackageSpecifier(specifier) ?? {};
  const owner =
    name === undefined ? undefined : [...project.packages.values()].find(({ manifest }) => manifest.name === name);
  // Without the slash, a file of the folder's name would be found first.
  return owner && path.join(owner.folder, subpath || '/');
}

export function resolveTarget(
  { project, aliases, compiler }: Pick<ReadContext, 'project' | 'aliases' | 'compiler'>,
  importer: string,
  specifier: string,
  how: 'require' | 'import',
): Target {
  const { resolver } = project;
  // Node looks in node_modules for nothing that starts with a dot, so an import of one resolves as a require would.
  const isPath = isRelative(specifier) || path.isAbsolute(specifier);
  const request = how === 'import' && isPath ? pathOfUrl(specifier) : specifier;
  let resolution = resolver.resolve(importer, aliases(importer, request) ?? request, isPath ? 'require' : how);
  if (resolution.kind === 'missing') {
    // What only a bundler would find: `.jsx`, a folder or a subpath with no extension, a tsconfig path.
    resolution = resolver.resolve(importer, aliases(importer, request) ?? request, 'source');
    if (resolution.kind === 'file' && how === 'require' && /\.[cm]js$/.test(resolution.path))
      resolution = { kind: 'missing' };
  }
  const unlinked = resolution.kind === 'missing' && !isPath ? unlinkedPath(project, specifier) : undefined;
  if (unlinked !== undefined) resolution = resolver.resolve(importer, unlinked, 'require');

  if (resolution.kind === 'builtin') return { kind: 'builtin', name: specifier.replace(/^node:/, '') };
  const found = resolution.kind === 'file' ? resolution.path : undefined;
  const compiled = compiler?.targetFromJavaScript(importer, request, found);
  return compiled ?? (found === undefined ? { kind: 'missing' } : classify(project, found, specifier));
}
