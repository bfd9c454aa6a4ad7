// Which files Jest or a bundler loads, since neither has all that Node has.
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../collections.js';
import { bundlerConfigsOf, isBundlerConfig, usesBundler } from '../../project/bundlers.js';
import type { Package } from '../../project/discover.js';
import { configKindOf, isTestPath } from '../../project/file-roles.js';
import { jestSetUpOf } from '../../project/jest.js';
import { readText } from '../../project/paths.js';
import { reasonAt } from '../../reasons.js';
import type { TextMention } from '../../references/text-mentions.js';
import type { Module } from '../module.js';
import { localName, type Sources } from '../sources.js';
import type { Standings } from '../standing.js';
import type { CodeMention } from './path-uses.js';

const OTHER_RUNNERS = /^(?:node:test|tape|tap|ava|vitest|@playwright\/test)$/;
export const ASSET = /\.(?:css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|eot|mp[34]|wav|txt|html|vue|svelte)$/;

/** Whether it has syntax that Node cannot run as it is. */
export function needsCompiler({ syntax }: Module): boolean {
  return syntax.hasFlowTypes || syntax.all(T.JSXElement).length + syntax.all(T.JSXFragment).length > 0;
}

function loadedFrom(sources: Sources, standings: Standings, roots: Module[]): Set<Module> {
  return reachable(roots, (module) => [...sources.dependenciesOf(module), ...module.requires.flatMap((site) => standings.candidates.get(site) ?? [])]);
}

function surveyJest(sources: Sources, standings: Standings, textMentions: TextMention[], codeMentions: CodeMention[]): void {
  const setUpOf = memoize((owner: Package) => jestSetUpOf(sources.project, owner));
  const setUpFiles = new Set([
    ...codeMentions.filter(({ holder }) => path.basename(holder.path).startsWith('jest.config.')).map(({ target }) => target.path),
    ...textMentions.filter(({ role, holder, spelled }) => role === 'setting' && spelled && /(?:package|jest\.config)\.json$/.test(holder)).flatMap(({ targets }) => targets),
  ]);
  for (const root of sources.modules.values()) {
    const name = localName(root);
    const isTest = isTestPath(name) && ![...root.requires, ...root.imports].some(({ specifier }) => OTHER_RUNNERS.test(specifier));
    const setUp = isTest || setUpFiles.has(root.path) ? setUpOf(root.package) : undefined;
    if (!setUp) continue;
    const isFoundByPattern = isTest && sources.requirersOf(root).length === 0;
    if (isFoundByPattern && !setUp.findsAnyEnding) standings.fixName(root, 'Jest finds it by its ending.');
    if (standings.of(root).hosts.jest) continue;
    for (const module of loadedFrom(sources, standings, [root])) {
      standings.of(module).hosts.jest = setUp.mode;
      if (setUp.mode === 'native' && !setUp.canTakeFlag) {
        standings.keep(module, reasonAt('no-bridge', undefined, 'Jest loads it, and no script runs Jest in a way that can be given --experimental-vm-modules.'));
      }
    }
  }
}

function surveyBundlers(sources: Sources, standings: Standings, textMentions: TextMention[], codeMentions: CodeMention[]): void {
  const { project, modules } = sources;
  const isBundled = memoize((owner: Package) => usesBundler(project, owner));
  const hasLoaders = memoize((owner: Package) => bundlerConfigsOf(project, owner).some((file) => /\btest\s*:\s*\/.*js/.test(readText(file))));
  const entries = new Set(codeMentions.filter(({ holder, use }) => isBundlerConfig(holder.path) && !use.isResolved).map(({ target }) => target));

  for (const { role, holder, targets, range } of textMentions) {
    for (const module of targets.flatMap((file) => modules.get(file) ?? [])) {
      const tag = role === 'page' ? /<[^<]*$/.exec(readText(holder).slice(0, range[0]))?.[0] : undefined;
      if (role === 'browser' || (role === 'page' && /module/i.test(tag ?? '') && isBundled(module.package))) entries.add(module);
      else if (role === 'page') standings.freeze(module, reasonAt('page-script', undefined, `${project.nameOf(holder)} loads it with a script tag.`));
    }
  }
  for (const module of modules.values()) {
    const name = localName(module);
    if (!isBundled(module.package) || isTestPath(name) || configKindOf(name)) continue;
    const isDefaultEntry = /^src\/(?:index|main)\.jsx?$|^(?:src\/)?(?:pages|app)\/.*(?<=\.jsx)$/.test(name) && !standings.of(module).isRun && !standings.of(module).isPublic;
    const usesBundlerFeature = module.requires.some(({ specifier }) => ASSET.test(specifier)) || module.loader.requireApi.some(({ member }) => member === 'context');
    if (isDefaultEntry || usesBundlerFeature || needsCompiler(module)) entries.add(module);
  }

  const bundled = loadedFrom(sources, standings, [...entries].filter((module) => !configKindOf(localName(module))));
  const nodeRoots = [...modules.values()].filter((module) => {
    const { isPublic, isRun } = standings.of(module);
    return isPublic || isRun || !bundled.has(module);
  });
  const inNode = loadedFrom(sources, standings, nodeRoots.filter((module) => standings.of(module).hosts.jest !== 'babel' && !needsCompiler(module)));
  for (const module of bundled) {
    const standing = standings.of(module);
    standing.hosts.bundler = inNode.has(module) ? 'also' : 'only';
    if (entries.has(module) && !inNode.has(module)) {
      standing.hiddenUser = 'import';
      standings.fixName(module, 'A bundler starts from it.');
    }
    if (hasLoaders(module.package) || needsCompiler(module)) standings.fixName(module, 'The bundler picks its loader by its ending.');
  }
}

export function surveyHosts(sources: Sources, standings: Standings, textMentions: TextMention[], codeMentions: CodeMention[]): void {
  surveyJest(sources, standings, textMentions, codeMentions);
  surveyBundlers(sources, standings, textMentions, codeMentions);

  for (const module of sources.modules.values()) {
    const { jest, bundler } = standings.of(module).hosts;
    if (needsCompiler(module)) standings.fixName(module, 'A compiler picks it by its ending.');
    if (!jest && !bundler) continue;
    // Only Node itself knows the `module.exports` export, by which an ES module answers a `require` that we cannot edit.
    for (const site of module.requires) {
      for (const candidate of standings.candidates.get(site) ?? []) {
        standings.keep(candidate, reasonAt('no-bridge', undefined, `${sources.project.nameOf(module.path)} loads it by a computed path, outside plain Node.`));
      }
    }
    for (const { callee, text } of module.pathUses) {
      if (callee !== 'context') continue;
      const folder = path.resolve(path.dirname(module.path), text) + path.sep;
      for (const found of [...sources.modules.values()].filter(({ path: file }) => file.startsWith(folder))) {
        standings.of(found).hosts.bundler ??= 'only';
        standings.freeze(found, reasonAt('no-bridge', undefined, `${sources.project.nameOf(module.path)} loads it through \`require.context\`.`));
      }
    }
  }
}
