import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { MODULE_VARIABLES, moduleVariableReferences } from '../../src/core/commonjs/module-variables.js';
import { isTypeScript } from '../../src/core/project/file-kinds.js';
import { relativePath, UNKNOWN } from '../../src/core/project/paths.js';
import { exportedNamesOf } from '../../src/core/syntax/module-syntax.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import type { SyntaxProblem } from '../../src/core/syntax/parse.js';
import { evaluatePath, type PathContext } from '../../src/core/syntax/path-values.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { readSyntax, type Syntax } from '../../src/core/syntax/syntax.js';
import { decode } from '../../src/core/text/encoding.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Aliases } from '../project/aliases.js';
import type { Project } from '../project/discover.js';

import { isSelfContainedBundle } from './bundles.js';
import { readExports } from './export-facts.js';
import { namedExportsOf, sharedDefaultOf } from './export-forms.js';
import { readLoaderUses } from './loader-uses.js';
import { findLoadSyntax, requireReferences, timingOf } from './loads.js';
import {
  type Emit,
  hasExports,
  hasExportStatements,
  isRequire,
  type Load,
  type LoadSyntax,
  type Module,
  type Target,
} from './module.js';
import { readPathUses } from './path-uses.js';
import { prepare } from './repairs/prepare.js';
import { loadSetUpModules } from './repairs/set-up-calls.js';
import { sloppyModeObstacles } from './repairs/sloppy-mode.js';
import { resolveTarget } from './targets.js';
import { usageOfLoad } from './usage.js';

/** What reading needs of the TypeScript compiler. */
export interface SourceCompiler {
  /** The TypeScript files that are read as modules. */
  sources: string[];
  emitOf: (file: string) => Emit | undefined;
  outputsOf: (file: string) => string[];
  /** Whether the compiler has written the file, or will. */
  isBuilt: (file: string) => boolean;
  /** What a specifier in a TypeScript file leads to. */
  resolve: (importer: string, specifier: string) => Target;
  /** The source that JavaScript reaches by a specifier, itself or through its output. `found` is what the disk has for it. */
  targetFromJavaScript: (importer: string, specifier: string, found: string | undefined) => Target | undefined;
  isErased: (module: Module, load: LoadSyntax) => boolean;
}

export interface ReadContext {
  project: Project;
  files: PlannedFiles;
  aliases: Aliases;
  /** Set where the project has TypeScript to migrate. */
  compiler?: SourceCompiler;
}

/** Whether Node takes the file for an ES module by its name and place. */
function isInModuleScope(project: Project, file: string): boolean {
  return file.endsWith('.mjs') || (!file.endsWith('.cjs') && project.scopeOf(file).manifest.type === 'module');
}

function pathContextOf(project: Project, file: string, syntax: Syntax): PathContext {
  const resolve = (specifier: string): string | undefined => {
    const resolution = project.resolver.resolve(file, specifier, 'require');
    return resolution.kind === 'file' ? resolution.path : undefined;
  };
  return { file, cwd: project.packageOf(file).folder, syntax, resolve };
}

/** Whether the file would fail as an ES module, as it does when "type" has been set before the code was converted. */
function needsCommonJs(syntax: Syntax): boolean {
  const references = MODULE_VARIABLES.flatMap((name) => moduleVariableReferences(syntax.bindings, name));
  const isProbed = references.some(({ parent }) => parent?.type === T.UnaryExpression && parent.operator === 'typeof');
  return !isProbed && references.some((reference) => timingOf(reference).timing === 'load');
}

function formatOf(project: Project, file: string, syntax: Syntax): Module['format'] {
  if (isInModuleScope(project, file) && (file.endsWith('.mjs') || !needsCommonJs(syntax))) return 'module';
  const usesCommonJs = MODULE_VARIABLES.some((name) => moduleVariableReferences(syntax.bindings, name).length > 0);
  if (syntax.sourceType === 'module') return usesCommonJs ? 'mixed' : 'module';
  return usesCommonJs || file.endsWith('.cjs') || readExports(syntax).viaThis.length > 0 ? 'commonjs' : 'plain';
}

