// Compiles the result in memory. An error that was not there before makes a load, a file or a package step down.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import type { ts } from 'ts-morph';

import { parseManifest } from '../../src/core/packages/manifest.js';
import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { remember } from '../../src/core/project/remember.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { ancestorsOf } from '../../src/core/syntax/nodes.js';
import { lineStart } from '../../src/core/text/lines.js';
import type { Constraint } from '../analyze/constraints.js';
import { refusal } from '../decide/interop.js';
import { followsPackageType } from '../decide/typescript-packages.js';
import type { ReportProgress } from '../plan/plan.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { hasVersion } from '../project/tool-uses.js';
import { hasTypeScript } from '../project/typescript-files.js';
import { hasExports, type Load, type Module } from '../read/module.js';
import { bindingsOf, referencesTo } from '../read/usage.js';
import { packagesBecomingEsm, type RewriteContext } from '../rewrite/context.js';

import { filesToCheck } from './changed-types.js';
import { Compiler } from './compiler.js';
import { findNewError, type NewError, NO_NODE_TYPES } from './diagnostics.js';
import { keepImportsOfKeptFiles } from './requiring-modules.js';
import { needsTypeScript } from './upgrade.js';
import type { Group, Workspace } from './workspace.js';

function keepPackage(on: Package, file: string, code: ReasonCode, message: string, offset = 0): Constraint {
  return { kind: 'keep-package', on, reason: { code, file, message, offset } };
}

/** A nested package.json, which JavaScript that stays CommonJS may have been given, outranks the package's "type". */
function checkNestedManifests({ analysis, decisions }: RewriteContext, compiler: Compiler): Constraint[] {
  const sources = [...decisions.conversions.keys()].filter((module) => followsPackageType(analysis, module));
  return sources.flatMap((module) => {
    const place = [module.path, ...module.outputs].find((file) => !compiler.isModule(file));
    const message = `A nested package.json would have Node read ${analysis.project.nameOf(place ?? '')} as CommonJS.`;
    return place === undefined ? [] : [keepPackage(module.package, module.path, 'fixed-name', message)];
  });
}

/** The loads to leave as `require` for an error: those used on its line, or else all calls, or else the imports of packages. */
function suspectLoads({ decisions, files }: RewriteContext, module: Module, offset: number): Load[] {
  const { text, bindings } = module.syntax;
  const changed = [...(decisions.conversions.get(module)?.loads ?? [])].filter(([, { kind }]) => kind !== 'require');
  const calls = changed.flatMap(([load, { kind }]) => (load.form === 'require' || kind === 'await' ? [load] : []));
  const line = lineStart(text, files.offsetBefore(module.path, offset));
  const isOnLine = (load: Load): boolean => {
    const declarator = [...ancestorsOf(load.node)].find(({ type }) => type === T.VariableDeclarator);
    const variables = declarator
      ? bindings.declaredBy(declarator)
      : bindingsOf(load, bindings).map(({ variable }) => variable);
    return [load.node, ...variables.flatMap(referencesTo)].some(({ range }) => lineStart(text, range[0]) === line);
  };
  const packages = changed.flatMap(([load]) =>
    load.target.kind === 'package' && load.form !== 'export-from' && module.emit === 'commonjs' ? [load] : [],
  );
  return (
    [[...new Set([...calls, ...packages])].filter(isOnLine), calls, packages].find((loads) => loads.length > 0) ?? []
  );
}

/** `firstError` is the one that the file had before anything stepped down for it. */
function stepDown(
  context: RewriteContext,
  module: Module,
  { offset, message }: NewError,
  firstError: string,
): Constraint[] {
  const { analysis, decisions, files } = context;
  if (isDeclarationFile(module.path) && message.startsWith('TS1203:')) {
    const problem =
      'Under "type": "module", the compiler rejects `export =` in a .d.ts file. It accepts that in a .d.cts file, or with `skipLibCheck`.';
    const place = files.offsetBefore(module.path, offset);
    return [keepPackage(module.package, module.path, 'compiled-to-commonjs', problem, place)];
  }
  const error = message.replace(/\.$/, '');
  const converted = [module, ...module.loads.flatMap(({ target }) => analysis.moduleOf(target) ?? [])].filter((each) =>
    decisions.conversions.has(each),
  );
  const loads = suspectLoads(context, module, offset);
  if (loads.length > 0) {
    return loads.map((on) => ({
      kind: 'keep-require',
      on,
      reason:
        on.form === 'require'
          ? refusal('untyped-require', on, `as an import, it does not compile (${error})`)
          : refusal('dual-package', on, `the types that \`import\` finds do not fit (${error})`),
    }));
  }
  const untyped = NO_NODE_TYPES.test(message) ? undefined : converted.find(hasExports);
  if (untyped) {
    const problem = `With \`export\` in place of its CommonJS exports, ${analysis.project.nameOf(module.path)} would not compile (${error}).`;
    return [{ kind: 'keep-format', on: untyped, reason: reasonAt('module-object', undefined, problem) }];
  }
  const missing = NO_NODE_TYPES.test(message)
    ? '@types/node'
    : /^TS2307: Cannot find module '([^.'][^']*)'/.exec(message)?.[1];
  const lacksTypes =
    missing !== undefined && hasVersion(module.package, splitPackageSpecifier(missing)?.name ?? '', '*') === undefined;
  const problem = `As ES modules, the project would have a new error here: ${firstError}`;
  const place = files.offsetBefore(module.path, offset);
  // As a .cts file it has the types that it had.
  const mayStay = converted.filter(
    (each) => each.emit === 'commonjs' && !analysis.constraints.ignoresPackageType(each),
  );
  if (!lacksTypes && mayStay.length > 0) {
    const reason: Reason = { code: 'type-error', file: module.path, offset: place, message: problem };
    return (mayStay.includes(module) ? [module] : mayStay).map((on) => ({ kind: 'keep-format', on, reason }));
  }
  const causes = decisions.conversions.has(module)
    ? [module]
    : converted.length > 0
      ? converted
      : [...decisions.conversions.keys()];
  return causes.map((cause): Constraint => {
    const failure = {
      code: lacksTypes ? 'needs-install' : 'check-failed',
      file: module.path,
      offset: place,
      message: problem,
    } as const;
    return cause.emit === 'commonjs'
      ? { kind: 'keep-package', on: cause.package, reason: failure }
      : { kind: 'keep-format', on: cause, reason: failure };
  });
}

