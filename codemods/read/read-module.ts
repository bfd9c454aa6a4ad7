import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { MODULE_VARIABLES, moduleVariableReferences } from '../../src/core/commonjs/module-variables.js';
import { relativePath } from '../../src/core/project/paths.js';
import { readSyntax, type Syntax } from '../../src/core/syntax/syntax.js';
import { decode } from '../../src/core/text/encoding.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Aliases } from '../project/aliases.js';
import type { Project } from '../project/discover.js';
import { evaluatePath, type PathContext, UNKNOWN } from '../project/path-values.js';

import { isSelfContainedBundle } from './bundles.js';
import { readExports } from './export-facts.js';
import { readLoaderUses } from './loader-uses.js';
import { readImports, readRequires, requireReferences, type Resolve, timingOf } from './loads.js';
import { hasExports, hasExportStatements, type Module } from './module.js';
import { readPathUses } from './path-uses.js';
import { prepare } from './repairs/prepare.js';
import { sloppyModeObstacles } from './repairs/sloppy-mode.js';
import { resolveTarget } from './targets.js';

export interface ReadContext {
  project: Project;
  aliases: Aliases;
}

type SourceFile = Pick<Module, 'path' | 'bytes' | 'encoding'>;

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

function factsOf(
  { project, aliases }: ReadContext,
  file: SourceFile,
  format: Module['format'],
  syntax: Syntax,
): Module {
  const resolve: Resolve = (specifier, how) => resolveTarget(project, aliases, file.path, specifier, how);
  const paths = pathContextOf(project, file.path, syntax);
  const obstacles: Reason[] = [];
  const module: Module = {
    ...file,
    package: project.packageOf(file.path),
    format,
    syntax,
    requires: [],
    imports: readImports(syntax, resolve),
    exports: readExports(syntax),
    loader: readLoaderUses(paths, obstacles),
    pathUses: readPathUses(paths, requireReferences(syntax)),
    obstacles,
  };
  if (format === 'mixed' && hasExports(module) && hasExportStatements(module)) {
    const [reference] = [...module.exports.viaModule, ...module.exports.viaExports];
    obstacles.push(reasonAt('module-object', reference, 'It has `export` statements, and uses CommonJS exports too.'));
  }
  // `require(__dirname + '/a.js')` is as static as `require('./a.js')`.
  module.requires = readRequires(module, resolve, (argument) => {
    const { text } = evaluatePath(paths, argument);
    const code = syntax.text.slice(...argument.range);
    if (text.includes(UNKNOWN) || !code.includes('__dirname') || paths.resolve(text) === undefined) return undefined;
    return `./${relativePath(path.dirname(file.path), text)}`.replace(/^\.\/(?=\.\.)/, '');
  });
  return module;
}

function unreadSyntax(text: string): Syntax {
  return { ...(readSyntax('', ['commonjs']) as Syntax), text };
}

/** With `toConvert`, the file is also repaired and checked for strict mode. */
export function readModule(context: ReadContext, file: string, bytes: Buffer, toConvert: boolean): Module {
  const { text, encoding } = decode(bytes);
  const source = { path: file, bytes, encoding };
  const isModule = isInModuleScope(context.project, file);
  if (!toConvert && isSelfContainedBundle(context.project.nameOf(file), text))
    return factsOf(
      context,
      source,
      isModule ? 'module' : /\bexports\b/.test(text) ? 'commonjs' : 'plain',
      unreadSyntax(text),
    );
  const syntax = encoding.startsWith('utf16')
    ? { offset: 0, message: 'it is saved as UTF-16, which Node cannot read' }
    : readSyntax(
        text,
        isModule && !/\brequire\(|\bexports\b/.test(text) ? ['module', 'commonjs'] : ['commonjs', 'module'],
      );

  if (!('program' in syntax)) {
    const module = factsOf(context, source, isModule ? 'module' : 'commonjs', unreadSyntax(text));
    module.obstacles.push({
      code: 'syntax-error',
      offset: syntax.offset,
      message: `It does not parse: ${syntax.message.replace(/\.$/, '')}.`,
    });
    return module;
  }

  const format = formatOf(context.project, file, syntax);
  const asWritten = (): Module => factsOf(context, source, format, syntax);
  if (!toConvert || format === 'module' || format === 'mixed') return asWritten();

  const prepared = prepare(syntax);
  const module = prepared ? factsOf(context, source, format, prepared.syntax) : asWritten();
  if (prepared) module.repaired = { ...prepared, asWritten };
  module.obstacles.push(...sloppyModeObstacles(module.syntax));
  return module;
}
