// Turns the last attempt into what the report says.

import path from 'node:path';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { findingIn } from '../plan/findings.js';
import type { ConsumerNotice, FileResult, Finding } from '../plan/plan.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { isPublished, type Package } from '../project/discover.js';

import type { Attempt } from './attempt.js';
import { defaultImportOf } from './decide/export-shape.js';
import { candidatesOf, usesCommonJs } from './decide/settle.js';
import type { Source } from './source.js';
import { emitOf } from './workspace.js';

const DEFAULT_IMPORT_NOTICES = {
  kept: 'In Node, a default import still gives all the exports as one object. To that end, they now include `default`.',
  replaced:
    'In Node, a default import of a file that has a default export now gives that default, and not all the exports.',
  lost: 'In Node, a default import gave all the exports as one object. For a file with no default export, that is now `import * as`.',
};

function findingAt({ setting, files, rewritten }: Attempt, file: string, reason: Reason): Finding {
  const source = setting.sources.byPath.get(file);
  const editor = source && rewritten.get(source)?.draft.editor;
  const finalPath = files.finalPathOf(file);
  const offset = reason.offset === 0 ? 0 : (editor?.offsetAfter(reason.offset) ?? reason.offset);
  return findingIn(setting.project.nameOf(finalPath), files.text(finalPath) ?? '', { ...reason, offset });
}

export function fileResults(result: Attempt): FileResult[] {
  const { sources, project, retreat, keptAlone, keepsEnvironment } = result.setting;
  const resultOf = (source: Source): FileResult => {
    const { path: file, owner } = source;
    const about = { path: project.nameOf(file), format: 'typescript' } as const;
    const [blocker, reason] = [retreat.keptPackages.get(owner), keptAlone.get(source)];
    if (blocker) return { ...about, outcome: 'kept', reasons: [findingAt(result, blocker.file, blocker.reason)] };
    const newPath = result.files.finalPathOf(file);
    if (reason)
      return {
        ...about,
        ...(newPath === file ? {} : { newPath: project.nameOf(newPath) }),
        outcome: 'kept',
        reasons: [findingAt(result, file, reason)],
      };
    const bridged = result.rewritten.get(source)?.bridged ?? [];
    const reasons = [...bridged, ...(keepsEnvironment(source) ? source.obstacles : [])].map((each) =>
      findingAt(result, file, each),
    );
    return { ...about, outcome: reasons.length > 0 ? 'bridged' : 'native', reasons };
  };
  return [...candidatesOf(sources).values()]
    .flat()
    .filter(
      (source) => !isDeclarationFile(source.path) && project.isSelected(source.path) && !project.isIgnored(source.path),
    )
    .filter((source) => source.emit === 'commonjs' || (usesCommonJs(source) && !project.isExcluded(source.path)))
    .map(resultOf);
}

function notesOnPackage(result: Attempt, owner: Package): Finding[] {
  const { sources, runnersOf, project } = result.setting;
  const { configs } = sources.workspace;
  const manifest = path.join(owner.folder, 'package.json');
  const notes: Finding[] = [];
  const note = (file: string, code: Reason['code'], message: string): number =>
    notes.push(findingAt(result, file, reasonAt(code, undefined, message)));
  const [stale] = sources.workspace.staleOutputOf(owner);
  if (stale !== undefined)
    note(
      manifest,
      'stale-build',
      `${project.nameOf(stale)} and the rest of the build are still CommonJS, and will not load.`,
    );
  const builds = configs.filter(
    (config) =>
      config.owner === owner &&
      !config.options.noEmit &&
      !config.options.emitDeclarationOnly &&
      config.fileNames.length > 0,
  );
  const commonJs = builds.find((config) => emitOf(config, owner) === 'commonjs');
  if (
    commonJs &&
    builds.some(
      (config) =>
        emitOf(config, owner) === 'bundled' && config.fileNames.some((file) => commonJs.fileNames.includes(file)),
    )
  ) {
    note(commonJs.path, 'dual-build', 'This was the CommonJS build beside an ES module one. Now both are ES modules.');
  }
  if (runnersOf(owner).jest === 'native')
    note(manifest, 'jest-flag', 'Jest runs ES modules only behind a flag, which the scripts now pass.');
  return notes;
}

export function reviewNotes(result: Attempt): Finding[] {
  const uninstalled = new Set<string>();
  const notes = [...result.rewritten.values()].flatMap(({ source, notes: own, plans }) => {
    const unseen = source.loads.filter((load) => {
      const isUnseen =
        load.target.kind === 'missing' &&
        source.emit === 'commonjs' &&
        load.timing !== 'never' &&
        plans.get(load)?.how === 'import';
      return (
        isUnseen &&
        !load.specifier.startsWith('.') &&
        !uninstalled.has(load.specifier) &&
        uninstalled.add(load.specifier)
      );
    });
    const guesses = unseen.map(({ node, specifier }) =>
      reasonAt(
        'not-installed',
        node,
        `${specifier} is not installed, so nothing shows that Node can import the same names from it.`,
      ),
    );
    return [...own, ...guesses].map((reason) => findingAt(result, source.path, reason));
  });
  return [
    ...notes,
    ...[...result.flipped].flatMap((owner) => notesOnPackage(result, owner)),
    ...result.loaderFiles.map((file) => {
      const offset = Math.max(result.files.text(file)?.indexOf('ts-node/esm') ?? 0, 0);
      return findingIn(result.setting.project.nameOf(file), result.files.text(file) ?? '', {
        code: 'ts-node-loader',
        offset,
        message: 'ts-node now runs as a loader, of which Node prints a warning.',
      });
    }),
  ];
}

export function consumerNotices({ flipped, rewritten, setting }: Attempt): ConsumerNotice[] {
  const { nodeTarget, outside } = setting;
  return [...flipped].filter(isPublished).map((owner) => {
    const entries = [...rewritten.keys()].filter(
      (source) => source.owner === owner && outside.entries.has(source.path),
    );
    const messages = [`It needs Node ${nodeTarget.range}, so release it as a new major version.`];
    if (entries.length > 0) {
      messages.push(
        nodeTarget.requireEsm
          ? 'Named imports give the same as before, and so does `require()` in Node.'
          : 'Named imports give the same as before, but `require()` no longer loads it.',
        'Tools that have their own `require`, such as Jest without ES module support and older bundlers, now meet an ES module.',
      );
    }
    for (const fate of new Set(entries.flatMap((source) => defaultImportOf(setting, source) ?? [])))
      messages.push(DEFAULT_IMPORT_NOTICES[fate]);
    if (entries.some(({ wholeExport }) => wholeExport))
      messages.push(
        'Its declarations now have a default export in place of `export =`, and need TypeScript 5.6 or later.',
      );
    return { packageName: owner.manifest.name as string, messages };
  });
}
