// Each file as a linter saw it before the migration, and will see it afterwards.

import path from 'node:path';

import { memoize } from '../../../src/core/collections.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { exportedNamesOf, readModuleSyntax } from '../../../src/core/syntax/module-syntax.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { Module } from '../../read/module.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';

import type { LintedFile } from './eslint/needs.js';
import type { LintedCode } from './eslint/rules.js';

/** By their paths on disk. Nothing is parsed until it is asked for. */
export function lintedFiles(context: RewriteContext): Map<string, LintedFile> {
  const { analysis, decisions, files } = context;
  const modules = [...analysis.modules.values()];
  const byFinalPath = new Map(modules.map((module) => [finalPathOf(context, module.path), module]));
  const syntaxBefore = (module: Module): Syntax => module.repaired?.syntaxAsWritten ?? module.syntax;
  const syntaxAfter = memoize((module: Module): Syntax => {
    const text = files.text(finalPathOf(context, module.path)) ?? '';
    const syntax = text === syntaxBefore(module).text ? undefined : readModuleSyntax(module.path, text);
    return syntax && 'program' in syntax ? syntax : syntaxBefore(module);
  });
  const codeOf = (module: Module, syntaxOf: typeof syntaxBefore): LintedCode => ({
    syntax: syntaxOf(module),
    isModule: decisions.conversions.has(module),
    isInCycle: analysis.cycleGroupOf(module) !== undefined,
    exportsOf(specifier) {
      const target = isRelative(specifier) && byFinalPath.get(path.resolve(path.dirname(module.path), specifier));
      return target ? exportedNamesOf(syntaxOf(target)) : [];
    },
    isOlderThan: (name, version) => analysis.project.tools.isOlderThan(module.package, name, version),
  });
  return new Map(
    [...byFinalPath].map(([finalPath, module]) => {
      const isConverted = decisions.conversions.has(module);
      const file: LintedFile = {
        path: finalPath,
        isConverted,
        isCommonJs: !isConverted && module.language === 'js' && module.format !== 'module',
        before: () => codeOf(module, syntaxBefore),
        after: () => codeOf(module, syntaxAfter),
      };
      return [module.path, file];
    }),
  );
}
