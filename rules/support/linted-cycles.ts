import type { TSESTree } from '@typescript-eslint/types';

import type { Cycle } from '../../src/core/graph/module-graph.js';
import { loadTimeRequests, type LocatedRequest } from '../../src/core/graph/module-requests.js';
import { scriptOf } from '../../src/core/graph/source-files.js';
import { isCode } from '../../src/core/project/file-kinds.js';
import { emitSettingsOf } from '../../src/core/typescript/emit-settings.js';

import { lintedFile, type RuleContext } from './linted-file.js';
import { isSvelteScript } from './svelte.js';

/** The run-time cycles that the linted text is part of. */
export function lintedCycles(context: RuleContext): Cycle<LocatedRequest>[] {
  const { text, ast, scopeManager } = context.sourceCode;
  // Nothing can import a block that a processor has cut out of a file.
  if (!scopeManager || context.filename !== context.physicalFilename) return [];
  const { file, project } = lintedFile(context);
  if (!isCode(file)) return [];

  const requests = loadTimeRequests({
    text,
    statements: ast.body.flatMap((node: TSESTree.Node) => (isSvelteScript(node) ? node.body : node)),
    scopes: scopeManager,
    emit: scriptOf(file, text).isTypeScript ? emitSettingsOf(file, project.layout.tsconfigOf(file)) : undefined,
  });
  return project.graph.cyclesThrough(file, requests);
}
