// Which files Jest or a bundler loads, since neither has all that Node has.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../src/core/collections.js';
import { foldersUpFrom, isWithin } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import type { Constraints } from '../analyze/constraints.js';
import { localName, type ProjectGraph } from '../analyze/graph.js';
import { contextFilesOf, loadedFrom } from '../analyze/loaded-from.js';
import type { CodeMention } from '../analyze/path-uses.js';
import { reasonAt } from '../plan/reasons.js';
import { babelStopsAtManifests } from '../project/babel.js';
import { bundlerConfigsOf, isBundlerConfig, usesBundler } from '../project/bundlers.js';
import type { Package } from '../project/discover.js';
import { configKindOf, isAsset, isStyleSheet, isTestPath } from '../project/file-roles.js';
import { hasVersion } from '../project/tools.js';
import type { Module } from '../read/module.js';

import { detectJest } from './jest/runtime.js';

/** Whether it has syntax that Node cannot run as it is. */
export function needsCompiler({ syntax }: Module): boolean {
  return syntax.hasFlowTypes || syntax.all(T.JSXElement).length + syntax.all(T.JSXFragment).length > 0;
}

function detectBundlers(graph: ProjectGraph, constraints: Constraints, codeMentions: CodeMention[]): void {
  const { project, modules, textMentions } = graph;
  const isBundled = memoize((owner: Package) => usesBundler(project, owner));
  const hasLoaders = memoize((owner: Package) =>
    bundlerConfigsOf(project, owner).some((file) => /\btest\s*:\s*\/.*js/.test(readText(file))),
  );
  const entries = new Set(
    codeMentions
      .filter(({ referrer, use }) => isBundlerConfig(referrer.path) && !use.isResolved)
      .map(({ target }) => target),
  );

  for (const { role, referrer, targets, range } of textMentions) {
    for (const module of targets.flatMap((file) => modules.get(file) ?? [])) {
      const tag = role === 'page' ? /<[^<]*$/.exec(readText(referrer).slice(0, range[0]))?.[0] : undefined;
      if (role === 'browser' || (role === 'page' && /module/i.test(tag ?? '') && isBundled(module.package)))
        entries.add(module);
      else if (role === 'page')
        constraints.keepAsIs(
          module,
          reasonAt('page-script', undefined, `${project.nameOf(referrer)} loads it with a script tag.`),
        );
    }
  }
  for (const module of modules.values()) {
    const name = localName(module);
    if (!isBundled(module.package) || isTestPath(name) || configKindOf(name)) continue;
    const isDefaultEntry =
      /^src\/(?:index|main)\.jsx?$|^(?:src\/)?(?:pages|app)\/.*(?<=\.jsx)$/.test(name) &&
      !constraints.of(module).isRun &&
      !constraints.of(module).isPublic;
    const usesBundlerFeature =
      module.requires.some(({ specifier }) => isAsset(specifier)) ||
      module.loader.requireApi.some(({ member }) => member === 'context');
    if (isDefaultEntry || usesBundlerFeature || needsCompiler(module)) entries.add(module);
  }

  const bundled = loadedFrom(
    graph,
    constraints,
    [...entries].filter((module) => !configKindOf(localName(module))),
  );
  const nodeRoots = [...modules.values()].filter((module) => {
    const { isPublic, isRun } = constraints.of(module);
    return isPublic || isRun || !bundled.has(module);
  });
  const inNode = loadedFrom(
    graph,
    constraints,
    nodeRoots.filter((module) => constraints.of(module).hosts.jest !== 'babel' && !needsCompiler(module)),
  );
  for (const module of bundled) {
    const known = constraints.of(module);
    known.hosts.bundler = inNode.has(module) ? 'also' : 'only';
    if (entries.has(module) && !inNode.has(module)) {
      known.externalConsumer = 'import';
      constraints.keepName(module, 'A bundler starts from it.');
    }
    if (hasLoaders(module.package) || needsCompiler(module))
      constraints.keepName(module, 'The bundler picks its loader by its ending.');
  }
}

/** What an `import` would do differently from the `require` that a tool now sees. */
function detectImports(graph: ProjectGraph, constraints: Constraints, module: Module, hasOldBabel: boolean): void {
  const { jest, bundler } = constraints.of(module).hosts;
  for (const { call, specifier, target, usage } of module.requires) {
    const loaded = graph.moduleOf(target);
    if (bundler && loaded?.package === module.package && /^[^./#]+$/.test(specifier))
      constraints.keepName(loaded, `A bundler finds it as '${specifier}'.`);
    if (jest && bundler && isStyleSheet(specifier) && (usage.whole || usage.members.size > 0)) {
      constraints.keepFormat(
        module,
        reasonAt(
          'no-bridge',
          call,
          'No import gives the class names of both this style sheet and Jest’s stand-in for it.',
        ),
      );
    }
    if (target.kind === 'json' && hasOldBabel && (jest === 'native' || bundler !== 'only')) {
      constraints.keepFormat(
        module,
        reasonAt('no-bridge', call, 'Babel before 7.26 does not read the attribute that an import of JSON needs.'),
      );
    }
  }
}

export function detectHosts(graph: ProjectGraph, constraints: Constraints, codeMentions: CodeMention[]): void {
  const { project } = graph;
  detectJest(graph, constraints, codeMentions);
  detectBundlers(graph, constraints, codeMentions);

  const hasOldBabel = memoize((owner: Package) => hasVersion(owner, '@babel/core', '<7.26') === true);
  const hasLocalBabel = memoize((owner: Package) => babelStopsAtManifests(project, owner));
  for (const module of graph.modules.values()) {
    const { jest, bundler } = constraints.of(module).hosts;
    if (needsCompiler(module)) constraints.keepName(module, 'A compiler picks it by its ending.');
    if (!jest && !bundler) continue;
    detectImports(graph, constraints, module, hasOldBabel(module.package));
    for (const folder of hasLocalBabel(module.package) ? foldersUpFrom(path.dirname(module.path)) : []) {
      if (isWithin(module.package.folder, folder)) constraints.closedFolders.add(folder);
    }
    // Only Node itself knows the `module.exports` export, by which an ES module answers a `require` that we cannot edit.
    for (const candidate of module.requires.flatMap((site) => constraints.candidates.get(site) ?? [])) {
      constraints.keepFormat(
        candidate,
        reasonAt(
          'no-bridge',
          undefined,
          `${project.nameOf(module.path)} loads it by a computed path, outside plain Node.`,
        ),
      );
    }
    for (const found of contextFilesOf(graph, module)) {
      const why = `${project.nameOf(module.path)} loads it through \`require.context\`.`;
      constraints.keepFormat(found, reasonAt('no-bridge', undefined, why));
      constraints.keepName(found, why);
    }
  }
}
