// Compiles the result in memory. An error that was not there before makes its file, or its package, step down.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import type { ts } from 'ts-morph';

import { ancestorsOf } from '../../src/core/syntax/nodes.js';
import { lineStart } from '../../src/core/text/lines.js';
import type { Progress } from '../plan/plan.js';
import { reasonAt, type ReasonCode } from '../plan/reasons.js';
import { hasVersion } from '../project/tools.js';

import type { Attempt } from './attempt.js';
import { Compiler } from './compiler.js';
import { hasTypeScript } from './configs.js';
import { findNewError, type NewError, NO_NODE_TYPES } from './diagnostics.js';
import { referencesTo } from './read/uses.js';
import { Blocker, type Caution, Retry } from './retreat.js';
import type { Load, Source } from './source.js';
import type { Group } from './workspace.js';

/** A nested package.json, which JavaScript that stays CommonJS may have been given, outranks the package's "type". */
function checkNestedManifests({ setting, rewritten }: Attempt, compiler: Compiler): void {
  const { sources, project, retreat } = setting;
  const places = [
    ...[...rewritten.keys()].map((source): [string, string] => [source.path, source.path]),
    ...sources.workspace.sourcesByOutput,
  ];
  for (const [place, file] of places) {
    const source = sources.byPath.get(file);
    if (source?.emit !== 'commonjs' || !rewritten.has(source) || compiler.isModule(place) || file.endsWith('.d.ts'))
      continue;
    const message = `A nested package.json would have Node read ${project.nameOf(place)} as CommonJS.`;
    retreat.keep(source.owner, source.path, reasonAt('fixed-name', undefined, message));
  }
}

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

/** `before` is the caution that the file was rewritten under. */
function stepDown(
  result: Attempt,
  source: Source,
  { offset, message: error }: NewError,
  before: Caution | undefined,
): void {
  const { sources, converts, retreat } = result.setting;
  const suspects = requiresUsedAt(result, source, offset);
  for (const load of suspects) retreat.untyped.set(load, error);
  if (suspects.length > 0) return;
  const hasRequires = source.loads.some(({ form }) => form === 'require');
  if (converts(source) && !before?.requiresPackages) {
    retreat.caution.set(source, { requiresPackages: before !== undefined || !hasRequires, error });
    return;
  }
  const blocker = new Blocker(source.path, {
    code:
      NO_NODE_TYPES.test(error) && hasVersion(source.owner, '@types/node', '*') === undefined
        ? 'needs-install'
        : 'check-failed',
    offset: result.rewritten.get(source)?.draft.editor.offsetBefore(offset) ?? offset,
    message: `As ES modules, the project would have a new error here: ${before?.error ?? error}`,
  });
  const causes = converts(source)
    ? [source]
    : source.loads.flatMap((load) => sources.sourceOf(load) ?? []).filter(converts);
  for (const { owner } of causes.length > 0 ? causes : result.rewritten.keys())
    retreat.keptPackages.set(owner, blocker);
}

/** With `allowJs`, the compiler also has to accept what the JavaScript has become. */
function checkCompiledJavaScript({ setting, files, flipped }: Attempt, group: Group, program: ts.Program): void {
  const { sources, retreat } = setting;
  const { owner, fileNames } = group.config;
  if (!flipped.has(owner) || group.isLeftOut) return;
  for (const file of fileNames.filter((each) => /\.jsx?$/.test(each))) {
    const keep = (code: ReasonCode, result: string): never =>
      retreat.keep(owner, file, reasonAt(code, undefined, `As an ES module, it would ${result}`));
    const finalPath = files.finalPathOf(file);
    const error = findNewError(() => sources.workspace.programBefore(group), file, program, finalPath);
    if (error) keep('check-failed', `have a new error: ${error.message}`);
    if (/as ['"]module\.exports['"]/.test(files.text(finalPath) ?? '') && !hasTypeScript(owner, '5.6'))
      keep('old-typescript', 'need syntax that came with TypeScript 5.6.');
  }
}

export function check(result: Attempt, report: (progress: Progress) => void): void {
  const { sources, converts, retreat } = result.setting;
  const { workspace } = sources;
  const files = result.files.clone();
  for (const copy of workspace.manifestCopies) files.move(copy);
  const compiler = new Compiler(files, workspace.sourcesByOutput);
  checkNestedManifests(result, compiler);

  const isAffected = (source: Source): boolean =>
    result.flipped.has(source.owner) ||
    converts(source) ||
    source.loads.some((load) => result.rewritten.has(sources.sourceOf(load) ?? source));
  const affected = [...sources.byPath.values()].filter(isAffected);
  const cautionBefore = new Map(retreat.caution);
  let [done, hasFailed] = [0, false];
  for (const group of new Set([...affected.map((source) => source.group), ...workspace.secondBuilds])) {
    const members = affected.filter((source) => group.files.includes(source.path));
    if (members.length === 0) continue;
    const program = workspace.programOf(group, compiler);
    checkCompiledJavaScript(result, group, program);
    for (const source of members) {
      report({ stage: 'check', done: Math.min(done++, affected.length), total: affected.length });
      const error = findNewError(
        () => workspace.programBefore(group),
        source.path,
        program,
        result.files.finalPathOf(source.path),
      );
      if (error) stepDown(result, source, error, cautionBefore.get(source));
      hasFailed ||= error !== undefined;
    }
  }
  if (hasFailed) throw new Retry();
}
