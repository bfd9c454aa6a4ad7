// ts-node hooks `require`. For ES modules it has a loader, which has to be given to Node itself.
// https://typestrong.org/ts-node/docs/imports

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import type { JsonObject } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { TOOLS } from '../../../src/tools/index.js';
import { mocha } from '../../../src/tools/mocha.js';
import { nodemon } from '../../../src/tools/nodemon.js';
import { tsNode } from '../../../src/tools/ts-node.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Runtime } from '../../analyze/runtime.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Package, Project } from '../../project/discover.js';
import { isFixturePath } from '../../project/file-roles.js';
import { commandsInJson } from '../../project/tool-uses.js';
import type { Module } from '../../read/module.js';
import { packagesBecomingEsm, type RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';

import { commandSettingsOf, configsOf, implicitRuns, isRequireHook, setOptions, withoutJest } from './set-up.js';
import { switchPackage } from './switch-package.js';

const RUNTIME: Runtime = {
  name: 'ts-node’s loader',
  lacks: ['requireEsm'],
  traits: ['runsSources', 'hooksAliases', 'loadsCtsFiles'],
};
const TRANSPILING_RUNTIME: Runtime = { ...RUNTIME, traits: [...(RUNTIME.traits ?? []), 'transpiles'] };
const SELF_COMPILED = TOOLS.flatMap((tool) => tool.typeScriptConfig ?? []);

/** The words and settings that mention ts-node outside a run of it. */
function mentionsOfTsNode(project: Project, owner: Package): string[] {
  const words = withoutJest(project.tools.commandsOf(owner)).flatMap((command) => [
    ...command.variables,
    ...command.words,
  ]);
  return [
    ...words.map(({ value }) => value).filter((value) => /typeorm-ts-node|ts-node\/register/.test(value)),
    ...commandSettingsOf(owner)
      .flatMap(({ file, key }) => commandsInJson(file, readText(file), [key]))
      .flatMap((command) => command.words.map(({ value }) => value))
      .filter((value) => value === 'ts-node'),
    ...[nodemon, mocha]
      .flatMap((tool) => configsOf(project, tool, owner))
      .flatMap((config) => config.strings())
      .filter((text) => text.includes('ts-node')),
  ];
}

function usesTsNode(project: Project, owner: Package, sources: Module[]): boolean {
  const { tools } = project;
  const hooked = tools.commandsOf(owner).filter(({ words }) => words.some(({ value }) => value.includes('ts-node/')));
  const isOnlyForJest = hooked.length > 0 && withoutJest(hooked).length === 0;
  return (
    tools.useOf(tsNode, owner).allRuns.length + implicitRuns(project, owner, tools.commandsOf(owner)).length > 0 ||
    (tools.preloadsOf(owner).some((name) => name.startsWith('ts-node')) && !isOnlyForJest) ||
    sources.some(({ syntax }) => /^#!.*ts-node/.test(syntax.text))
  );
}

/** Code that sets up the hook itself has no flag that could be switched. */
function hookInCode({ graph }: AnalysisContext, owner: Package): Reason | undefined {
  const load = graph.scripts
    .filter((module) => module.package === owner && !isFixturePath(graph.project.nameOf(module.path)))
    .flatMap(({ loads }) => loads)
    .find(({ specifier }) => specifier === 'ts-node' || isRequireHook(specifier));
  if (!load) return undefined;
  const message = `${load.specifier} is set up here as a hook on \`require\`, which does not work for ES modules.`;
  return { ...reasonAt('typescript-runner', load.node, message), file: load.module.path };
}

function assignRuntimes(context: AnalysisContext): void {
  const { graph, constraints } = context;
  const sources = [...graph.modules.values()].filter(({ emit }) => emit === 'commonjs');
  for (const [owner, members] of groupBy(sources, (module) => module.package)) {
    if (constraints.keptPackages.has(owner)) continue;
    const mentions = mentionsOfTsNode(graph.project, owner);
    const runtime = mentions.some((text) => /transpile-?only|\s-T\b/i.test(text)) ? TRANSPILING_RUNTIME : RUNTIME;
    if (
      mentions.length > 0 ||
      usesTsNode(graph.project, owner, [...members, ...graph.scripts.filter((each) => each.package === owner)])
    )
      for (const module of members) constraints.runIn(module, runtime);
    const reason = hookInCode(context, owner);
    if (reason) constraints.add({ kind: 'keep-package', on: owner, reason });
    const config = members.find(({ path: file }) => {
      const { dir, base } = path.parse(file);
      return (
        dir === owner.folder &&
        /^(?:.+\.conf(?:ig)?|\w+file|ormconfig)\.ts$/.test(base) &&
        !SELF_COMPILED.includes(base.replace(/\..*/, ''))
      );
    });
    if (!config || !graph.project.tools.useOf(tsNode, owner).isDeclared) continue;
    const message = 'Its tool loads it through ts-node’s hook on `require`, which does not work for ES modules.';
    constraints.add({
      kind: 'keep-package',
      on: owner,
      reason: { ...reasonAt('typescript-runner', undefined, message), file: config.path },
    });
  }
}

function optionsFor({ analysis, decisions }: RewriteContext, sources: Module[]): JsonObject {
  const isCts = (module: Module): boolean => decisions.paths.renames.has(module);
  const needsResolver = sources.some((module) => isCts(module) && analysis.dependenciesOf(module).some(isCts));
  const staysCommonJs = sources.some((module) => analysis.constraints.has(module, 'keepsCompilerOptions'));
  return {
    // It finds b.cts as './b.cjs'.
    ...(needsResolver && { experimentalResolver: true }),
    // The tsconfig goes on serving a CommonJS build.
    ...(staysCommonJs && { compilerOptions: { module: 'esnext' } }),
  };
}

function rewrite(context: RewriteContext): void {
  for (const owner of packagesBecomingEsm(context)) {
    const reason = switchPackage(context, owner);
    if (reason) context.failures.push({ kind: 'keep-package', on: owner, reason });
    const sources = [...context.analysis.modules.values()].filter(
      (module) => module.package === owner && context.analysis.constraints.has(module, 'loadsCtsFiles'),
    );
    if (sources.length > 0) setOptions(context.files, owner, optionsFor(context, sources));
  }
}

export const tsNodeMigration: ToolMigration = { assignRuntimes, rewrite };
