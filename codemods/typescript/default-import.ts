// In Node, a default import of a compiled file gave all its exports.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { exportedNamesOf } from '../../src/core/syntax/module-syntax.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { isPublished } from '../project/discover.js';
import { entryPathsOf } from '../project/entry-points.js';
import { wholeExportOf } from '../read/export-forms.js';
import { exportsNamespace, hasExportStatements, type Module } from '../read/module.js';
import { bindingsOf, referencesTo, usageOf, wholeReferencesOf } from '../read/usage.js';
import type { RewriteContext } from '../rewrite/context.js';
import type { ModuleEditor } from '../rewrite/module-editor.js';

import { compiledName, type Config } from './configs.js';

/**
 * - `kept`: it still does, for the project's ES modules and for the users of an entry point.
 * - `replaced`: the file has a default of its own.
 * - `lost`: neither.
 */
type DefaultImport = 'kept' | 'replaced' | 'lost';

export const DEFAULT_IMPORT_NOTICES: Record<DefaultImport, string> = {
  kept: 'In Node, a default import still gives all the exports as one object. To that end, they now include `default`.',
  replaced:
    'In Node, a default import of a file that has a default export now gives that default, and not all the exports.',
  lost: 'In Node, a default import gave all the exports as one object. For a file with no default export, that is now `import * as`.',
};

/** An ES module that Node runs, and that imports the file's default. */
export function defaultImporterOf({ importersOf }: Analysis, module: Module): Module | undefined {
  return importersOf(module).find((load) => {
    const { format, emit, syntax } = load.module;
    return (
      format === 'module' &&
      emit !== 'bundled' &&
      bindingsOf(load, syntax.bindings).some(({ imported }) => imported === 'default')
    );
  })?.module;
}

/** For the value of `export { value }` or `export const name = value`, its further uses in the file. Else itself. */
function pastExport({ syntax }: Module, reference: Node): Node[] {
  const { parent } = reference;
  if (parent?.type === T.ExportSpecifier) return [];
  const isExported = parent?.type === T.VariableDeclarator && parent.parent.parent.type === T.ExportNamedDeclaration;
  const alias = isExported && parent.id.type === T.Identifier ? syntax.bindings.variableOf(parent.id) : undefined;
  return alias ? referencesTo(alias) : [reference];
}

/** Whether the project may list all the exports of a file. Only handing them on to the package's users does not count. */
function mayBeListed({ requirersOf, importersOf, usersOf, constraints }: Analysis, module: Module): boolean {
  return [...requirersOf(module), ...importersOf(module)].some((load) => {
    const user = load.module;
    const isLoaded = usersOf(user).length > 0 || constraints.of(user).isPublic;
    if (load.node.type === T.ExportAllDeclaration) return load.node.exported !== null && isLoaded;
    const references = wholeReferencesOf(load, user.syntax.bindings, true);
    return usageOf(isLoaded ? references : references.flatMap((each) => pastExport(user, each)), user.syntax.bindings)
      .whole;
  });
}

/** Undefined where the file has CommonJS exports only, whose shape is chosen as for JavaScript. */
export function defaultImportOf(analysis: Analysis, module: Module): DefaultImport | undefined {
  if (module.emit !== 'commonjs' || wholeExportOf(module) || isDeclarationFile(module.path)) return undefined;
  // A build that keeps its format gives its users what it gave before.
  const { constraints } = analysis;
  if (constraints.has(module, 'outputsCommonJs') || module.outputs.some((file) => constraints.isBuilt(file)))
    return undefined;
  const isImported = defaultImporterOf(analysis, module) !== undefined;
  if (!hasExportStatements(module) && !(isImported && exportsNamespace(module))) return undefined;
  if (exportedNamesOf(module.syntax).includes('default')) return 'replaced';
  if (isImported) return 'kept';
  // An entry that only a pattern names may be one file of a whole folder, and code that lists exports would find one more.
  const isNamedEntry =
    isPublished(module.package) && entryPathsOf(module.package).some((file) => module.outputs.includes(file));
  const isJoined = analysis.project.tools.inUse(module.package, (tool) => tool.joinsDeclarations).length > 0;
  return isNamedEntry && !isJoined && !mayBeListed(analysis, module) ? 'kept' : 'lost';
}

/** A module's own namespace is the one object that has all its exports, with their types, and needs no list of them. */
export function keepDefaultImport({ analysis }: RewriteContext, config: Config, edits: ModuleEditor): void {
  if (defaultImportOf(analysis, edits.module) !== 'kept') return;
  const itself = `./${path.basename(compiledName(edits.module.path, config))}`;
  const comment = '// `import x from` gives all the exports, as it did when this was CommonJS.';
  const code = `export * as default from ${edits.quote(itself)}`;
  // A linter may hold the re-exports to the order that they are in.
  const sources = edits.module.loads.filter(({ form }) => form === 'export-from');
  const isSorted = sources.every(
    ({ specifier }, index) => (sources[index - 1]?.specifier.localeCompare(specifier, 'en') ?? 0) <= 0,
  );
  const next = isSorted ? sources.find(({ specifier }) => specifier.localeCompare(itself, 'en') > 0) : undefined;
  const { newline, semicolon } = edits.style;
  const hasComment = next && /\*\/\s*$|\/\/.*\s*$/.test(edits.syntax.text.slice(0, next.node.range[0]));
  if (next && !hasComment) edits.editor.insertAfter(next.node.range[0], comment + newline + code + semicolon + newline);
  else edits.footer.push(comment, code);
}
