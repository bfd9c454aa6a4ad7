// Replaces what CommonJS and sloppy mode gave a file for free: its path, `require`, the main check, implicit globals.

import path from 'node:path';

import { reachable } from '../../src/core/collections.js';
import { MODULE_VARIABLES } from '../../src/core/commonjs/module-variables.js';
import { escapeRegExp } from '../../src/core/project/globs.js';
import { relativePath } from '../../src/core/project/paths.js';
import { soleValueOf } from '../../src/core/syntax/bindings.js';
import { enclosingFunction, type Node, topLevelStatement } from '../../src/core/syntax/nodes.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import { wrapperOf } from '../analyze/hosts.js';
import { mainPathsOf } from '../analyze/main-module.js';
import { asUrl, fullSpecifier } from '../decide/specifiers.js';
import { reasonAt } from '../plan/reasons.js';
import type { Module } from '../read/module.js';
import { replaceReference } from '../read/repairs/strict-mode.js';

import { finalPathOf, type RewriteContext } from './context.js';
import type { ModuleEditor } from './module-editor.js';

const OWN_URL = 'import.meta.url';
const PROGRAM = 'process.argv[1]';

/** Imports what a runtime gives to CommonJS files as a global. */
export function importRuntimeGlobals({ analysis }: RewriteContext, edits: ModuleEditor): void {
  for (const { commonJsGlobals = {}, metaGlobals = [] } of analysis.constraints.of(edits.module).runtimes) {
    for (const name of metaGlobals.filter((each) => !edits.syntax.bindings.freeIdentifiers(each).every(isErased)))
      edits.preamble.push(`const { ${name} } = import.meta as unknown as typeof globalThis`);
    for (const [name, source] of Object.entries(commonJsGlobals))
      if (source !== undefined && edits.syntax.bindings.free.has(name))
        edits.topImports.push(`import { ${name} } from ${edits.quote(source)}`);
  }
}

export function addBridge(edits: ModuleEditor): void {
  // The file may have made one for itself.
  if (!edits.syntax.bindings.free.has('require') && soleValueOf(edits.syntax.bindings.top.set.get('require'))) return;
  const [createRequire = ''] = edits.importHelpers('module', ['createRequire']);
  edits.preamble.push(`const require = ${createRequire}(${OWN_URL})`);
}

/** A file that turns out to be kept still needs `require.main`. The next attempt keeps its programs too. */
function checkMainModule({ analysis, decisions, failures }: RewriteContext, program: Module): void {
  for (const on of analysis.constraints.of(program).isRun ? reachable([program], analysis.dependenciesOf) : []) {
    if (decisions.conversions.has(on) || mainPathsOf(analysis, analysis.constraints, on).length === 0) continue;
    const [reason = reasonAt('loader-hook', undefined, 'It looks into `require.main`.')] =
      decisions.of(on)?.reasons ?? [];
    failures.push({ kind: 'keep-format', on, reason });
  }
}

function rewriteMainPaths({ analysis, decisions }: RewriteContext, edits: ModuleEditor): void {
  const { module } = edits;
  const uses = mainPathsOf(analysis, analysis.constraints, module);
  const file = `require.resolve(${PROGRAM})`;
  for (const { node, kind } of uses) {
    const [dirname] = kind === 'path' ? edits.importHelpers('path', ['dirname'], [node]) : [];
    edits.editor.replace(node.range, dirname === undefined ? file : `${dirname}(${file})`);
  }
  // A `require` that resolves nothing else needs no `import.meta`, and so works in a CommonJS bundle too.
  const bridge = edits.preamble.findIndex((code) => code.startsWith('const require = '));
  if (bridge !== -1 && uses.length > 0 && decisions.conversions.get(module)?.bridged.length === uses.length)
    edits.preamble.splice(bridge, 1, edits.preamble[bridge]?.replace(OWN_URL, PROGRAM) ?? '');
}

