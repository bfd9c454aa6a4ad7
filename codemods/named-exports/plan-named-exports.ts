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
import { Decider, type Decisions, namesOf } from './decide.js';
import type { Obstacle } from './external/external-use.js';
import { namesOfVariable, variableBehind } from './forms.js';
import { type Module, Modules, reExportedBy } from './modules.js';
import { exportByName, exportMembers } from './rewrite-export.js';
import { listStar, rewriteCommentLink, rewriteMemberUse, rewriteUse } from './rewrite-uses.js';

const UNUSED: Obstacle = {
  code: 'unused-default',
  message: 'Nothing in the project was seen to import this default, which now has a name.',
};

function rewrite(modules: Modules, { conversions, listed }: Decisions): Map<Module, SyntaxEditor> {
  const drafts = new Map<Module, SyntaxEditor>();
  const draftOf = (module: Module): SyntaxEditor => remember(drafts, module, () => new ModuleEditor(module));
  const nameOf = (module: Module | undefined): string | undefined => {
    const conversion = module && conversions.get(module);
    return conversion?.kind === 'name' ? conversion.name : undefined;
  };
  const renamed = new Set<Module>();
  const rename = (module: Module, name: string, isThere: boolean): void => {
    exportByName(draftOf(module), module, name, isThere, nameOf(reExportedBy(module)));
    renamed.add(module);
  };

  for (const [module, conversion] of conversions) {
    if (conversion.kind === 'members') {
      exportMembers(draftOf(module), module, conversion.bag);
      for (const { name } of conversion.bag.members) draftOf(module).avoid(name);
      continue;
    }
    rename(module, conversion.name, conversion.isThere);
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
      if (conversion.kind === 'name') rewriteUse(draftOf(use.user), use, conversion.name);
      else if (use.kind === 'import') rewriteMemberUse(draftOf(use.user), use);
    }
  }
  for (const module of modules.all) {
    for (const link of module.frozen ? [] : module.commentLinks) {
      const name = nameOf(link.target);
      if (name !== undefined) rewriteCommentLink(draftOf(module), link, name);
    }
  }
  const listedIn = memoize((barrel: Module) => new Set(barrel.names));
  for (const [link, passed] of listed) listStar(draftOf(link.from), link, passed, listedIn(link.from));
  return drafts;
}

function describe({ project }: Modules, { conversions, kept }: Decisions, files: PlannedFiles): MigrationPlan {
  const findingAt = (module: Module, { code, message }: Obstacle): Finding =>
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
  const owners = new Set([...conversions.keys()].map((module) => project.packageOf(module.path)));
  const isOpen = (exports: unknown): boolean => exports === undefined || JSON.stringify(exports).includes('*');
  const consumerNotices = [...owners]
    .filter((owner) => isPublished(owner) && isOpen(owner.manifest.exports))
    .map(({ manifest }): ConsumerNotice => ({
      packageName: manifest.name as string,
      messages: ['Users who reach past its entry points, and import another file’s default, now need its name.'],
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
function blame(modules: Modules, converted: Module[], [module, problem]: [Module, string]): [Module, Obstacle][] {
  const own = converted.filter((each) => each === module || modules.declarationsOf(each) === module);
  const imported = converted.filter((each) => module.links.some(({ target }) => target === each));
  const suspects = [own, imported].find((each) => each.length > 0) ?? converted;
  const message = `With a name in its place, ${modules.nameOf(module)} ${problem.replace(/\.$/, '')}.`;
  return suspects.map((suspect) => [suspect, { code: 'check-failed', message }]);
}
/** Plans to give each default export a name, and to update all that import it. */
export async function planNamedExports(project: Project, report: ReportProgress): Promise<MigrationPlan> {
  const modules = new Modules(project, report);
  report({ stage: 'decide', done: 0, total: 1 });
  const decider = new Decider(modules);
  return await planWithRetries(async (failures: readonly [Module, Obstacle][]) => {
    const decisions = decider.decide(new Map(failures));
    const drafts = rewrite(modules, decisions);
    const files = new PlannedFiles(project.root);
    for (const [{ path }, { editor }] of drafts)
      files.write(path, editor.toString(), (offset) => editor.offsetAfter(offset));

    report({ stage: 'check', done: 0, total: 1 });
    const problems = await findProblems(modules, decisions, [...drafts.keys()], files);
    if (problems.length === 0) return describe(modules, decisions, files);
    return problems.flatMap((problem) => blame(modules, [...decisions.conversions.keys()], problem));
  });
}
