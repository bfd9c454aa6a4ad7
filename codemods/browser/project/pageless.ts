// Finds browser scripts that no page of the project loads, as in a library or a site whose pages a server generates.

import path from 'node:path';

import { isWithin } from '../../../src/core/project/paths.js';
import { configLoadingOf, isScriptPath, isTestPath } from '../../project/file-roles.js';
import type { NodeSide } from '../node-side.js';

import { formatOf, needsNode } from './formats.js';
import { runsCode, type Script, scriptsIn } from './model.js';
import type { Site } from './read-site.js';

export const SERVED_FOLDER = /(?:^|\/)(?:public|static|assets|www|wwwroot|htdocs|web|client|frontend|browser)\//;
const IN_WORKER = ['importScripts', 'onmessage', 'postMessage'];

/** The folders of the pages that run code, and of the site's own files that they load. */
function foldersInUse({ pages }: Site, modules: Script[]): string[] {
  const tags = pages.flatMap((page) => page.tags.filter(runsCode));
  const scripts = [...scriptsIn(tags), ...modules];
  const own = scripts.filter(({ role }) => role === 'own' || role === 'module');
  return [...tags.map(({ page }) => page), ...own].map((each) => path.dirname(each.path));
}

export function findPageless(site: Site, node: NodeSide, pageModules: Script[]): Script[] {
  const { project, store, untagged, mentions } = site;
  // An untagged script beside a page or its scripts is unused, or loaded in a way that we cannot see.
  const pageFolders = foldersInUse(site, pageModules);
  const candidates = untagged.flatMap((file) => {
    const name = project.nameOf(file);
    const isPlaced =
      SERVED_FOLDER.test(name) || (!node.hasProgram && (name.startsWith('scripts/') || !isScriptPath(name)));
    if (
      !isPlaced ||
      isTestPath(name) ||
      configLoadingOf(name) ||
      (pageFolders.some((folder) => isWithin(folder, file)) && !mentions.reasons.has(file))
    )
      return [];
    const script = store.file(file);
    const { syntax } = script ?? {};
    if (script?.role !== 'own' || pageModules.includes(script)) return [];
    if (!syntax || needsNode(syntax) || syntax.bindings.free.has('process')) return [];
    return IN_WORKER.some((each) => syntax.bindings.free.has(each)) ? [] : [{ script, format: formatOf(syntax) }];
  });
  // Plain scripts could be for a shell or a database, so at least one has to show that it is for browsers.
  const isForBrowsers = ({ script, format }: (typeof candidates)[number]): boolean =>
    format === 'globals'
      ? ['window', 'document'].some((name) => script.syntax?.bindings.free.has(name))
      : format !== 'umd' || SERVED_FOLDER.test(project.nameOf(script.path));
  return candidates.some(isForBrowsers) ? candidates.map(({ script }) => script) : [];
}
