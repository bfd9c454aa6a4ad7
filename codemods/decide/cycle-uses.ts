// What the members of a cycle do with each other while they load.

import type { Variable } from '@typescript-eslint/scope-manager';

import { appendTo, memoize } from '../../src/core/collections.js';
import { remember } from '../../src/core/project/remember.js';
import { readsOf } from '../../src/core/syntax/bindings.js';
import { memberOf, type Node, topLevelStatement } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import type { CycleTrace, EarlyLoad } from '../analyze/cycle-trace.js';
import { callerOf } from '../analyze/early-reads.js';
import { literalExportsOf, memberExportOf, wholeExportOf } from '../read/export-forms.js';
import type { Load, Module } from '../read/module.js';
import { declaratorOf } from '../read/usage.js';

/** A read of a variable that runs while `reader` loads. It may stand in a function of another module. */
export interface LoadTimeUse {
  reader: Module;
  node: Node;
}

const usesByTrace = new WeakMap<CycleTrace, (variable: Variable) => LoadTimeUse[]>();

function indexUses({ loadTime }: Analysis, { members }: CycleTrace): (variable: Variable) => LoadTimeUse[] {
  const readers = new Map<Variable, Module[]>();
  for (const module of members)
    for (const variable of loadTime.possibleEffectsOf(module).variables) appendTo(readers, variable, module);
  return memoize((variable: Variable) =>
    (readers.get(variable) ?? []).flatMap((reader) => {
      const { functions } = loadTime.possibleEffectsOf(reader);
      const runs = (node: Node): boolean => {
        const caller = callerOf(node);
        return caller ? functions.has(caller) : variable.scope.variableScope === reader.syntax.bindings.top;
      };
      const reads = readsOf(variable);
      return (reads.some(runs) ? reads.filter(runs) : reads).map((node) => ({ reader, node }));
    }),
  );
}

/** The uses of these variables while the cycle loads. */
export function loadTimeUsesOf(analysis: Analysis, trace: CycleTrace, variables: Variable[]): LoadTimeUse[] {
  return variables.flatMap(remember(usesByTrace, trace, () => indexUses(analysis, trace)));
}

/** The variables that are declared with what a `require` gives, or with a member of that. */
export function variablesOf({ node, module }: Load): Variable[] {
  const holder = declaratorOf(memberOf(node) ?? node);
  return holder ? module.syntax.bindings.declaredBy(holder) : [];
}

/** Whether the module, as it loads, calls code of another that reads its exports. */
export function isReadWhileLoading(analysis: Analysis, module: Module): boolean {
  const trace = analysis.loadCycles.plainTraceAround(module);
  if (!trace) return false;
  const { variables } = analysis.loadTime.possibleEffectsOf(module);
  return analysis
    .requirersOf(module)
    .some((load) => trace.earlyLoads.has(load) && variablesOf(load).some((variable) => variables.has(variable)));
}

/** Whether the load got, at that point, what an import of it gives in the end. `names` are the members that it copies. */
export function gotFinalValue(load: Load, { provider, reached }: EarlyLoad, names: string[] = []): boolean {
  const whole = wholeExportOf(provider);
  const isReplaced = provider.exports.assignments.length > 0 || provider.exports.declared !== undefined;
  if (isReplaced && !(whole && whole.statement.range[1] <= reached)) return false;
  const inLiteral = (whole && literalExportsOf(whole.value))?.map(({ name }) => name) ?? [];
  return names.every((name) => {
    const member = memberExportOf(provider, name);
    return member
      ? topLevelStatement(member.holder).range[1] <= reached
      : inLiteral.includes(name) && !load.usage.writes.has(name);
  });
}