/** With `allowJs`, the compiler also has to accept what the JavaScript has become. */
function checkCompiledJavaScript(
  { analysis, decisions, files }: RewriteContext,
  workspace: Workspace,
  group: Group,
  program: ts.Program,
): Constraint[] {
  const scripts = group.isLeftOut ? [] : group.config.fileNames.flatMap((file) => analysis.modules.get(file) ?? []);
  return scripts.flatMap((module): Constraint[] => {
    const conversion = module.language === 'js' ? decisions.conversions.get(module) : undefined;
    if (!conversion) return [];
    const keep = (code: ReasonCode, result: string): Constraint[] => [
      { kind: 'keep-format', on: module, reason: reasonAt(code, undefined, `As an ES module, it would ${result}`) },
    ];
    if (conversion.shape.hasModuleExportsAlias && !hasTypeScript(group.config.owner, '5.6'))
      return keep('old-typescript', `have syntax that ${needsTypeScript(analysis.project, module.package, '5.6')}`);
    const error = findNewError(
      () => workspace.programBefore(group),
      module.path,
      program,
      files.finalPathOf(module.path),
    );
    return error ? keep('check-failed', `have a new error: ${error.message}`) : [];
  });
}

/** A bundler's output gets its new names only in the next build. Until then, the old ones lead to its types. */
function restoreBuiltEntries({ analysis: { project, constraints } }: RewriteContext, files: PlannedFiles): void {
  for (const owner of project.packages.values()) {
    const file = path.join(owner.folder, 'package.json');
    if (!constraints.shipsBuild(owner)) continue;
    files.write(file, JSON.stringify({ ...owner.manifest, type: parseManifest(files.text(file) ?? '')?.type }));
  }
}

/** `firstErrors` lasts from one attempt to the next. */
export function checkTypes(
  context: RewriteContext,
  workspace: Workspace,
  firstErrors: Map<string, string>,
  report: ReportProgress,
): Constraint[] {
  const { analysis, decisions } = context;
  const files = context.files.clone();
  for (const copy of workspace.manifestCopies) files.move(copy);
  restoreBuiltEntries(context, files);
  const compiler = new Compiler(files, workspace.sourcesByOutput);
  const failures = [...checkNestedManifests(context, compiler), ...keepImportsOfKeptFiles(context, workspace)];
  if (failures.length > 0) return failures;
  const packages = packagesBecomingEsm(context);
  const isConverted = (module: Module | undefined): boolean =>
    module !== undefined && decisions.conversions.has(module);
  const touched = [...analysis.modules.values()].filter(
    (module) =>
      module.language === 'ts' &&
      (packages.has(module.package) ||
        isConverted(module) ||
        module.loads.some(({ target }) => isConverted(analysis.moduleOf(target)))),
  );
  const affected = filesToCheck(context, workspace, compiler, touched);
  let done = 0;
  for (const group of new Set([
    ...affected.flatMap(({ path }) => workspace.groupOf(path) ?? []),
    ...workspace.secondBuilds,
  ])) {
    const inGroup = new Set(group.files);
    const members = affected.filter(({ path }) => inGroup.has(path));
    if (members.length === 0) continue;
    const program = workspace.programOf(group, compiler);
    failures.push(...checkCompiledJavaScript(context, workspace, group, program));
    for (const module of members) {
      report({ stage: 'check', done: Math.min(done++, affected.length), total: affected.length });
      const error = findNewError(
        () => workspace.programBefore(group),
        module.path,
        program,
        files.finalPathOf(module.path),
      );
      if (error)
        failures.push(
          ...stepDown(
            context,
            module,
            error,
            remember(firstErrors, module.path, () => error.message),
          ),
        );
    }
  }
  return failures;
}
