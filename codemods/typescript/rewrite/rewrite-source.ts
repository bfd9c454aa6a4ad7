import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import { isUseStrict } from '../../../src/core/syntax/nodes.js';
import { Draft } from '../../draft.js';
import { isRenamed } from '../decide/specifiers.js';
import type { Source } from '../source.js';

import { type Rewrite, specifierCode } from './context.js';
import { rewriteDynamicImport, rewriteImportType } from './dynamic-imports.js';
import { rewriteEnvironment } from './environment.js';
import { rewriteExports } from './exports.js';
import { rewriteImport } from './imports.js';
import { markTypeExports, rewriteReExport } from './re-exports.js';
import { rewriteRequire } from './requires.js';

export type Decisions = Pick<Rewrite, 'setting' | 'plans' | 'earlyMetadata'>;

function convert(rewrite: Rewrite): void {
  const { source, draft, setting } = rewrite;
  for (const load of source.loads) {
    const plan = rewrite.plans.get(load);
    if (!plan) continue;
    if (plan.how === 'require') rewrite.bridged.push(plan.reason);
    if (load.form === 'import' || load.form === 'equals') rewriteImport(rewrite, load, plan);
    else if (load.form === 'export') rewriteReExport(rewrite, load, plan.access);
    else if (load.form === 'require') rewriteRequire(rewrite, load, plan);
    else if (load.form === 'dynamic') rewriteDynamicImport(rewrite, load, plan);
    else rewriteImportType(rewrite, load, plan);
  }
  if (isDeclarationFile(source.path)) return;
  for (const statement of source.syntax.program.body) {
    if (statement.type === T.ExportNamedDeclaration && !statement.source) markTypeExports(rewrite, statement);
    if (isUseStrict(statement) && source.emit === 'commonjs') draft.editor.removeStatement(statement.range);
  }
  rewriteExports(rewrite);
  rewriteEnvironment(rewrite);
  if (setting.runnersOf(source.owner).jest === 'native' && source.syntax.bindings.free.has('jest')) {
    draft.addImport(`import { jest } from ${draft.quote('@jest/globals')}`);
  }
}

export function rewriteSource(decisions: Decisions, source: Source): Rewrite & { text: string } {
  const rewrite: Rewrite = { ...decisions, source, draft: new Draft(source.syntax), bridged: [], notes: [] };
  if (decisions.setting.converts(source)) convert(rewrite);
  else {
    // A file that stays as it is still has to find the others.
    for (const load of source.loads.filter((each) => isRenamed(decisions.setting, each))) {
      rewrite.draft.editor.replace(load.argument.range, specifierCode(rewrite, load));
    }
  }
  return { ...rewrite, text: rewrite.draft.finish() };
}
