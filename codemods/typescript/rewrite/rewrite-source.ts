import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import { isUseStrict } from '../../../src/core/syntax/nodes.js';
import { reasonAt } from '../../plan/reasons.js';
import { Draft } from '../../rewrite/draft.js';
import { isRenamed } from '../decide/specifiers.js';
import { Blocker } from '../retreat.js';
import type { Source } from '../source.js';

import { type Rewrite, specifierCode } from './context.js';
import { rewriteDynamicImport, rewriteImportType } from './dynamic-imports.js';
import { rewriteEnvironment } from './environment.js';
import { rewriteExports } from './exports.js';
import { rewriteImport } from './imports.js';
import { markTypeExports, rewriteReExport } from './re-exports.js';
import { rewriteRequire } from './requires.js';

export type Rewritten = Rewrite & { text: string };

export type Decisions = Pick<Rewrite, 'setting' | 'plans' | 'earlyMetadata'>;

function convert(rewrite: Rewrite): void {
  const { source, draft, setting } = rewrite;
  for (const load of source.loads) {
    const plan = rewrite.plans.get(load);
    // A bundler goes on reading an import as it did, unless what it names has changed.
    const isAsBefore =
      source.emit === 'bundled' &&
      load.form !== 'require' &&
      load.form !== 'equals' &&
      !plan?.access.hidesTypes &&
      !isRenamed(setting, load);
    if (!plan || isAsBefore) continue;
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

function write(decisions: Decisions, source: Source): Rewritten {
  const [importer] = decisions.setting.sources.loadsOf(source.path);
  const quote = importer?.source.syntax.text[importer.argument.range[0]] === '"' ? '"' : "'";
  const rewrite: Rewrite = {
    ...decisions,
    source,
    draft: new Draft(source.syntax, quote),
    bridged: [],
    notes: [],
    holders: new Map(),
  };
  if (decisions.setting.converts(source)) convert(rewrite);
  else {
    // A file that stays as it is still has to find the others.
    for (const load of source.loads.filter((each) => isRenamed(decisions.setting, each))) {
      rewrite.draft.editor.replace(load.argument.range, specifierCode(rewrite, load));
    }
  }
  return { ...rewrite, text: rewrite.draft.finish() };
}

export function rewriteSource(decisions: Decisions, source: Source): Rewritten {
  try {
    return write(decisions, source);
  } catch (error) {
    if (error instanceof Blocker || !(error instanceof Error)) throw error;
    throw new Blocker(source.path, reasonAt('check-failed', undefined, `It could not be rewritten: ${error.message}.`));
  }
}
