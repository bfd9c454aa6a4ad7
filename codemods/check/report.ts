// Turns a checked attempt into the plan that is reported and written.

import path from 'node:path';

import { byPath, groupBy } from '../../src/core/collections.js';
import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { isNeverRun } from '../decide/renames.js';
import type { FileResult, Finding, MigrationPlan } from '../plan/plan.js';
import type { Reason } from '../plan/reasons.js';
import { isPublished, type Package } from '../project/discover.js';
import { hasExports, localName, type Module } from '../read/module.js';
import type { RewriteContext } from '../rewrite/context.js';
import { reachesUsers } from '../rewrite/manifests.js';

import { Causes, type PlacedReason } from './causes.js';
import { withNewNames } from './new-names.js';
import { reviewNotes } from './notes.js';

type FindingAt = (file: string, reason: Reason) => Finding;

function findingsFor(context: RewriteContext): FindingAt {
  const [renamed, causes] = [withNewNames(context), new Causes(context)];
  const findingOf = (reason: PlacedReason): Finding =>
    context.files.findingAt(reason.file, { ...reason, message: renamed(reason.message, reason.file) });
  return (file, given) => {
    const reason = { ...given, file: given.file ?? file };
    const root = causes.rootOf(reason);
    return { ...findingOf(reason), ...(root && { cause: findingOf(root) }) };
  };
}

function fileResults({ analysis, decisions, files }: RewriteContext, findingAt: FindingAt): FileResult[] {
  const { project } = analysis;
  const isReported = (module: Module): boolean => {
    const { path: file, language, format } = module;
    if (language === 'js') return format !== 'plain' || !isNeverRun(analysis, module);
    return !isDeclarationFile(file) && project.isSelected(file) && !project.isIgnored(file);
  };
  return [...analysis.modules.values()]
    .flatMap((module): FileResult[] => {
      const decision = decisions.of(module);
      // A config may have given way to a file of another kind.
      if (!decision || !isReported(module) || !files.exists(decision.newPath ?? module.path)) return [];
      const { outcome, reasons, newPath } = decision;
      return [
        {
          path: project.nameOf(module.path),
          ...(newPath === undefined ? {} : { newPath: project.nameOf(newPath) }),
          format: module.language === 'ts' ? 'typescript' : 'commonjs',
          outcome,
          reasons: reasons.map((reason) => findingAt(module.path, reason)),
        },
      ];
    })
    .sort(byPath);
}

function noticesFor({ analysis, decisions, notices }: RewriteContext, owner: Package, converted: Module[]): string[] {
  const { target, constraints } = analysis;
  const messages = [`It needs Node ${target.range}, so release it as a new major version.`];
  const entries = converted.filter((module) => constraints.of(module).isPublic);
  if (entries.length > 0) {
    // What a default import of compiled `export`s gives is told apart.
    const same = entries.some((module) => !hasExports(module) && module.language === 'ts')
      ? 'the same names'
      : 'the same default and names';
    const required = target.requireEsm
      ? 'and in Node `require()` gives the same value'
      : 'but `require()` no longer gives the same value';
    messages.push(
      `\`import\` gives ${same} as before, ${required}.`,
      'Tools that have their own `require`, such as Jest without ES module support and older bundlers, now meet an ES module.',
    );
  }
  if (owner.manifest.exports === undefined && converted.some(hasExports)) {
    messages.push(
      'It has no "exports" map, so users can reach any file. One that is not an entry point may now give `require()` a namespace in place of its old value.',
    );
  }
  if (owner.manifest.exports === undefined && converted.some((module) => analysis.loadCycles.plainTraceAround(module)))
    messages.push('Some of its files import each other. One of those may throw if it is loaded before an entry point.');
  const names = [...decisions.paths.renames]
    .filter(([module]) => module.package === owner && !/(?:^|\/)tests?\//.test(localName(module)))
    .map(([module, newPath]) => `${localName(module)} to ${path.basename(newPath)}`);
  const more = names.length > 5 ? `, and ${names.length - 5} more` : '';
  if (owner.manifest.exports === undefined && names.length > 0)
    messages.push(`Renamed, for users who load them directly: ${names.slice(0, 5).join(', ')}${more}.`);
  const hadAssignment = (module: Module): boolean =>
    analysis.declarations.of(module)?.text.includes('export =') ??
    (entries.includes(module) && module.exports.declared !== undefined);
  if (converted.some(hadAssignment))
    messages.push(
      'Its declarations now have a default export in place of `export =`, and need TypeScript 5.6 or later.',
    );
  return [...messages, ...(notices.get(owner) ?? [])];
}

export function describePlan(context: RewriteContext): MigrationPlan {
  const { analysis, decisions, files } = context;
  const converted = [...decisions.conversions.keys()].filter(
    (module) => module.emit !== 'bundled' && reachesUsers(analysis, module),
  );
  const findingAt = findingsFor(context);
  return {
    root: analysis.project.root,
    changes: files.changes(),
    files: fileResults(context, findingAt),
    notes: [...reviewNotes(context), ...context.notes].map((note) => findingAt(note.file, note)).sort(byPath),
    consumerNotices: [...groupBy(converted, (module) => module.package)]
      .filter(([owner]) => isPublished(owner))
      .map(([owner, modules]) => ({
        packageName: owner.manifest.name as string,
        messages: noticesFor(context, owner, modules),
      })),
  };
}
