// Checks the result in memory. Whatever fails here is our own mistake.

import { isTypeScript } from '../../src/core/project/file-kinds.js';
import { findSyntaxProblems, languageOf } from '../../src/core/syntax/parse.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { exportedNamesOf, readModuleSyntax } from '../read/module-syntax.js';

import { type Decisions, namesOf } from './decide.js';
import type { Module, Modules } from './modules.js';

function syntaxProblem({ path: file, syntax }: Module, text: string): string | undefined {
  const problemsIn = (code: string): string[] =>
    findSyntaxProblems(code, { language: languageOf(file), sourceType: 'module', earlyErrors: true }).map(
      ({ message }) => message,
    );
  const problems = syntax.hasFlowTypes ? [] : problemsIn(text);
  return problems.length > 0 && problems.length > problemsIn(syntax.text).length
    ? `would not parse: ${problems.join(' ')}`
    : undefined;
}

function exportProblem(module: Module, text: string, { conversions }: Decisions): string | undefined {
  const conversion = conversions.get(module);
  if (!conversion) return undefined;
  const syntax = readModuleSyntax(module.path, text);
  if (!('program' in syntax)) return `would not parse: ${syntax.message}`;
  const exported = exportedNamesOf(syntax);
  const added = conversion.kind === 'name' && conversion.isThere ? [] : namesOf(conversion);
  const lost = [...module.names, ...added].find((name) => name !== 'default' && !exported.includes(name));
  return lost && `would not export \`${lost}\``;
}

/** The new compiler errors in TypeScript that changed, or that imports what did. */
async function typeProblems(modules: Modules, files: PlannedFiles, changed: Module[]): Promise<[Module, string][]> {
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
  return [...affected].flatMap((module): [Module, string][] =>
    errors.has(module.path) ? [[module, `would have a new error: ${errors.get(module.path) ?? ''}`]] : [],
  );
}

/** What is wrong with each module, if anything. */
export async function findProblems(
  modules: Modules,
  decisions: Decisions,
  changed: Module[],
  files: PlannedFiles,
): Promise<[Module, string][]> {
  const problems = changed.flatMap((module): [Module, string][] => {
    const text = files.text(module.path) ?? '';
    const problem = syntaxProblem(module, text) ?? exportProblem(module, text, decisions);
    return problem === undefined ? [] : [[module, problem]];
  });
  return problems.length > 0 ? problems : typeProblems(modules, files, changed);
}
