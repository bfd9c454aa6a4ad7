import { memoize } from '../../src/core/collections.js';
import { readText } from '../../src/core/project/read-file.js';
import { analyze } from '../analyze/analyze.js';
import type { ProjectGraph } from '../analyze/graph.js';
import { Checker } from '../check/links.js';
import { decide } from '../decide/decide.js';
import type { RenamePlan } from '../decide/renames.js';
import { nodeTarget } from '../plan/node-target.js';
import type { Reason } from '../plan/reasons.js';
import type { Project } from '../project/discover.js';
import { findTextMentions } from '../project/text-mentions.js';
import { hasExports, type Module, type Target } from '../read/module.js';
import { type ReadContext, readModule } from '../read/read-module.js';
import { visibleNames } from '../read/visible-names.js';
import { rewriteModule } from '../rewrite/rewrite-module.js';

import { type FileConversion, refusal, type SourceFile, UNCHANGED } from './result.js';
import { liesOnCycle, ON_CYCLE, projectAround } from './surroundings.js';

/** CommonJS has a default, and so has what we make of it. Only a file that was an ES module all along gives a namespace. */
function asNeighbour(target: Target): Target {
  if (target.kind !== 'module') return target;
  const hasDefault = /\bmodule\.exports\b|(?<![\w$.])exports\s*[.[,)=]/.test(readText(target.path));
  return { kind: 'neighbour', path: target.path, whole: hasDefault ? 'default' : 'namespace' };
}

function aloneIn(context: ReadContext, module: Module): ProjectGraph {
  const installed = memoize((file: string) => readModule(context, file, Buffer.from(readText(file)), false));
  const none = (): never[] => [];
  return {
    project: context.project,
    modules: new Map([[module.path, module]]),
    textMentions: findTextMentions(context.project, new Set([module.path])),
    moduleOf: () => undefined,
    inspect: (target) => (target.kind === 'package' ? installed(target.path) : undefined),
    requirersOf: none,
    importersOf: none,
    usersOf: none,
    dependenciesOf: none,
  };
}

function unchangedLayout(): RenamePlan {
  return { renames: new Map(), types: new Map(), stuck: new Map() };
}

function whyNotAlone(project: Project, module: Module, file: SourceFile): FileConversion | undefined {
  if (file.path.endsWith('.cjs') || module.package.manifest.type === 'commonjs')
    return refusal(
      'fixed-name',
      'Node takes it for CommonJS by its ending or its package’s "type", and one file cannot change that.',
    );
  const [jest] = module.syntax.bindings.freeIdentifiers('jest');
  if (jest)
    return refusal(
      'loader-hook',
      'What Jest can run depends on the whole project.',
      module.repaired?.offsetAsWritten(jest.range[0]) ?? jest.range[0],
    );
  return liesOnCycle(project, file) ? refusal('load-cycle', ON_CYCLE) : undefined;
}

export function convertCommonJs(file: SourceFile, project = projectAround(file.path)): FileConversion {
  const context = { project, aliases: () => undefined };
  const module = readModule(context, file.path, Buffer.from(file.text), true);
  if (module.format !== 'commonjs' && module.format !== 'mixed') return UNCHANGED;
  if (module.syntax.bindings.free.has('define') || /^\s*require(?:js)?\s*(?:\(\s*\[|\.config)/m.test(file.text))
    return UNCHANGED;
  const asWritten = (reason: Reason): Reason => ({
    ...reason,
    offset: module.repaired?.offsetAsWritten(reason.offset) ?? reason.offset,
  });
  const [obstacle] = module.obstacles;
  const early = obstacle
    ? ({ kind: 'refused', reason: asWritten(obstacle) } as const)
    : whyNotAlone(project, module, file);
  if (early) return early;

  for (const site of module.requires) site.target = asNeighbour(site.target);
  const analysis = analyze(aloneIn(context, module), nodeTarget());
  const { namesIn } = analysis;
  analysis.namesIn = (each) => (each === file.path ? visibleNames(project.resolver, each, file.text) : namesIn(each));
  // Anything may load it, in either way.
  Object.assign(analysis.constraints.of(module), { isAside: false, isRun: !hasExports(module), isPublic: true });
  const decisions = decide(analysis, new Map(), unchangedLayout);
  const [kept, conversion] = [decisions.kept.get(module), decisions.conversions.get(module)];
  if (!conversion) return kept ? { kind: 'refused', reason: asWritten(kept) } : UNCHANGED;

  const { text } = rewriteModule({ analysis, decisions }, module);
  const problem = new Checker({ analysis, decisions }, new Map([[module, text]])).problemIn(
    module,
    conversion.bridged.length > 0,
  );
  if (problem !== undefined) return refusal('check-failed', `The converted file ${problem}.`);
  return text === file.text ? UNCHANGED : { kind: 'converted', text, bridged: conversion.bridged.map(asWritten) };
}
