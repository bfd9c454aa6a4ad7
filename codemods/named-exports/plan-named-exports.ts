import { memoize } from '../../src/core/collections.js';
import { findingIn } from '../plan/findings.js';
import type { ConsumerNotice, DefaultExportResult, Finding, MigrationPlan, Progress } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import { isPublished, type Project } from '../project/discover.js';
import { isTestPath } from '../project/file-roles.js';
import { ModuleEditor, type SyntaxEditor } from '../rewrite/module-editor.js';

import { findProblems } from './check.js';
import { Decider, type Decisions, namesOf } from './decide.js';
import { namesOfVariable, variableBehind } from './forms.js';
import { type Module, Modules, reExportedBy } from './modules.js';
import { exportByName, exportMembers } from './rewrite-export.js';
import { listStar, rewriteCommentLink, rewriteMemberUse, rewriteUse } from './rewrite-uses.js';
import type { Obstacle } from './unseen/unseen-use.js';

function rewrite(modules: Modules, { conversions, listed }: Decisions): Map<Module, SyntaxEditor> {
  const drafts = new Map<Module, SyntaxEditor>();
  const draftOf = memoize((module: Module) => {
    const draft = new ModuleEditor(module);
    drafts.set(module, draft);
    return draft;
  });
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

function describe(
  { project }: Modules,
  { conversions, kept }: Decisions,
  drafts: Map<Module, SyntaxEditor>,
): Omit<MigrationPlan, 'root' | 'changes'> {
  const findingAt = (module: Module, { code, message }: Obstacle): Finding => {
    const editor = drafts.get(module)?.editor;
    const offset = module.defaultExport?.range[0] ?? 0;
    return findingIn(project.nameOf(module.path), editor?.toString() ?? module.syntax.text, {
      code,
      message,
      offset: editor?.offsetAfter(offset) ?? offset,
    });
  };
  const defaultExports = [
    ...[...conversions].map(([module, conversion]): DefaultExportResult => ({
      path: project.nameOf(module.path),
      names: namesOf(conversion),
      reasons: [],
    })),
    ...[...kept].map(([module, obstacle]): DefaultExportResult => ({
      path: project.nameOf(module.path),
      names: [],
      reasons: [findingAt(module, obstacle)],
    })),
  ];
  const notes = [...conversions].flatMap(([module, conversion]) => {
    const isUnused =
      conversion.uses.length === 0 && !isTestPath(project.nameOf(module.path)) && module.names.length === 1;
    return isUnused
      ? [
          findingAt(module, {
            code: 'unused-default',
            message: 'Nothing in the project was seen to import this default, which now has a name.',
          }),
        ]
      : [];
  });
  const owners = new Set([...conversions.keys()].map((module) => project.packageOf(module.path)));
  const isOpen = (exports: unknown): boolean => exports === undefined || JSON.stringify(exports).includes('*');
  const consumerNotices = [...owners]
    .filter((owner) => isPublished(owner) && isOpen(owner.manifest.exports))
    .map(({ manifest }): ConsumerNotice => ({
      packageName: manifest.name as string,
      messages: ['Users who reach past its entry points, and import another file’s default, now need its name.'],
    }));
  return {
    files: [],
    notes,
    consumerNotices,
    defaultExports: defaultExports.sort((a, b) => (a.path < b.path ? -1 : 1)),
  };
}

/** Plans to give each default export a name, and to update all that import it. */
export async function planNamedExports(project: Project, report: (progress: Progress) => void): Promise<MigrationPlan> {
  const modules = new Modules(project, report);
  report({ stage: 'decide', done: 0, total: 1 });
  const decider = new Decider(modules);
  const forced = new Map<Module, Obstacle>();
  for (;;) {
    const decisions = decider.decide(forced);
    const drafts = rewrite(modules, decisions);
    const texts = new Map([...drafts].map(([module, draft]) => [module, draft.editor.toString()]));
    const files = new PlannedFiles(project.root);
    for (const [module, text] of texts) files.write(module.path, text);

    report({ stage: 'check', done: 0, total: 1 });
    const problems = await findProblems(modules, decisions, texts, files);
    if (problems.length === 0)
      return { root: project.root, changes: files.changes(), ...describe(modules, decisions, drafts) };
    const converted = [...decisions.conversions.keys()];
    for (const [module, problem] of problems) {
      const own = converted.filter((each) => each === module || modules.declarationsOf(each) === module);
      const imported = converted.filter((each) => module.links.some(({ target }) => target === each));
      const message = `With a name in its place, ${project.nameOf(module.path)} ${problem.replace(/\.$/, '')}.`;
      for (const suspect of [own, imported].find((each) => each.length > 0) ?? converted)
        forced.set(suspect, { code: 'check-failed', message });
    }
  }
}
