// Rewrites the loads that the compiler's interop took part in. Calls of `require` are rewritten as in JavaScript.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Conversion } from '../../decide/decide.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ModuleEditor } from '../../rewrite/module-editor.js';
import { isRenamed } from '../../rewrite/specifiers.js';
import type { TypeScriptRules } from '../rules.js';

import { noteImportedBuiltins, placeAddedImports } from './added-imports.js';
import type { Rewrite } from './context.js';
import { rewriteDynamicImport, rewriteImportType } from './dynamic-imports.js';
import { rewriteImport } from './imports.js';
import { markTypeExports, rewriteReExport } from './re-exports.js';

/** Tells whether the result calls `require`. */
export function rewriteImportSyntax(
  context: RewriteContext,
  rules: TypeScriptRules,
  edits: ModuleEditor,
  { loads }: Conversion,
): boolean {
  const { module } = edits;
  const { workspace, types } = rules;
  const rewrite: Rewrite = { context, workspace, types, module, edits, callsRequire: false };
  noteImportedBuiltins(edits);
  edits.afterwards.push(() => {
    placeAddedImports(edits);
  });
  for (const load of module.loads) {
    const plan = {
      kind: loads.get(load)?.kind ?? 'import',
      interop: rules.interopsOver(context.decisions.interops).of(load),
    };
    // A bundler goes on reading an import as it did, unless what it names has changed.
    const isAsBefore =
      module.emit === 'bundled' &&
      load.form !== 'import-equals' &&
      !plan.interop.hidesTypes &&
      !isRenamed(context, load);
    if (load.form === 'require' || isAsBefore) continue;
    if (load.form === 'import' || load.form === 'import-equals') rewriteImport(rewrite, load, plan);
    else if (load.form === 'export-from') rewriteReExport(rewrite, load, plan.interop);
    else if (load.form === 'dynamic') rewriteDynamicImport(rewrite, load, plan);
    else {
      // `require('a') as typeof import('a')` may become an import as a whole.
      edits.afterwards.push(() => {
        if (!edits.editor.isReplaced(load.node.range[0])) rewriteImportType(rewrite, load, plan);
      });
    }
  }
  for (const statement of module.syntax.program.body)
    if (statement.type === T.ExportNamedDeclaration && !statement.source) markTypeExports(rewrite, statement);
  return rewrite.callsRequire;
}
