// Where a specifier in a type leads, and what the migration does to that module's name and exports.

import fs from 'node:fs';
import path from 'node:path';

import { compiledFile } from '../../src/core/project/file-kinds.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { remember } from '../../src/core/project/remember.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { type DeclarationFile, hasExportAssignment } from '../analyze/declarations.js';
import type { FolderType } from '../decide/renames.js';
import { fullSpecifier } from '../decide/specifiers.js';
import type { Module } from '../read/module.js';

import { finalPathOf, type RewriteContext } from './context.js';

/** The "type" that the migration sets for the file's folder, if any. */
export function newTypeOf({ analysis, decisions: { paths } }: RewriteContext, file: string): FolderType | undefined {
  return paths.types.get(
    foldersUpFrom(path.dirname(file)).find((each) => paths.types.has(each) || analysis.project.packages.has(each)) ??
      '',
  );
}

/** TypeScript tells a declaration's format as Node tells a script's. */
export function finalPathOfDeclaration(
  context: RewriteContext,
  { path: file, describes, program }: DeclarationFile,
): string {
  const { analysis, decisions } = context;
  const withExtensionOf = (script: string): string =>
    file.replace(/\.d\.ts$/, `.d${path.extname(script).replace('js', 'ts')}`);
  const renamed = describes && decisions.paths.renames.get(describes);
  if (renamed !== undefined) return withExtensionOf(renamed);
  if (describes?.path === file.replace(/\.d\.ts$/, '.js')) return file;

  const newType = newTypeOf(context, file);
  if (describes && decisions.conversions.has(describes))
    return (newType ?? analysis.project.scopeOf(file).manifest.type) === 'module' ? file : withExtensionOf('_.mjs');
  const isCommonJs = describes ? describes.format !== 'module' : hasExportAssignment(program);
  return isCommonJs && newType === 'module' ? withExtensionOf('_.cjs') : file;
}

export interface TypeTarget {
  /** As it has to be written afterwards. */
  specifier: string;
  /** What now stands for the module as a whole, if that has changed. */
  whole?: 'default' | 'namespace';
  /** Set where the types are those of a script itself, with no declaration file. */
  script?: Module;
}

function wholeOf({ decisions }: RewriteContext, script?: Module, declaration?: DeclarationFile): TypeTarget['whole'] {
  const shape = script && decisions.conversions.get(script)?.shape;
  if (!shape) return undefined;
  if (declaration ? hasExportAssignment(declaration.program) : shape.kind === 'value') return 'default';
  return shape.kind === 'value' || (shape.kind === 'named' && shape.withDefault) ? undefined : 'namespace';
}

/** The compiler takes a source or a declaration before a script, and a folder's `types` before its `main`. */
function fileFor({ analysis }: RewriteContext, importer: string, specifier: string): string | undefined {
  const { project, declarations, modules } = analysis;
  const { folder, manifest } = project.packageOf(importer);
  const isOwnName = specifier === manifest.name;
  if (!isOwnName && !isRelative(specifier)) return undefined;
  const place = isOwnName ? folder : path.resolve(path.dirname(importer), specifier);
  const stem = place.replace(/\.js$/, '');
  const typesAt = (name: string): string | undefined =>
    ['.ts', '.tsx', '.d.ts'].map((end) => name + end).find((file) => fs.existsSync(file));
  const isFolder = isOwnName || /(?:^|\/)\.{0,2}$/.test(specifier);
  const typed = isFolder ? undefined : typesAt(stem);
  if (typed !== undefined) return typed;
  const found = project.resolver.resolve(importer, isFolder ? `${place}/` : place, 'require');
  const script = found.kind === 'file' ? modules.get(found.path) : undefined;
  return (script && declarations.of(script)?.path) ?? script?.path ?? typesAt(path.join(stem, 'index'));
}

function findTypeTarget(
  context: RewriteContext,
  importer: string,
  specifier: string,
  isModule: boolean,
): TypeTarget | undefined {
  const { declarations, modules } = context.analysis;
  const file = fileFor(context, importer, specifier);
  if (file === undefined) return undefined;
  const declaration = declarations.files.find((each) => each.path === file);
  const module = declaration ? declaration.describes : modules.get(file);
  const script = module?.language === 'js' ? module : undefined;
  const finalPath = declaration ? finalPathOfDeclaration(context, declaration) : finalPathOf(context, file);
  const [from = '', to = ''] = [file, finalPath].map((each) => compiledFile(each, false));
  const isKept = !isRelative(specifier) || (!isModule && from === to);
  return {
    specifier: isKept ? specifier : fullSpecifier(importer, specifier, from, to),
    whole: wholeOf(context, script, declaration),
    script: declaration ? undefined : script,
  };
}

/** The files of one folder name the same types again and again. */
const knownTargets = new WeakMap<RewriteContext, Map<string, TypeTarget | undefined>>();

/** `isModule` says that the importer is an ES module afterwards, and so needs full file names. */
export function typeTargetOf(
  context: RewriteContext,
  importer: string,
  specifier: string,
  isModule: boolean,
): TypeTarget | undefined {
  const known = remember(knownTargets, context, () => new Map<string, TypeTarget | undefined>());
  return remember(known, `${path.dirname(importer)}\0${specifier}\0${isModule}`, () =>
    findTypeTarget(context, importer, specifier, isModule),
  );
}