/** For a file that has no bridge. */
export function rewriteResolves(context: RewriteContext, edits: ModuleEditor): void {
  const { path: importer, loader, syntax } = edits.module;
  const nodes = loader.resolves.map(({ node }) => node);
  for (const { node, specifier, path: file } of loader.resolves) {
    const [fileURLToPath = ''] = edits.importHelpers('url', ['fileURLToPath'], nodes);

    const url = asUrl(fullSpecifier(importer, specifier, file, finalPathOf(context, file)));
    const constructor =
      syntax.bindings.top.set.has('URL') || !edits.isVisible('URL', [node]) ? 'globalThis.URL' : 'URL';
    edits.editor.replace(node.range, `${fileURLToPath}(new ${constructor}(${edits.quote(url)}, import.meta.url))`);
  }
}

/** Returns the code for the file's own path. */
function rewritePaths({ analysis }: RewriteContext, edits: ModuleEditor, needsFilename: boolean): string {
  const { paths } = edits.module.loader;

  if (!analysis.constraints.lacks(edits.module, 'importMetaDirname')) {
    for (const { node, kind } of paths) replaceReference(edits.editor, node, `import.meta.${kind}`);
    return 'import.meta.filename';
  }
  if (paths.length === 0 && !needsFilename) return '';
  const [fileURLToPath = ''] = edits.importHelpers('url', ['fileURLToPath']);
  const filename = `${fileURLToPath}(import.meta.url)`;
  const usesFilename = needsFilename || paths.some(({ kind }) => kind === 'filename');
  if (usesFilename) edits.preamble.push(`const __filename = ${filename}`);
  if (paths.some(({ kind }) => kind === 'dirname')) {
    const [dirname = ''] = edits.importHelpers('path', ['dirname']);
    edits.preamble.push(`const __dirname = ${dirname}(${usesFilename ? '__filename' : filename})`);
  }
  for (const { node, kind } of paths) replaceReference(edits.editor, node, `__${kind}`);
  return '__filename';
}

/** What Node may add to the path on its command line to arrive at this file. */
function suffixesFor(context: RewriteContext, module: Module): string[] {
  const { folder, manifest } = module.package;
  const [original = module.path] = module.language === 'ts' ? module.outputs : [];
  const file = finalPathOf(context, original).replace(/\.tsx?$/, '.js');
  const main = context.analysis.project.resolver.resolve(path.join(folder, 'package.json'), './', 'require');
  const isMain =
    main.kind === 'file'
      ? main.path === original
      : typeof manifest.main === 'string' && path.join(folder, manifest.main.replace(/(?:\.js)?$/, '.js')) === original;
  const suffixes = [
    '',
    file.endsWith('.js') ? '.js' : '',
    path.basename(file) === 'index.js' ? '/index.js' : '',
    isMain ? `/${relativePath(folder, file)}` : '',
  ];
  return [...new Set(suffixes)];
}

/** The test of whether Node was started on this file: by a link too, or with no extension. `file` is the path to test. */
function mainTest(context: RewriteContext, edits: ModuleEditor, canResolve: boolean, file: string): string {
  const filename = rewritePaths(context, edits, !canResolve);
  if (!canResolve) {
    const [exists = '', realpath = ''] = edits.importHelpers('fs', ['existsSync', 'realpathSync']);
    return `${exists}(${file}) && ${realpath}(${file}) === ${filename}`;
  }
  const [pathToFileURL = ''] = edits.importHelpers('url', ['pathToFileURL']);
  return `import.meta.resolve(${pathToFileURL}(${file}).href) === import.meta.url`;
}

