// Turns decisions into what the report says.
import path from 'node:path';

import { byPath } from '../collections.js';
import { findingIn } from '../findings.js';
import type { ConsumerNotice, FileResult, Finding } from '../plan.js';
import { isPublished, type Package } from '../project/discover.js';
import { readText, relativePath } from '../project/paths.js';
import { type Reason, reasonAt } from '../reasons.js';

import { isInert } from './decide/layout.js';
import type { Module } from './module.js';
import type { RewrittenModule } from './rewrite/rewrite-module.js';
import type { RewriteContext } from './rewrite/specifiers.js';
import { localName } from './sources.js';

type Results = Map<Module, RewrittenModule>;

function findingOf(
  { analysis, decisions }: RewriteContext,
  results: Results,
  module: Module,
  reason: Reason,
  isAsWritten = false,
): Finding {
  const result = results.get(module);
  const offset =
    reason.offset === 0 || !result ? 0 : (isAsWritten ? result.offsetOfWritten : result.offsetOf)(reason.offset);
  return findingIn(analysis.project.nameOf(decisions.layout.renames.get(module) ?? module.path), result?.text ?? '', {
    ...reason,
    offset,
  });
}

export function fileResults(context: RewriteContext, results: Results): FileResult[] {
  const { analysis, decisions } = context;
  return [...analysis.modules.values()]
    .flatMap((module): FileResult[] => {
      const kept = decisions.kept.get(module);
      const reasons = kept ? [kept] : decisions.conversions.get(module)?.bridged;
      if (!reasons || (module.format === 'plain' && isInert(analysis, module))) return [];
      const newPath = decisions.layout.renames.get(module);
      return [
        {
          path: analysis.project.nameOf(module.path),
          ...(newPath === undefined ? {} : { newPath: analysis.project.nameOf(newPath) }),
          format: 'commonjs',
          outcome: kept ? 'kept' : reasons.length > 0 ? 'bridged' : 'native',
          reasons: reasons.map((reason) => findingOf(context, results, module, reason)),
        },
      ];
    })
    .sort(byPath);
}

export function reviewNotes(context: RewriteContext, results: Results, jestRunners: Package[]): Finding[] {
  const { analysis, decisions } = context;
  const notes: Finding[] = [];
  const uninstalled = new Set<string>();
  for (const [module, { sites }] of decisions.conversions) {
    for (const note of module.repaired?.notes.slice(0, 1) ?? [])
      notes.push(findingOf(context, results, module, note, true));
    for (const [{ target, specifier, call }, { kind }] of sites) {
      if (target.kind !== 'missing' || kind === 'require' || uninstalled.has(specifier)) continue;
      uninstalled.add(specifier);
      notes.push(
        findingOf(
          context,
          results,
          module,
          reasonAt(
            'not-installed',
            call,
            `${specifier} is not installed, so it is imported by its default export, which every CommonJS package has.`,
          ),
        ),
      );
    }
  }
  for (const { folder } of jestRunners) {
    const file = path.join(folder, 'package.json');
    notes.push(
      findingIn(
        analysis.project.nameOf(file),
        readText(file),
        reasonAt('jest-flag', undefined, 'Jest runs ES modules only behind a flag, which the scripts now pass.'),
      ),
    );
  }
  return notes.sort(byPath);
}

function noticeFor({ analysis, decisions }: RewriteContext, owner: Package, converted: Module[]): string[] {
  const { target, standings } = analysis;
  const renamed = [...decisions.layout.renames].filter(
    ([module]) => module.package === owner && !/(?:^|\/)tests?\//.test(localName(module)),
  );
  const messages = [`It needs Node ${target.range}, so release it as a new major version.`];
  if (converted.some((module) => standings.of(module).isPublic)) {
    messages.push(
      target.requireEsm
        ? '`import` gives the same default and names as before, and in Node `require()` gives the same value.'
        : '`import` gives the same default and names as before, but `require()` no longer gives the same value.',
      'Tools that have their own `require`, such as Jest without ES module support and older bundlers, now meet an ES module.',
    );
  }
  if (owner.manifest.exports === undefined) {
    messages.push(
      'It has no "exports" map, so users can reach any file. One that is not an entry point may now give `require()` a namespace in place of its old value.',
    );
    const names = renamed.map(
      ([module, newPath]) => `${localName(module)} to ${path.basename(relativePath(owner.folder, newPath))}`,
    );
    if (names.length > 0)
      messages.push(
        `Renamed, for users who load them directly: ${names.slice(0, 5).join(', ')}${names.length > 5 ? `, and ${names.length - 5} more` : ''}.`,
      );
  }
  if (converted.some((module) => analysis.declarations.of(module)?.text.includes('export ='))) {
    messages.push(
      'Its declarations now have a default export in place of `export =`, and need TypeScript 5.6 or later.',
    );
  }
  return messages;
}

export function consumerNotices(context: RewriteContext): ConsumerNotice[] {
  const converted = [...context.decisions.conversions.keys()];
  return [...new Set(converted.map((module) => module.package))].filter(isPublished).map((owner) => ({
    packageName: owner.manifest.name as string,
    messages: noticeFor(
      context,
      owner,
      converted.filter((module) => module.package === owner),
    ),
  }));
}
