// Node can require an ES module, but the compiler lets import syntax do so only from 5.8 on, and not under every format.

import { ts } from 'ts-morph';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import type { Constraint } from '../analyze/constraints.js';
import { reasonAt } from '../plan/reasons.js';
import { hasTypeScript } from '../project/typescript-files.js';
import type { Module } from '../read/module.js';
import { packagesBecomingEsm, type RewriteContext } from '../rewrite/context.js';

import type { Workspace } from './workspace.js';

/** What rejects import syntax in this file that would require an ES module, as it stands in the middle of a sentence. */
export function whatRejectsRequire(workspace: Workspace, user: Module): string | undefined {
  if (!hasTypeScript(user.package, '5.8')) return 'TypeScript before 5.8';
  const formats = [workspace.configOf(user), ...workspace.configsOf(user.path)].map(({ written }) => written.module);
  if (formats.includes(ts.ModuleKind.Node16)) return '"module": "node16"';
  return formats.includes(ts.ModuleKind.Node18) ? '"module": "node18"' : undefined;
}

export function keepForCompiler(
  { analysis }: RewriteContext,
  user: Module,
  loaded: Module,
  rejecter: string,
): Constraint {
  const message = `${analysis.project.nameOf(user.path)} imports it as CommonJS does, which ${rejecter} rejects for an ES module.`;
  return { kind: 'keep-format', on: loaded, reason: reasonAt('required-by-commonjs', undefined, message) };
}

/** The compiler also rejects an import of types alone, which is no load for the phases that decide. */
export function keepImportsOfKeptFiles(context: RewriteContext, workspace: Workspace): Constraint[] {
  const { analysis, decisions } = context;
  const packages = packagesBecomingEsm(context);
  const kept = new Set([...analysis.modules.values()].filter((module) => !decisions.conversions.has(module)));
  const failures: Constraint[] = [];
  for (const user of kept) {
    const isCts = user.emit === 'commonjs' && packages.has(user.package) && !isDeclarationFile(user.path);
    const rejecter = isCts && !analysis.constraints.ignoresPackageType(user) && whatRejectsRequire(workspace, user);
    if (!rejecter) continue;
    for (const { form, target } of user.loads) {
      const loaded = form === 'require' || form === 'dynamic' ? undefined : analysis.moduleOf(target);
      if (!loaded || kept.has(loaded)) continue;
      kept.add(loaded);
      failures.push(keepForCompiler(context, user, loaded, rejecter));
    }
  }
  return failures;
}
