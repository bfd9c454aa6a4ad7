// Finds the AMD applications of a site, and converts each as a whole.

import path from 'node:path';

import { memoize } from '../../../src/core/collections.js';
import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { connectedGroups } from '../analyze/connected-groups.js';
import { allowsImports } from '../project/content-policy.js';
import { formatOf, usesAmd } from '../project/formats.js';
import type { Script, Tag } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { type Application, catchObstacle, NeedsLoader } from '../read/application.js';

import { AmdConversion } from './conversion.js';
import { flatten } from './flatten.js';
import { type Flatten, AmdGraph } from './graph.js';
import { loaderTagOf, mainOf } from './loader-tag.js';

function graphOfPage(site: Site, loader: Tag, flattenOnce: Flatten): AmdGraph {
  const { page } = loader;
  const pageName = site.project.nameOf(page.path);
  const graph = new AmdGraph(site, page, flattenOnce);
  const main = mainOf(site, loader);
  if (main) graph.config.baseUrl = path.posix.dirname(main.url);
  const tagged = page.tags.flatMap(({ script, range }) =>
    script &&
    (usesAmd(script) || (range[0] > loader.range[0] && script.role === 'own' && /\bdefine\.amd\b/.test(script.text))) &&
    script !== loader.script
      ? [script]
      : [],
  );
  for (const script of tagged) graph.register(script);
  const entries = [...tagged, ...(main ? [main.script] : [])];
  for (const script of entries) {
    catchObstacle(graph, () => {
      if (script?.role !== 'own')
        throw new NeedsLoader(undefined, `${pageName} starts the loader on code that is not converted.`);
      if (script.inline && /\bdefine\s*\(/.test(script.text))
        throw new NeedsLoader(script, 'A module is defined inside the page, where no import can reach it.');
      graph.add(script, script === main?.script ? path.posix.basename(main.url).replace(/\.js.*/, '') : undefined);
    });
  }
  graph.finish();
  catchObstacle(graph, () => {
    const blocked = `The Content-Security-Policy of ${pageName} would block imports.`;
    if (!allowsImports(loader)) throw new NeedsLoader(undefined, blocked, 'content-policy');
    if (page.handlers.some(({ code }) => /\brequire(?:js)?\s*\(/.test(code)))
      throw new NeedsLoader(undefined, `A handler in ${pageName} calls the loader.`);
  });
  return graph;
}

/** Tries each folder above the modules as the base, and takes the one under which most names are found. */
function graphWithoutPage(site: Site, scripts: Script[], flattenOnce: Flatten): AmdGraph {
  const { root } = site.project;
  const configured = scripts.filter(({ text }) => /\brequire(?:js)?\.config\b/.test(text));
  const folders = new Set(
    [...configured, ...scripts].flatMap((script) =>
      foldersUpFrom(path.dirname(script.path)).filter((folder) => isWithin(root, folder)),
    ),
  );
  const graphs = [...folders].map((folder) => {
    const graph = new AmdGraph(site, folder, flattenOnce);
    for (const script of scripts) graph.register(script);
    for (const script of configured) graph.add(script, undefined);
    for (const script of scripts)
      graph.add(script, /\bdefine\s*\(\s*['"]/.test(script.text) ? undefined : graph.idOf(script.path));
    graph.finish();
    const bare = [...graph.nodes.values()]
      .flatMap(({ targets }) => [...targets.values()])
      .filter(({ kind }) => kind === 'bare');
    return { graph, cost: bare.length + (graph.obstacle ? 1e6 : 0) };
  });
  return graphs.reduce((best, each) => (each.cost < best.cost ? each : best)).graph;
}

/** Adds the modules that no entry loads, where they can be converted with the rest. */
function adoptUnused(site: Site, graph: AmdGraph, taken: Set<Script>, flattenOnce: Flatten): void {
  if (graph.obstacle) return;
  for (const script of site.store.ownAmong(site.untagged.filter((file) => graph.covers(file)))) {
    if (
      taken.has(script) ||
      graph.nodes.has(script) ||
      !script.syntax ||
      formatOf(script.syntax) !== 'amd' ||
      site.mentions.reasons.has(script.path)
    )
      continue;
    const trial = new AmdGraph(site, graph.page ?? '', flattenOnce);
    Object.assign(trial.config, structuredClone(graph.config));
    trial.add(script, graph.idOf(script.path));
    trial.finish();
    for (const [each, node] of trial.obstacle ? [] : trial.nodes) {
      if (!graph.nodes.has(each) && !taken.has(each)) graph.nodes.set(each, node);
    }
  }
}

export function amdApplications(site: Site, pageless: Script[]): Application[] {
  const isLastOwn = ({ tags }: Script): boolean =>
    tags.every((tag) => tag.page.tags.findLast(({ script }) => script?.role === 'own') === tag);
  const flattenOnce = memoize((script: Script) => flatten(script, isLastOwn(script)));
  const graphs = site.pages
    .flatMap((page) => loaderTagOf(page) ?? [])
    .map((loader) => graphOfPage(site, loader, flattenOnce));
  const taken = new Set(graphs.flatMap(({ nodes }) => [...nodes.keys()]));
  for (const graph of graphs) {
    adoptUnused(site, graph, taken, flattenOnce);
    for (const script of graph.nodes.keys()) taken.add(script);
  }
  const withoutPage = pageless.filter(
    (script) => usesAmd(script) && !taken.has(script) && !graphs.some((graph) => graph.covers(script.path)),
  );
  if (withoutPage.length > 0) graphs.push(graphWithoutPage(site, withoutPage, flattenOnce));

  const shareModule = (one: AmdGraph, other: AmdGraph): boolean =>
    [...one.nodes.keys()].some((script) => other.nodes.has(script));
  return connectedGroups(graphs, shareModule).map((group) => {
    const conversion = new AmdConversion(site, group);
    if (!conversion.application.obstacle)
      catchObstacle(conversion.application, () => {
        conversion.convert();
      });
    return conversion.application;
  });
}
