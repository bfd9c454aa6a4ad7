// Which files are for browsers, and so no business of the migration of CommonJS.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { MODULE_VARIABLES } from '../../../src/core/commonjs/module-variables.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { reachable } from '../../collections.js';
import type { NodeSide } from '../../node-side.js';
import { configKindOf, isTestPath } from '../../project/file-roles.js';
import { isWithin } from '../../project/paths.js';
import { filesEndingLike, pathOfUrl } from '../../references/urls.js';
import type { Script } from '../model.js';
import { importBaseOf } from '../pages/urls.js';
import { isPlatform } from '../scripts/platform.js';
import { definedBy, readAsItIs } from '../scripts/unit.js';

import { needsNode } from './formats.js';
import { SERVED_FOLDER } from './pageless.js';
import type { Site } from './read-site.js';

function isFileOfSite({ inline, role }: Script): boolean {
  return !inline && role !== 'third-party';
}

/** The modules that pages already load, with all that they import. One with no `import` or `export` looks like a script. */
function modulesOfPages({ pages, store, project }: Site): Script[] {
  const importsOf = (script: Script): Script[] => {
    const types = [T.ImportDeclaration, T.ImportExpression, T.ExportAllDeclaration, T.ExportNamedDeclaration] as const;
    const specifiers = types.flatMap(
      (type) => script.syntax?.all(type).flatMap(({ source }) => staticString(source) ?? []) ?? [],
    );
    const folder = importBaseOf(script);
    const files = specifiers.flatMap((specifier) =>
      isRelative(specifier)
        ? [path.join(folder, pathOfUrl(specifier))]
        : filesEndingLike(project.files, specifier.replace(/(?:\.js)?$/, '.js')),
    );
    return files.flatMap((each) => (each.endsWith('.js') ? (store.file(each) ?? []) : []));
  };
  const entries = pages.flatMap(({ tags }) =>
    tags.flatMap(({ kind, script }) => (kind === 'module' && script ? [script] : [])),
  );
  // A bundler's entry may import CommonJS, which is then not for the browser as it is.
  return [...reachable(entries, importsOf)].filter(({ syntax, inline }) => !inline && syntax && !needsNode(syntax));
}

/** The scripts with no tag that build on a global which the pages' scripts publish. */
function pluginsOfPages({ untagged, store, project }: Site, known: Script[]): Script[] {
  const published = new Set(
    known
      .filter(isFileOfSite)
      .flatMap((script) => definedBy(readAsItIs(script)))
      .filter((name) => !isPlatform(name)),
  );
  const isPlugin = ({ syntax }: Script): boolean => {
    const names = [...(syntax?.bindings.free.keys() ?? [])];
    return names.some((name) => published.has(name)) && !MODULE_VARIABLES.some((name) => names.includes(name));
  };
  const sources = published.size === 0 ? [] : untagged.filter((file) => !isTestPath(project.nameOf(file)));
  return store.ownAmong(sources).filter(isPlugin);
}

export interface Claims {
  files: Set<string>;
  /** The site's own scripts among them that nothing is seen to load. */
  strays: Script[];
}

/** `known` are the scripts that tags and loaders name, and `isDecided` tells those that the report will have. */
export function claimFiles(
  site: Site,
  node: NodeSide,
  known: Script[],
  isDecided: (script: Script) => boolean,
): Claims {
  const { project, untagged, store, mentions } = site;
  const modules = modulesOfPages(site).filter((script) => !node.required.has(script.path));
  // Without a program for Node, every file is served anyway.
  const plugins = node.hasProgram ? pluginsOfPages(site, known) : [];
  const folders = new Set(
    [...known, ...modules, ...plugins].filter(isFileOfSite).map((script) => path.dirname(script.path)),
  );
  folders.delete(project.root);
  // A package's own build for browsers may be what its users require.
  const isOnlyServed = (file: string): boolean => {
    const name = project.nameOf(file);
    if (node.used.has(file) || configKindOf(name)) return false;
    return (
      !node.hasProgram ||
      plugins.some((script) => script.path === file) ||
      (mentions.reasons.has(file) && store.file(file)?.role === 'own') ||
      SERVED_FOLDER.test(name) ||
      /(?:^|\/)(?:vendor|bower_components)\//.test(name) ||
      [...folders].some((folder) => isWithin(folder, file))
    );
  };
  const named = known.filter(
    (script) => !script.inline && (script.role === 'own' ? isDecided(script) : isOnlyServed(script.path)),
  );
  const others = known.length > 0 ? untagged.filter(isOnlyServed) : [];
  const seen = new Set([...known, ...modules].map((script) => script.path));
  return {
    files: new Set([...[...named, ...modules].map((script) => script.path), ...others]),
    strays: store.ownAmong(others.filter((file) => !seen.has(file) && !project.isExcluded(file))),
  };
}