export function rewriteLoaderUses(context: RewriteContext, edits: ModuleEditor): void {
  const { module } = edits;
  const { constraints } = context.analysis;
  const { mainChecks } = module.loader;
  const wrapper = wrapperOf(context.analysis, module);
  let isMain = 'import.meta.main';
  if (mainChecks.length > 0 && (wrapper ?? constraints.lacks(module, 'importMetaMain'))) {
    // Every Node that has `import.meta.dirname` has `import.meta.resolve`, and no tool is known to.
    const { runtimes } = constraints.of(module);
    const canResolve =
      module.language === 'js' &&
      runtimes.every(
        ({ metaMarker, isNode, traits, lacks }) =>
          metaMarker ?? ((isNode ?? traits?.includes('onlyParses')) && !lacks.includes('importMetaDirname')),
      );
    const guards = runtimes.flatMap(({ metaMarker }) =>
      canResolve && metaMarker ? `!import.meta.${metaMarker} && ` : [],
    );

    const program = wrapper ? edits.claimOneOf(['program', 'entryPath']) : PROGRAM;
    const test = mainTest(context, edits, canResolve, `${program} + end`);
    const suffixes = suffixesFor(context, module).map((suffix) => edits.quote(suffix));
    isMain = edits.claimOneOf(
      ['isMain', 'isEntry'],
      mainChecks.map(({ node }) => node),
    );
    if (wrapper) {
      const started = `${PROGRAM}?.includes(${edits.quote(wrapper.name)}) && process.env.${wrapper.programVariable ?? ''}`;
      edits.preamble.push(`const ${program} = (${started}) || ${PROGRAM}`);
    }
    const { newline, indent } = edits.style;
    edits.preamble.push(
      `const ${isMain} = ${guards.join('')}[${suffixes.join(', ')}]${newline}${indent}.some((end) => ${test})`,
    );
  } else {
    rewritePaths(context, edits, false);
  }
  checkMainModule(context, module);
  rewriteMainPaths(context, edits);
  for (const { node, whenMain } of mainChecks) edits.editor.replace(node.range, whenMain ? isMain : `!${isMain}`);
}

/** A name that is assigned and never declared becomes a variable of the file or, if others may see it, a property of the global object. */
export function declareImplicitGlobals({ analysis }: RewriteContext, edits: ModuleEditor): void {
  const { module } = edits;
  const declared: string[] = [];
  for (const [name, references] of module.syntax.bindings.free) {
    const writes = references
      .filter((reference) => reference.isWrite() && !reference.from.isStrict)
      .map(({ identifier }) => identifier);
    if (writes.length === 0 || name in globalThis || (MODULE_VARIABLES as readonly string[]).includes(name)) continue;
    const asProperty = new RegExp(
      String.raw`\b(?:global|globalThis|window|root|self)(?:\.|\[['"])${escapeRegExp(name)}(?![\w$])`,
    );
    const isSeenElsewhere = [...analysis.modules.values()].some(
      (other) => asProperty.test(other.syntax.text) || (other !== module && readsFirst(other, name)),
    );
    const isOnPurpose = (write: Node): boolean =>
      !enclosingFunction(write) &&
      write.parent?.parent === topLevelStatement(write) &&
      'expression' in write.parent.parent;
    if (isSeenElsewhere || readsFirst(module, name) || writes.some(isOnPurpose)) {
      for (const write of new Set(writes)) replaceReference(edits.editor, write, `globalThis.${name}`);
    } else {
      declared.push(name);
    }
  }
  if (declared.length > 0) edits.preamble.push(`let ${declared.join(', ')}`);
}

/** Whether the file may count on a value that the global got elsewhere. */
function readsFirst({ syntax }: Module, name: string): boolean {
  const [first] = (syntax.bindings.free.get(name) ?? []).toSorted(
    (a, b) => a.identifier.range[0] - b.identifier.range[0],
  );
  if (!first) return false;
  const assignment = first.identifier.parent;
  return (
    first.isRead() ||
    (syntax.bindings.free.get(name) ?? []).some(
      (other) =>
        other !== first &&
        other.isRead() &&
        other.identifier.range[1] <= assignment.range[1] &&
        'right' in assignment &&
        !('body' in assignment),
    )
  );
}
