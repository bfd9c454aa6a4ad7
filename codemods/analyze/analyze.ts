// Turns the graph and the tools into constraints.

import { memoize } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import type { NodeTarget } from '../plan/node-target.js';
import type { Module } from '../read/module.js';
import { type VisibleNames, visibleNames } from '../read/visible-names.js';

import { detectAliasedRequires } from './aliased-requires.js';
import { detectBuilds } from './builds.js';
import { detectComputedRequires, detectComputedRequiresOutsideNode } from './computed-requires.js';
import { type Constraint, Constraints } from './constraints.js';
import { detectDataFiles } from './data-files.js';
import { type Declarations, findDeclarations } from './declarations.js';
import { EarlyReads } from './early-reads.js';
import { LoadTime } from './effects/load-time.js';
import { detectGlobUses } from './glob-uses.js';
import type { ProjectGraph } from './graph.js';
import { detectHiddenCycles } from './hidden-cycles.js';
import { detectHosts } from './hosts.js';
import { LoadCycles } from './load-cycles.js';
import { detectLoaderHooks } from './loader-hooks.js';
import { detectUneditableUsers, detectUnloadedFiles } from './outside-users.js';
import { type CodeMention, detectPathUses } from './path-uses.js';
import { detectReloadedEntries } from './reloads.js';
import { detectRequireHooks } from './require-hooks.js';
import { detectRoles } from './roles.js';
import { nodeRuntime } from './runtime.js';
import { TestLoads } from './test-loads.js';
import { detectTestRunners } from './test-runners.js';
import { detectUnparsedConsumers } from './unparsed-consumers.js';

/** What a tool's part of the analysis is given. */
export interface AnalysisContext {
  graph: ProjectGraph;
  constraints: Constraints;
  codeMentions: CodeMention[];
  testLoads: TestLoads;
  target: NodeTarget;
}

/** All runtimes are assigned before any tool constrains. */
export interface ToolAnalysis {
  assignRuntimes?: (context: AnalysisContext) => void;
  constrain?: (context: AnalysisContext) => void;
}

/** All that is known before anything is decided. */
export interface Analysis extends ProjectGraph, Omit<AnalysisContext, 'graph'> {
  loadTime: LoadTime;
  earlyReads: EarlyReads;
  loadCycles: LoadCycles;
  declarations: Declarations;
  usesNextTick: boolean;
  namesIn: (file: string) => VisibleNames;
  /** The modules that it lies on a cycle with, lazy and computed edges included. */
  cycleGroupOf: (module: Module) => ReadonlySet<Module> | undefined;
}

/** The order counts: the first reason for a file is the one that is reported, and later steps read what earlier ones found. */
function findConstraints(
  graph: ProjectGraph,
  target: NodeTarget,
  tools: ToolAnalysis[],
  given: readonly Constraint[],
): AnalysisContext {
  const constraints = new Constraints(nodeRuntime(target));
  for (const constraint of given) constraints.add(constraint);
  detectRoles(graph, constraints);
  const context = {
    graph,
    constraints,
    target,
    testLoads: new TestLoads(),
    codeMentions: detectPathUses(graph, constraints),
  };
  detectGlobUses(graph, constraints);
  detectHiddenCycles(graph, constraints);
  detectUnparsedConsumers(graph, constraints);
  detectAliasedRequires(graph, constraints);
  detectTestRunners(graph, constraints);
  detectHosts(context);
  for (const tool of tools) tool.assignRuntimes?.(context);
  detectComputedRequiresOutsideNode(graph, constraints);
  detectBuilds(graph, constraints);
  detectLoaderHooks(context);
  detectRequireHooks(graph, constraints);
  for (const tool of tools) tool.constrain?.(context);
  const hasComputedRequire = detectComputedRequires(graph, constraints);
  detectDataFiles(context);
  detectUnloadedFiles(context, hasComputedRequire);
  detectUneditableUsers(graph, constraints);
  return context;
}

/** `given` are the constraints that earlier attempts have ended with. */
export function analyze(
  graph: ProjectGraph,
  target: NodeTarget,
  tools: ToolAnalysis[],
  given: readonly Constraint[] = [],
): Analysis {
  const { constraints, codeMentions, testLoads } = findConstraints(graph, target, tools, given);
  const successorsOf = (module: Module): Module[] => [
    ...graph.dependenciesOf(module),
    ...module.requires.flatMap((load) => constraints.candidates.get(load) ?? []),
  ];
  const cycleGroups = new Map<Module, Set<Module>>();
  for (const component of stronglyConnected(graph.modules.values(), successorsOf)) {
    const group = new Set(component);
    for (const module of component)
      if (group.size > 1 || successorsOf(module).includes(module)) cycleGroups.set(module, group);
  }
  const loadTime = new LoadTime(graph, constraints);
  detectReloadedEntries(graph, constraints, loadTime);
  return {
    ...graph,
    constraints,
    codeMentions,
    testLoads,
    target,
    loadTime,
    earlyReads: new EarlyReads(graph, constraints, loadTime),
    loadCycles: new LoadCycles(graph, constraints, loadTime, [...cycleGroups.keys()]),
    declarations: findDeclarations(graph),
    usesNextTick: [...graph.modules.values()].some(({ syntax }) => syntax.text.includes('nextTick')),
    namesIn: memoize((file: string) => visibleNames(graph.project.resolver, file)),
    cycleGroupOf: (module) => cycleGroups.get(module),
  };
}
