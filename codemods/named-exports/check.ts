// Checks the result in memory. A problem here is a bug of ours, and the default export stays.

import { isTypeScript } from '../../src/core/project/file-kinds.js';
import { exportedNamesOf, readModuleSyntax } from '../../src/core/syntax/module-syntax.js';
import { findSyntaxProblems, languageOf } from '../../src/core/syntax/parse.js';
import type { PlannedFiles } from '../plan/planned-files.js';

import { type NamingDecisions, namesOf } from './decide.js';
import type { EsModule, EsModules } from './modules.js';

function syntaxProblem({ path: file, syntax }: EsModule, text: string): string | undefined {
  const problemsIn = (code: string): string[] =>
    findSyntaxProblems(code, { language: languageOf(file), sourceType: 'module', earlyErrors: true }).map(
      ({ message }) => message,
    );
  const problems = syntax.hasFlowTypes ? [] : problemsIn(text);
  return problems.length > 0 && problems.length > problemsIn(syntax.text).length
    ? `would not parse: ${problems.join(' ')}`
    : undefined;
}

function exportProblem(module: EsModule, text: string, { conversions }: NamingDecisions): string | undefined {
  const conversion = conversions.get(module);
  if (!conversion) return undefined;
  const syntax = readModuleSyntax(module.path, text);
  if (!('program' in syntax)) return `would not parse: ${syntax.message}`;
  const exported = exportedNamesOf(syntax);
  const added = conversion.kind === 'name' && conversion.isExported ? [] : namesOf(conversion);
  const lost = [...module.names, ...added].find((name) => name !== 'default' && !exported.includes(name));
  return lost && `would not export \`${lost}\``;
}

/** The new compiler errors in the TypeScript files that changed, and in those that import a changed file. */
async function typeProblems(
  modules: EsModules,
  files: PlannedFiles,
  changed: EsModule[],
): Promise<[EsModule, string][]> {
  const affected = new Set(
    [...changed, ...changed.flatMap((module) => modules.linksTo(module).map(({ from }) => from))].filter(
      ({ path: file }) => isTypeScript(file),
    ),
  );
  if (affected.size === 0) return [];
  const { findNewErrors } = await import('../typescript/new-errors.js');
  const errors = findNewErrors(
    modules.project,
    files,
    [...affected].map(({ path: file }) => file),
  );
  return [...affected].flatMap((module): [EsModule, string][] =>
    errors.has(module.path) ? [[module, `would have a new error: ${errors.get(module.path) ?? ''}`]] : [],
  );
}

/** What is wrong with each module, if anything. */
export async function findProblems(
  modules: EsModules,
  decisions: NamingDecisions,
  changed: EsModule[],
  files: PlannedFiles,
): Promise<[EsModule, string][]> {
  const problems = changed.flatMap((module): [EsModule, string][] => {
    const text = files.text(module.path) ?? '';
    const problem = syntaxProblem(module, text) ?? exportProblem(module, text, decisions);
    return problem === undefined ? [] : [[module, problem]];
  });
  return problems.length > 0 ? problems : typeProblems(modules, files, changed);
}
