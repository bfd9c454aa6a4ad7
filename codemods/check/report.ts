// Turns decisions into what the report says.

import path from 'node:path';

import { byPath } from '../../src/core/collections.js';
import { relativePath } from '../../src/core/project/paths.js';
import { localName } from '../analyze/graph.js';
import type { Conversion } from '../decide/decide.js';
import { isNeverRun } from '../decide/renames.js';
import { findingIn } from '../plan/findings.js';
import type { ConsumerNotice, FileResult, Finding } from '../plan/plan.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { isPublished, type Package } from '../project/discover.js';
import type { Module } from '../read/module.js';
import type { RewriteContext } from '../rewrite/specifiers.js';

import { stackPathUse, toolNotes } from './tool-notes.js';

export function fileResults(context: RewriteContext, files: PlannedFiles): FileResult[] {
  const { analysis, decisions } = context;
  return [...analysis.modules.values()]
    .flatMap((module): FileResult[] => {
      const kept = decisions.kept.get(module);
      const reasons = kept ? [kept] : decisions.conversions.get(module)?.bridged;
      if (!reasons || (module.format === 'plain' && isNeverRun(analysis, module))) return [];
      const newPath = decisions.paths.renames.get(module);
      return [
        {
          path: analysis.project.nameOf(module.path),
          ...(newPath === undefined ? {} : { newPath: analysis.project.nameOf(newPath) }),
          format: 'commonjs',
          outcome: kept ? 'kept' : reasons.length > 0 ? 'bridged' : 'native',
          reasons: reasons.map((reason) => files.findingAt(module.path, reason)),
        },
      ];
    })
    .sort(byPath);
}

function* notesOn(module: Module, { sites }: Conversion, reported: Set<string>): Generator<Reason> {
  const stackUse = stackPathUse(module);
  if (stackUse)
    yield reasonAt(
      'stack-paths',
      stackUse,
      'It takes file names from a stack trace, where those of ES modules are URLs.',
    );
  for (const [{ target, specifier, call }, { kind }] of sites) {
    if (target.kind !== 'missing' || kind === 'require' || reported.has(specifier)) continue;
    reported.add(specifier);
    const message = `${specifier} is not installed, so it is imported by its default export, which every CommonJS package has.`;
    yield reasonAt('not-installed', call, message);
  }
}

export function reviewNotes(context: RewriteContext, files: PlannedFiles, jestRunners: Package[]): Finding[] {
  const { project } = context.analysis;
  const { conversions } = context.decisions;
  const uninstalled = new Set<string>();
  const notes = [...conversions].flatMap(([module, conversion]) => [
    ...(module.repaired?.notes.slice(0, 1) ?? []).map((note) =>
      files.findingAt(module.path, {
        ...note,
        offset: note.offset && (module.repaired?.offsetRepaired(note.offset) ?? 0),
      }),
    ),
    ...[...notesOn(module, conversion, uninstalled)].map((note) => files.findingAt(module.path, note)),
  ]);
  for (const owner of new Set([...conversions.keys()].map((module) => module.package)))
    notes.push(...toolNotes(project, owner, files.text(path.join(owner.folder, 'package.json')) ?? ''));
  const flag = reasonAt('jest-flag', undefined, 'Jest runs ES modules only behind a flag, which the scripts now pass.');
  for (const { folder } of jestRunners)
    notes.push(findingIn(project.nameOf(path.join(folder, 'package.json')), '', flag));
  return notes.sort(byPath);
}

function noticeFor({ analysis, decisions }: RewriteContext, owner: Package, converted: Module[]): string[] {
  const { target, constraints } = analysis;
  const renamed = [...decisions.paths.renames].filter(
    ([module]) => module.package === owner && !/(?:^|\/)tests?\//.test(localName(module)),
  );
  const messages = [`It needs Node ${target.range}, so release it as a new major version.`];
  if (converted.some((module) => constraints.of(module).isPublic)) {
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
