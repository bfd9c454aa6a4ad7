// Decides which files belong to the site, so that the CommonJS migration leaves them alone.

import path from 'node:path';

import { MODULE_VARIABLES } from '../../../src/core/commonjs/module-variables.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { configLoadingOf, isTestPath } from '../../project/file-roles.js';
import type { NodeSide } from '../node-side.js';
import type { Script } from '../project/model.js';
import { SERVED_FOLDER } from '../project/pageless.js';
import type { Site } from '../project/read-site.js';
import { definedBy, readUnchanged } from '../read/analyzed-script.js';
import { isPlatform } from '../read/names.js';

function isFileOfSite({ inline, role }: Script): boolean {
  return !inline && role !== 'third-party';
}

/** The scripts with no tag that build on a global which the pages' scripts publish. */
function pluginsOfPages({ untagged, store, project }: Site, known: Script[]): Script[] {
  const published = new Set(
    known
      .filter(isFileOfSite)
      .flatMap((script) => definedBy(readUnchanged(script)))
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
  /** The claimed scripts of the site's own that no tag, loader or import loads. */
  unloaded: Script[];
}

/** `known` are the scripts that tags and loaders name. `isDecided` is true for a script that is converted or kept. */
export function claimFiles(
  site: Site,
  node: NodeSide,
  pageModules: Script[],
  known: Script[],
  isDecided: (script: Script) => boolean,
): Claims {
  const { project, untagged, store, mentions } = site;
  const modules = pageModules.filter((script) => !node.required.has(script.path));
  // Without a program for Node, every file is for browsers, so plugins need not be looked for.
  const plugins = node.hasProgram ? pluginsOfPages(site, known) : [];
  const folders = new Set(
    [...known, ...modules, ...plugins].filter(isFileOfSite).map((script) => path.dirname(script.path)),
  );
  folders.delete(project.root);
  // A file that Node uses is not claimed: the users of a package may require its browser build.
  const isOnlyServed = (file: string): boolean => {
    const name = project.nameOf(file);
    if (node.used.has(file) || configLoadingOf(name)) return false;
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
    unloaded: store.ownAmong(others.filter((file) => !seen.has(file) && !project.isExcluded(file))),
  };
}
