// Compiles the result in memory. An error that was not there before makes its file, or its package, step down.
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import type { ts } from 'ts-morph';

import { ancestorsOf } from '../../src/core/syntax/nodes.js';
import { lineStart } from '../../src/core/text/lines.js';
import { memoize } from '../collections.js';
import type { Progress } from '../plan.js';
import { hasVersion } from '../project/tools.js';
import { reasonAt } from '../reasons.js';

import { type Attempt, type Retreat, Retry } from './attempt.js';
import { Compiler } from './compiler.js';
import { hasTypeScript } from './configs.js';
import { findNewError, NO_NODE_TYPES } from './diagnostics.js';
import { referencesTo } from './read/uses.js';
import { Blocker, type Load, type Source } from './source.js';
import type { Group, Workspace } from './workspace.js';

/** A nested package.json, which JavaScript that stays CommonJS may have been given, outranks the package's "type". */
function checkFormats({ setting, rewritten }: Attempt, compiler: Compiler, retreat: Retreat): void {
  const { sources, project } = setting;
  const places = [
    ...[...rewritten.keys()].map((source): [string, string] => [source.path, source.path]),
    ...sources.workspace.sourcesByOutput,
  ];
  for (const [place, file] of places) {
    const source = sources.byPath.get(file);
    if (source?.emit !== 'commonjs' || !rewritten.has(source) || compiler.isModule(place) || file.endsWith('.d.ts'))
      continue;
    const message = `A nested package.json would have Node read ${project.nameOf(place)} as CommonJS.`;
    retreat.keptPackages.set(source.owner, new Blocker(source.path, reasonAt('fixed-name', undefined, message)));
    throw new Retry();
  }
}

/** A second build of the same files is checked too, where it leaves their imports as they are. */
const otherGroupsOf = memoize((workspace: Workspace): Group[] => {
  const seen = new Set<string>();
  return workspace.configs.flatMap((config) => {
    const files = config.fileNames.filter((file) => {
      const own = workspace.groupOf(file)?.config;
      const key = [file, config.options.module, config.options.moduleResolution].join();
      return (
        own !== undefined &&
        own.options.module !== config.options.module &&
        !config.options.noEmit &&
        !seen.has(key) &&
        seen.add(key)
      );
    });
    return files.length > 0 ? [{ config, files, isLeftOut: false }] : [];
  });
});

/** The `require` calls that became imports, and whose values are used on the line of an offset in the result. */
function requiresUsedAt({ rewritten }: Attempt, source: Source, offset: number): Load[] {
  const { draft, plans } = rewritten.get(source) ?? {};
  const { text, bindings } = source.syntax;
  const line = lineStart(text, Math.min(draft?.editor.offsetBefore(offset) ?? 0, text.length));
  return source.loads.filter((load) => {
    if (load.form !== 'require' || plans?.get(load)?.how !== 'import') return false;
    const declarator = [...ancestorsOf(load.node)].find(({ type }) => type === T.VariableDeclarator);
    const uses = [load.node, ...(declarator ? bindings.declaredBy(declarator).flatMap(referencesTo) : [])];
    return uses.some(({ range }) => lineStart(text, range[0]) === line);
  });
}

function stepDown(
  retreat: Retreat,
  result: Attempt,
  source: Source,
  offset: number,
  error: string,
  before: ReadonlyMap<Source, { level: number }>,
): void {
  const { sources, converts } = result.setting;
  const level = before.get(source)?.level ?? 0;
  const suspects = requiresUsedAt(result, source, offset);
  for (const load of suspects) retreat.untyped.set(load, error);
  if (suspects.length > 0) return;
  const hasRequires = source.loads.some(({ form }) => form === 'require');
  if (converts(source) && level < 2) {
    retreat.caution.set(source, { level: level === 0 && hasRequires ? 1 : 2, error });
    return;
  }
  const blocker = new Blocker(source.path, {
    code:
      NO_NODE_TYPES.test(error) && hasVersion(source.owner, '@types/node', '*') === undefined
        ? 'needs-install'
        : 'check-failed',
    offset: result.rewritten.get(source)?.draft.editor.offsetBefore(offset) ?? offset,
    message: `As ES modules, the project would have a new error here: ${before.has(source) ? (retreat.caution.get(source)?.error ?? error) : error}`,
  });
  const causes = converts(source)
    ? [source]
    : source.loads.flatMap((load) => sources.sourceOf(load) ?? []).filter(converts);
  for (const { owner } of causes.length > 0 ? causes : result.rewritten.keys())
    retreat.keptPackages.set(owner, blocker);
}

/** With `allowJs`, the compiler also has to accept what the JavaScript has become. */
function checkCompiledJavaScript(
  { setting, files, flipped }: Attempt,
  group: Group,
  program: ts.Program,
  retreat: Retreat,
): void {
  const { owner, fileNames } = group.config;
  for (const file of flipped.has(owner) && !group.isLeftOut ? fileNames.filter((each) => /\.jsx?$/.test(each)) : []) {
    const finalPath = files.finalPathOf(file);
    const error = findNewError(() => setting.sources.workspace.programBefore(group), file, program, finalPath);
    if (error)
      retreat.keptPackages.set(
        owner,
        new Blocker(
          file,
          reasonAt('check-failed', undefined, `As an ES module, it would have a new error: ${error.message}`),
        ),
      );
    else if (/as ['"]module\.exports['"]/.test(files.text(finalPath) ?? '') && !hasTypeScript(owner, '5.6')) {
      retreat.keptPackages.set(
        owner,
        new Blocker(
          file,
          reasonAt('old-typescript', undefined, 'As an ES module, it would need syntax that came with TypeScript 5.6.'),
        ),
      );
    } else continue;
    throw new Retry();
  }
}

export function check(result: Attempt, retreat: Retreat, report: (progress: Progress) => void): void {
  const { sources, converts } = result.setting;
  const { workspace } = sources;
  const compiler = new Compiler(result.files, workspace.sourcesByOutput);
  checkFormats(result, compiler, retreat);

  const isAffected = (source: Source): boolean =>
    result.flipped.has(source.owner) ||
    converts(source) ||
    source.loads.some((load) => result.rewritten.has(sources.sourceOf(load) ?? source));
  const affected = [...sources.byPath.values()].filter(isAffected);
  const cautionBefore = new Map(retreat.caution);
  let [done, hasFailed] = [0, false];
  for (const group of new Set([...affected.map((source) => source.group), ...otherGroupsOf(workspace)])) {
    const members = affected.filter((source) => group.files.includes(source.path));
    if (members.length === 0) continue;
    const program = workspace.programOf(group, compiler);
    checkCompiledJavaScript(result, group, program, retreat);
    for (const source of members) {
      report({ stage: 'check', done: Math.min(done++, affected.length), total: affected.length });
      const error = findNewError(
        () => workspace.programBefore(group),
        source.path,
        program,
        result.files.finalPathOf(source.path),
      );
      if (error) stepDown(retreat, result, source, error.offset, error.message, cautionBefore);
      hasFailed ||= error !== undefined;
    }
  }
  if (hasFailed) throw new Retry();
}
