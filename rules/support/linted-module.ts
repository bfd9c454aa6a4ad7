import type { GraphOptions } from '../../src/core/graph/edges.js';
import type { Cycle } from '../../src/core/graph/module-graph.js';
import {
  type LocatedRequest,
  moduleRequests,
  type ModuleSyntax,
  possibleSpecifiers,
} from '../../src/core/graph/module-requests.js';
import { scriptOf } from '../../src/core/graph/source-files.js';
import { emitSettingsOf } from '../../src/core/typescript/emit-settings.js';

import { isEmbedded, lintedFile, type RuleContext } from './linted-file.js';
import { topLevelStatements } from './svelte.js';

/** The linted text, in the form that the graph reads files in. */
export function lintedModule(context: RuleContext): ModuleSyntax | undefined {
  const { text, ast, scopeManager: scopes } = context.sourceCode;
  if (!scopes) return undefined;
  const { file, layout } = lintedFile(context);
  const { isTypeScript, moduleParts } = scriptOf(file, text);
  const emit = isTypeScript ? emitSettingsOf(file, layout.tsconfigOf(file)) : undefined;
  return { text, statements: topLevelStatements(ast), scopes, emit, moduleParts };
}

/** The cycles that the linted text is part of. */
export function lintedCycles(context: RuleContext, options: GraphOptions): Cycle<LocatedRequest>[] {
  // Nothing can import a block that a processor has cut out of a file.
  const module = isEmbedded(context) ? undefined : lintedModule(context);
  if (!module) return [];
  const { file, project } = lintedFile(context);
  const graph = project.graph(options);
  if (!graph.mayLeadBack(file, possibleSpecifiers(module, options))) return [];
  return graph.cyclesThrough(file, moduleRequests(module, options));
}
