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
import { folderOf } from '../pages/urls.js';
import { isPlatform } from '../scripts/platform.js';
import { definedBy, readAsItIs } from '../scripts/unit.js';

import { needsNode, SERVED_FOLDER } from './pageless.js';
import type { Site } from './read-site.js';

/** The modules that pages already load, with all that they import. One with no `import` or `export` looks like a script. */
function modulesOfPages({ pages, library, project }: Site): Script[] {
  const importsOf = ({ syntax, inline, path: file }: Script): Script[] => {
    const types = [T.ImportDeclaration, T.ImportExpression, T.ExportAllDeclaration, T.ExportNamedDeclaration] as const;
    const specifiers = types.flatMap(
      (type) => syntax?.all(type).flatMap(({ source }) => staticString(source) ?? []) ?? [],
    );
    const folder = inline ? folderOf(inline.page) : path.dirname(file);
    const files = specifiers.flatMap((specifier) =>
      isRelative(specifier)
        ? [path.join(folder, pathOfUrl(specifier))]
        : filesEndingLike(project.files, specifier.replace(/(?:\.js)?$/, '.js')),
    );
    return files.flatMap((each) => (each.endsWith('.js') ? (library.file(each) ?? []) : []));
  };
  const entries = pages.flatMap(({ tags }) =>
    tags.flatMap(({ kind, script }) => (kind === 'module' && script ? [script] : [])),
  );
  // A bundler's entry may import CommonJS, which is then not for the browser as it is.
  return [...reachable(entries, importsOf)].filter(({ syntax, inline }) => !inline && syntax && !needsNode(syntax));
}

/** The scripts with no tag that a page's code names, or that build on a global which its scripts publish. */
function untaggedForPages({ untagged, library, mentions, project }: Site, known: Script[]): Script[] {
  const published = new Set(
    known.flatMap((script) =>
      script.inline || script.role === 'third-party'
        ? []
        : definedBy(readAsItIs(script)).filter((name) => !isPlatform(name)),
    ),
  );
  const buildsOnPage = ({ syntax, path: file }: Script): boolean =>
    !isTestPath(project.nameOf(file)) &&
    syntax !== undefined &&
    !MODULE_VARIABLES.some((name) => syntax.bindings.free.has(name)) &&
    [...syntax.bindings.free.keys()].some((name) => published.has(name));
  return (known.length > 0 ? untagged : [])
    .flatMap((file) => library.file(file) ?? [])
    .filter((script) => mentions.reasons.has(script.path) || buildsOnPage(script));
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
  const { project, untagged, library } = site;
  const modules = modulesOfPages(site).filter((script) => !node.required.has(script.path));
  const forPages = new Map(untaggedForPages(site, known).map((script) => [script.path, script]));
  const isOfSite = ({ inline, role }: Script): boolean => !inline && role !== 'third-party';
  const folders = new Set(
    [...known, ...modules, ...forPages.values()].filter(isOfSite).map((script) => path.dirname(script.path)),
  );
  folders.delete(project.root);
  // A package's own build for browsers may be what its users require.
  const isOnlyServed = (file: string): boolean => {
    const name = project.nameOf(file);
    if (node.used.has(file) || configKindOf(name)) return false;
    return (
      !node.hasProgram ||
      forPages.has(file) ||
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
    strays: others
      .flatMap((file) => (seen.has(file) || project.isExcluded(file) ? [] : (library.file(file) ?? [])))
      .filter(({ role }) => role === 'own'),
  };
}