function readLoads(context: ReadContext, module: Module, paths: PathContext): Load[] {
  const { syntax, path: file } = module;
  const compiler = module.language === 'ts' ? context.compiler : undefined;
  // `require(__dirname + '/a.js')` is as static as `require('./a.js')`.
  const evaluate = (argument: Node): string | undefined => {
    const { text } = evaluatePath(paths, argument);
    const code = syntax.text.slice(...argument.range);
    if (text.includes(UNKNOWN) || !code.includes('__dirname') || paths.resolve(text) === undefined) return undefined;
    return `./${relativePath(path.dirname(file), text)}`.replace(/^\.\/(?=\.\.)/, '');
  };
  return findLoadSyntax(syntax).map((found) => {
    const { form, node, argument } = found;
    const specifier =
      staticString(argument) ?? (form === 'require' && !compiler ? evaluate(argument) : undefined) ?? '';
    const resolve = (): Target =>
      compiler?.resolve(file, specifier) ??
      resolveTarget(context, file, specifier, form === 'require' ? 'require' : 'import');
    const target: Target = specifier === '' ? { kind: 'computed' } : resolve();
    const { timing, inTry } = timingOf(node);
    const isErased =
      form === 'type' || (form !== 'require' && (target.kind === 'types' || compiler?.isErased(module, found)));
    const usage = usageOfLoad(found, syntax.bindings);
    return {
      ...found,
      module,
      specifier,
      target,
      inTry,
      usage,
      timing: isErased ? 'erased' : form === 'dynamic' ? 'lazy' : timing,
    };
  });
}

export function factsOf(
  context: ReadContext,
  file: string,
  format: Module['format'],
  syntax: Syntax,
  leftovers: Node[] = [],
): Module {
  const { project, compiler } = context;
  const paths = pathContextOf(project, file, syntax);
  const obstacles: Reason[] = [];
  const module: Module = {
    path: file,
    package: project.packageOf(file),
    language: isTypeScript(file) ? 'ts' : 'js',
    emit: compiler?.emitOf(file),
    outputs: compiler?.outputsOf(file) ?? [],
    format,
    syntax,
    loads: [],
    requires: [],
    imports: [],
    leftovers,
    exports: readExports(syntax, leftovers),
    loader: readLoaderUses(paths, obstacles),
    pathUses: readPathUses(paths, requireReferences(syntax)),
    obstacles,
  };
  module.loads = readLoads(context, module, paths);
  for (const load of module.loads.filter(({ timing }) => timing !== 'erased')) {
    if (isRequire(load)) module.requires.push(load);
    else if (load.target.kind !== 'computed') module.imports.push(load);
  }
  if (hasExports(module) && hasExportStatements(module) && format !== 'module' && !canMergeExports(module)) {
    const [reference] = [...module.exports.viaModule, ...module.exports.viaExports];
    obstacles.push(reasonAt('module-object', reference, 'It has `export` statements, and uses CommonJS exports too.'));
  }
  return module;
}

/** The compiler puts both kinds of export on one object, so they can be one list, or one value that is also the default. */
function canMergeExports(module: Module): boolean {
  const named = namedExportsOf(module);
  const taken = exportedNamesOf(module.syntax);
  const isList = named !== undefined && !named.whole && !named.exports.some(({ name }) => taken.includes(name));
  return module.emit === 'commonjs' && (isList || sharedDefaultOf(module) !== undefined);
}

export function syntaxErrorAt({ offset, message }: SyntaxProblem): Reason {
  return { code: 'syntax-error', offset, message: `It does not parse: ${message.replace(/\.$/, '')}.` };
}

export function unparsedSyntax(text: string): Syntax {
  return { ...(readSyntax('', ['commonjs']) as Syntax), text };
}

/** With `toConvert`, the file is also repaired and checked for strict mode. */
export function readModule(context: ReadContext, file: string, bytes: Buffer, toConvert: boolean): Module {
  const { text, encoding } = decode(bytes);

  const isModule = isInModuleScope(context.project, file);
  if (!toConvert && isSelfContainedBundle(context.project.nameOf(file), text))
    return factsOf(
      context,
      file,
      isModule ? 'module' : /\bexports\b/.test(text) ? 'commonjs' : 'plain',
      unparsedSyntax(text),
    );
  const syntax = encoding.startsWith('utf16')
    ? { offset: 0, message: 'it is saved as UTF-16, which Node cannot read' }
    : readSyntax(
        text,
        isModule && !/\brequire\(|\bexports\b/.test(text) ? ['module', 'commonjs'] : ['commonjs', 'module'],
      );

  if (!('program' in syntax)) {
    const module = factsOf(context, file, isModule ? 'module' : 'commonjs', unparsedSyntax(text));
    module.obstacles.push(syntaxErrorAt(syntax));
    return module;
  }

  const format = formatOf(context.project, file, syntax);
  const asWritten = (): Module => factsOf(context, file, format, syntax);
  if (!toConvert || format === 'module' || format === 'mixed') return asWritten();

  const isInstalled = (specifier: string): boolean =>
    context.project.resolver.resolve(file, specifier, 'require').kind === 'file';
  const prepared = prepare(syntax, [loadSetUpModules(isInstalled)]);
  const module = prepared ? factsOf(context, file, format, prepared.syntax) : asWritten();
  if (prepared) module.repaired = { ...prepared, asWritten };
  module.obstacles.push(...sloppyModeObstacles(module.syntax));
  return module;
}
