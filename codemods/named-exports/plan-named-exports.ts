import { byPath, memoize } from '../../src/core/collections.js';
import { remember } from '../../src/core/project/remember.js';
import type { ConsumerNotice, DefaultExportResult, Finding, MigrationPlan, ReportProgress } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import { reasonAt } from '../plan/reasons.js';
import { planWithRetries } from '../plan/retry.js';
import { isPublished, type Project } from '../project/discover.js';
import { isTestPath } from '../project/file-roles.js';
import { ModuleEditor, type SyntaxEditor } from '../rewrite/module-editor.js';

import { findProblems } from './check.js';
import { NamingDecider, type NamingDecisions, namesOf } from './decide.js';
import type { Obstacle } from './external/external-use.js';
import { namesOfVariable, variableBehind } from './forms.js';
import { type EsModule, EsModules, reExportedBy } from './modules.js';
import { exportByName, exportMembers } from './rewrite-export.js';
import { listStar, rewriteCommentLink, rewriteMemberUse, rewriteUse } from './rewrite-uses.js';

const UNUSED: Obstacle = {
  code: 'unused-default',
  message: 'This default export now has a name, but no import of it was found in the project.',
};

function rewrite(modules: EsModules, { conversions, listed }: NamingDecisions): Map<EsModule, SyntaxEditor> {
  const editors = new Map<EsModule, SyntaxEditor>();
  const editorOf = (module: EsModule): SyntaxEditor => remember(editors, module, () => new ModuleEditor(module));
  const nameOf = (module: EsModule | undefined): string | undefined => {
    const conversion = module && conversions.get(module);
    return conversion?.kind === 'name' ? conversion.name : undefined;
  };
  const renamed = new Set<EsModule>();
  const rename = (module: EsModule, name: string, isExported: boolean): void => {
    exportByName(editorOf(module), module, name, isExported, nameOf(reExportedBy(module)));
    renamed.add(module);
  };

  for (const [module, conversion] of conversions) {
    if (conversion.kind === 'members') {
      exportMembers(editorOf(module), module, conversion.exported);
      for (const { name } of conversion.exported.members) editorOf(module).avoid(name);
      continue;
    }
    rename(module, conversion.name, conversion.isExported);
    const declarations = modules.declarationsOf(module);
    const declared = declarations && variableBehind(declarations);
    if (declarations)
      rename(
        declarations,
        conversion.name,
        declared !== undefined && namesOfVariable(declared).includes(conversion.name),
      );
  }
  for (const conversion of conversions.values()) {
    for (const use of conversion.uses) {
      // `export { default } from` has been rewritten as its own module's export.
      if (use.node === use.user.defaultExport && renamed.has(use.user)) continue;
      if (conversion.kind === 'name') rewriteUse(editorOf(use.user), use, conversion.name);
      else if (use.kind === 'import') rewriteMemberUse(editorOf(use.user), use);
    }
  }
  for (const module of modules.all) {
    for (const link of module.readOnly ? [] : module.commentLinks) {
      const name = nameOf(link.target);
      if (name !== undefined) rewriteCommentLink(editorOf(module), link, name);
    }
  }
  const listedIn = memoize((barrel: EsModule) => new Set(barrel.names));
  for (const [link, passed] of listed) listStar(editorOf(link.from), link, passed, listedIn(link.from));
  return editors;
}

function describe({ project }: EsModules, { conversions, kept }: NamingDecisions, files: PlannedFiles): MigrationPlan {
  const findingAt = (module: EsModule, { code, message }: Obstacle): Finding =>
    files.findingAt(module.path, reasonAt(code, module.defaultExport, message));
  const defaultExports = [...conversions.keys(), ...kept.keys()].map((module): DefaultExportResult => {
    const [conversion, obstacle] = [conversions.get(module), kept.get(module)];
    return {
      path: project.nameOf(module.path),
      names: conversion ? namesOf(conversion) : [],
      reasons: obstacle ? [findingAt(module, obstacle)] : [],
    };
  });
  const notes = [...conversions]
    .filter(
      ([{ path, names }, { uses }]) => uses.length === 0 && names.length === 1 && !isTestPath(project.nameOf(path)),
    )
    .map(([module]) => findingAt(module, UNUSED));
  const packages = new Set([...conversions.keys()].map((module) => project.packageOf(module.path)));
  const isOpen = (exports: unknown): boolean => exports === undefined || JSON.stringify(exports).includes('*');
  const consumerNotices = [...packages]
    .filter((pkg) => isPublished(pkg) && isOpen(pkg.manifest.exports))
    .map(({ manifest }): ConsumerNotice => ({
      packageName: manifest.name as string,
      messages: [
        'Users who import a default export from a file other than its entry points now have to import it by name.',
      ],
    }));
  const changes = files.changes();
  return {
    root: project.root,
    changes,
    files: [],
    notes,
    consumerNotices,
    defaultExports: defaultExports.sort(byPath),
  };
}

/** The defaults to keep for a problem in a module: its own, or else those that it imports, or else all. */
function blame(
  modules: EsModules,
  converted: EsModule[],
  [module, problem]: [EsModule, string],
): [EsModule, Obstacle][] {
  const own = converted.filter((each) => each === module || modules.declarationsOf(each) === module);
  const imported = converted.filter((each) => module.links.some(({ target }) => target === each));
  const suspects = [own, imported].find((each) => each.length > 0) ?? converted;
  const message = `With a named export in its place, ${modules.nameOf(module)} ${problem.replace(/\.$/, '')}.`;
  return suspects.map((suspect) => [suspect, { code: 'check-failed', message }]);
}
/** Plans to give each default export a name, and to update all that import it. */
export async function planNamedExports(project: Project, report: ReportProgress): Promise<MigrationPlan> {
  const modules = new EsModules(project, report);
  report({ stage: 'decide', done: 0, total: 1 });
  const decider = new NamingDecider(modules);
  return await planWithRetries(async (failures: readonly [EsModule, Obstacle][]) => {
    const decisions = decider.decide(new Map(failures));
    const editors = rewrite(modules, decisions);
    const files = new PlannedFiles(project.root);
    for (const [{ path }, { editor }] of editors)
      files.write(path, editor.toString(), (offset) => editor.offsetAfter(offset));

    report({ stage: 'check', done: 0, total: 1 });
    const problems = await findProblems(modules, decisions, [...editors.keys()], files);
    if (problems.length === 0) return describe(modules, decisions, files);
    return problems.flatMap((problem) => blame(modules, [...decisions.conversions.keys()], problem));
  });
}
