// TypeScript has no `.mts` way out that its build and its tools would all follow, so it converts by its package's "type".
// A file that stays CommonJS there becomes `.cts`. Where it cannot, all of the package's TypeScript stays.

import path from 'node:path';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Reason } from '../plan/reasons.js';
import { hasExports, hasExportStatements, type Module } from '../read/module.js';

/** Whether the file's format is set by its package's "type". */
export function followsPackageType({ constraints }: Analysis, module: Module): boolean {
  const { emit, path: file } = module;
  return emit === 'commonjs' && !isDeclarationFile(file) && !constraints.of(module).isOutOfScope;
}

function whyNotCts(analysis: Analysis, module: Module): string | undefined {
  const { constraints, usersOf, dependenciesOf, textMentions, moduleAt } = analysis;
  if (!module.path.endsWith('.ts')) return `A ${path.extname(module.path)} file has no extension for CommonJS.`;
  if (constraints.of(module).mustNotEdit) return 'It cannot be edited.';

  if (
    constraints.has(module, 'runsSources') &&
    dependenciesOf(module).length > 0 &&
    !constraints.has(module, 'loadsCtsFiles')
  )
    return 'Its runner would not find the sources that it loads.';
  const isNamed = textMentions.some(
    ({ role, targets }) => role !== 'listed' && targets.some((file) => moduleAt(file) === module),
  );
  const givesTypes = (): boolean =>
    [...analysis.modules.values()].some(({ loads }) =>
      loads.some(({ target }) => analysis.moduleOf(target) === module),
    );
  const isUnknown =
    (hasExports(module) || hasExportStatements(module)) && usersOf(module).length === 0 && !isNamed && !givesTypes();
  return constraints.whyNotRenamed(module, '.cts') ?? (isUnknown ? 'Something may load it by this name.' : undefined);
}

/** The reason that keeps all of a package's TypeScript, if there is one. `kept` is in the order in which it was found. */
export function whyPackageIsKept(
  analysis: Analysis,
  sources: Module[],
  kept: ReadonlyMap<Module, Reason>,
): Reason | undefined {
  const members = [...kept].filter(([module]) => sources.includes(module));
  const [first] = members;
  const convertsAny = sources.some((module) => !kept.has(module) && !analysis.constraints.ignoresPackageType(module));
  if (first && !convertsAny) return { file: first[0].path, ...first[1] };
  for (const [module, reason] of members) {
    const why = analysis.constraints.ignoresPackageType(module) ? undefined : whyNotCts(analysis, module);
    if (why === undefined) continue;
    // What is kept only for another file's sake says less than that file does.
    const [cause, root] = reason.code === 'required-by-commonjs' && first ? first : [module, reason];
    const message = `${root.message} That keeps its package, since ${analysis.project.nameOf(module.path)} cannot become a .cts file. ${why}`;
    return { file: cause.path, ...root, message };
  }
  return undefined;
}
