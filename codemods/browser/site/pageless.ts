// Scripts for browsers that no page of the project loads: a library, or a site whose pages are made elsewhere.
import path from 'node:path';

import { MODULE_VARIABLES } from '../../../src/core/commonjs/module-variables.js';
import { amdDefinitions, amdRequests, systemRegistration, umdProbe } from '../../../src/core/patterns/amd.js';
import { wrapperAt } from '../../../src/core/patterns/iife.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { NodeSide } from '../../node-side.js';
import type { SourceFormat } from '../../plan.js';
import { configKindOf, isNodeScript, isScriptPath, isTestPath } from '../../project/file-roles.js';
import { isWithin } from '../../project/paths.js';
import { runsCode, type Script } from '../model.js';

import type { Site } from './read-site.js';

export const SERVED_FOLDER = /(?:^|\/)(?:public|static|assets|www|wwwroot|htdocs|web|client|frontend|browser)\//;
const IN_WORKER = ['importScripts', 'onmessage', 'postMessage'];

export function formatOf({ bindings, program }: Syntax): SourceFormat {
  if (systemRegistration(bindings)) return 'system';
  if (amdDefinitions(bindings).length > 0 || amdRequests(bindings).length > 0) return 'amd';
  if (umdProbe(bindings)) return 'umd';
  return program.body.some(wrapperAt) ? 'iife' : 'globals';
}

/** Whether it uses what only Node or a bundler supplies, without asking first. */
export function needsNode(syntax: Syntax): boolean {
  const isSelfContained =
    /^(?:iife|globals)$/.test(formatOf(syntax)) &&
    !/\b(?:require|requirejs)\.config\(|typeof require\b/.test(syntax.text);
  return (
    isNodeScript(syntax.text) || (isSelfContained && MODULE_VARIABLES.some((name) => syntax.bindings.free.has(name)))
  );
}

export function findPageless({ project, library, pages, untagged, mentions }: Site, node: NodeSide): Script[] {
  // Beside a page or its scripts, one that no tag names is dead, or is loaded in a way that we cannot see.
  const pageFolders = pages
    .flatMap(({ tags }) =>
      tags.flatMap((tag) =>
        runsCode(tag)
          ? [tag.page, ...(tag.script && /^(?:own|module)$/.test(tag.script.role) ? [tag.script] : [])]
          : [],
      ),
    )
    .map((each) => path.dirname(each.path));
  const candidates = untagged.flatMap((file) => {
    const name = project.nameOf(file);
    const isPlaced =
      SERVED_FOLDER.test(name) || (!node.hasProgram && (name.startsWith('scripts/') || !isScriptPath(name)));
    if (
      !isPlaced ||
      isTestPath(name) ||
      configKindOf(name) ||
      (pageFolders.some((folder) => isWithin(folder, file)) && !mentions.reasons.has(file))
    )
      return [];
    const script = library.file(file);
    const { syntax } = script ?? {};
    if (script?.role !== 'own' || !syntax || needsNode(syntax) || syntax.bindings.free.has('process')) return [];
    return IN_WORKER.some((each) => syntax.bindings.free.has(each)) ? [] : [{ script, format: formatOf(syntax) }];
  });
  // Plain scripts alone could be for anything: a shell, a database, a test.
  const isForBrowsers = ({ script, format }: (typeof candidates)[number]): boolean =>
    format === 'globals'
      ? ['window', 'document'].some((name) => script.syntax?.bindings.free.has(name))
      : format !== 'umd' || SERVED_FOLDER.test(project.nameOf(script.path));
  return candidates.some(isForBrowsers) ? candidates.map(({ script }) => script) : [];
}
