import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { foldersUpFrom } from '../../src/core/project/paths.js';
import { dottedName, isUseStrict } from '../../src/core/syntax/nodes.js';
import { TextEditor } from '../../src/core/text/text-editor.js';
import { globUseOf, isRepeatable, selectsFiles } from '../analyze/glob-uses.js';
import { namedModule } from '../analyze/path-uses.js';
import type { Conversion } from '../decide/decide.js';
import { importFormOf } from '../decide/import-form.js';
import { fullSpecifier } from '../decide/specifiers.js';
import type { Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';

import { finalPathOf, packagesBecomingEsm, type RewriteContext } from './context.js';
import {
  addBridge,
  declareImplicitGlobals,
  importRuntimeGlobals,
  rewriteLoaderUses,
  rewriteResolves,
} from './environment.js';
import { placeAdditions } from './header.js';
import { rewriteRequires } from './imports.js';
import { ModuleEditor } from './module-editor.js';
import { rewriteNamedExports } from './named-exports.js';
import { updateBaseName } from './prose.js';
import { requoted, updateImport, updateRequire } from './specifiers.js';
import { rewriteValueExport } from './value-export.js';

export interface RewrittenModule {
  text: string;
  /** Where an offset in the module's `syntax` has ended up. */
  offsetOf: (offset: number) => number;
}

/** Adds a glob to its list once more for each new extension among its files. */
function repeatGlob({ analysis, decisions }: RewriteContext, editor: TextEditor, module: Module, use: PathUse): void {
  const { glob, found = [] } = globUseOf(analysis, module, use) ?? {};
  const missed = found.flatMap((each) => {
    const newPath = glob && selectsFiles(glob, each) ? decisions.paths.renames.get(each) : undefined;
    return newPath === undefined ? [] : [path.extname(newPath)];
  });
  const [start, end] = use.node.range;
  const gap = /\r?\n[ \t]*$/.exec(editor.original.slice(Math.max(0, start - 200), start))?.[0] ?? ' ';
  for (const extension of new Set(missed)) {
    const copy = editor.original.slice(start, end).replace(/\.js(?=.$)/, extension);
    if (!editor.original.includes(copy)) editor.insertAfter(end, `,${gap}${copy}`);
  }
}

/** Carries renames into the paths that the code builds. */
function updatePaths(context: RewriteContext, editor: TextEditor, module: Module): void {
  const { analysis, decisions } = context;
  const ownPath = finalPathOf(context, module.path);
  for (const { start, end } of ownPath === module.path ? [] : module.syntax.comments)
    updateBaseName(editor, [start, end], module.path, ownPath);
  for (const use of decisions.paths.renames.size > 0 ? module.pathUses : []) {
    const { tail } = use;
    if (isRepeatable(module, use)) repeatGlob(context, editor, module, use);
    const target = use.purpose === 'load' ? undefined : namedModule(analysis, module, use);
    const newPath = target && decisions.paths.renames.get(target);
    if (!tail || !target || newPath === undefined || editor.isReplaced(tail.range[1] - 2)) continue;
    // A string that only may be its path is served by the forwarder.
    const isFollowed = (): boolean => analysis.codeMentions.some((mention) => mention.use === use && mention.follows);
    if (decisions.paths.forwarded.includes(target) && !isFollowed()) continue;
    const [, end] = tail.range;
    if (/\.c?js.$/.test(editor.original.slice(...tail.range))) {
      editor.replace([end - path.extname(target.path).length - 1, end - 1], path.extname(newPath));
    } else if (tail.type === T.Literal) {
      editor.replace(
        tail.range,
        requoted(
          editor.original,
          tail,
          fullSpecifier(use.importer ?? module.path, String(tail.value), target.path, newPath),
        ),
      );
    }
  }
}

function updateImports(context: RewriteContext, editor: TextEditor, module: Module, isConverted: boolean): void {
  const { types } = context.decisions.paths;
  const scope = context.analysis.project.scopeOf(module.path).folder;
  const typed = [...foldersUpFrom(path.dirname(module.path))].find((folder) => types.has(folder) || folder === scope);
  const becomesStrict = isConverted || (module.path.endsWith('.js') && types.get(typed ?? '') === 'module');
  for (const load of module.imports) updateImport(context, editor, load, becomesStrict);
}

/** A file with no string of its own takes its quotes from one that loads it. */
function quoteFor({ analysis }: RewriteContext, module: Module): string | undefined {
  const [load] = module.language === 'ts' ? analysis.requirersOf(module) : [];
  return load?.module.syntax.text[load.argument.range[0]] === '"' ? '"' : undefined;
}

function noteBuiltins({ analysis }: RewriteContext, edits: ModuleEditor, { loads }: Conversion): void {
  if (analysis.constraints.lacks(edits.module, 'nodePrefix')) edits.builtinPrefix = '';
  for (const [load, plan] of loads) {
    if (load.target.kind !== 'builtin' || plan.kind !== 'import') continue;
    const [binding] = importFormOf(load, plan.interop)?.bindings ?? [];
    const variable = binding?.imported === 'default' ? edits.syntax.bindings.variableOf(binding.local) : undefined;
    if (variable?.scope === edits.syntax.bindings.top) edits.wholeBuiltins.set(load.target.name, variable);
  }
}

function convert(context: RewriteContext, module: Module, conversion: Conversion): TextEditor {
  const { constraints } = context.analysis;
  const edits = new ModuleEditor(module, quoteFor(context, module));
  noteBuiltins(context, edits, conversion);
  const { shape, loads } = conversion;
  const compiler = module.language === 'ts' ? context.compiler : undefined;
  const callsRequire = [
    compiler?.rewriteImportSyntax(context, edits, conversion),
    module.loader.requireApi.length > 0,
    [...loads].some(([{ form }, { kind }]) => form === 'require' && kind === 'require'),
  ].includes(true);
  if (!constraints.has(module, 'keepsModuleVariables')) {
    if (callsRequire) addBridge(edits);
    else rewriteResolves(context, edits);
    rewriteLoaderUses(context, edits);
    for (const statement of module.leftovers) edits.editor.removeStatement(statement.range);
  }
  importRuntimeGlobals(context, edits);
  rewriteRequires(context, edits, conversion);
  declareImplicitGlobals(context, edits);
  if (shape.kind === 'named') rewriteNamedExports(edits, shape);
  else if (shape.kind === 'value') rewriteValueExport(edits, shape);
  if (compiler) compiler.rewriteExports(context, edits);
  else updateImports(context, edits.editor, module, true);
  for (const edit of edits.afterwards) edit();
  updatePaths(context, edits.editor, module);
  for (const directive of module.syntax.program.body.filter(isUseStrict))
    edits.editor.removeStatement(edits.rangeOf(directive));
  placeAdditions(edits);
  return edits.editor;
}

/** `new require('./a')` is a load only once it is repaired, which a file that is kept is not. */
function updateConstructedRequires(context: RewriteContext, editor: TextEditor, { repaired, requires }: Module): void {
  for (const node of repaired?.syntaxAsWritten.all(T.NewExpression) ?? []) {
    const [argument] = node.arguments;
    const start = argument && dottedName(node.callee) === 'require' && repaired?.offsetRepaired(argument.range[0]);
    const load = requires.find((each) => each.argument.range[0] === start);
    if (load && argument) updateRequire(context, editor, { ...load, argument }, node);
  }
}

/** Converts the module or, if it stays as it is, updates what it says of others. */
export function rewriteModule(context: RewriteContext, module: Module): RewrittenModule {
  const conversion = context.decisions.conversions.get(module);
  const { repaired } = module;
  if (conversion) {
    const editor = convert(context, module, conversion);
    return { text: editor.toString(), offsetOf: (offset) => editor.offsetAfter(offset) };
  }
  const asWritten = repaired?.asWritten() ?? module;
  const editor = new TextEditor(asWritten.syntax.text);
  if (!context.analysis.constraints.of(module).mustNotEdit) {
    // The compiler checks a test that keeps its name as an ES module, whatever its runner makes of it.
    const needsFullNames =
      context.analysis.constraints.ignoresPackageType(module) &&
      module.emit === 'commonjs' &&
      packagesBecomingEsm(context).has(module.package);
    for (const load of module.language === 'ts' ? module.loads : asWritten.requires) {
      if (load.form === 'require' || load.form === 'import-equals') updateRequire(context, editor, { ...load, module });
      else updateImport(context, editor, load, needsFullNames);
    }
    updateConstructedRequires(context, editor, module);
    if (module.language === 'js') updateImports(context, editor, asWritten, false);
    updatePaths(context, editor, asWritten);
  }
  return {
    text: editor.toString(),
    offsetOf: (offset) => editor.offsetAfter(repaired?.offsetAsWritten(offset) ?? offset),
  };
}
