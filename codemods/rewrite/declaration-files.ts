// Keeps each .d.ts true to the script that it describes.

import fs from 'node:fs';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { compiledFile } from '../../src/core/project/file-kinds.js';
import { foldersUpFrom, relativePath } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { walk } from '../../src/core/syntax/walk.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import { type DeclarationFile, hasExportAssignment } from '../analyze/declarations.js';
import type { FolderType } from '../decide/renames.js';
import { fullSpecifier } from '../decide/specifiers.js';
import type { PlannedFiles } from '../plan/planned-files.js';

import { finalPathOf, type RewriteContext } from './context.js';
import { rewriteExports } from './declaration-exports.js';
import { setString } from './json-edits.js';
import { requoted } from './specifiers.js';

function asScript(declaration: string): string {
  return declaration.replace(/\.d\.([cm]?)ts$/, '.$1js');
}

/** The "type" that the migration sets for the file's folder, if any. */
function newTypeOf({ analysis, decisions: { paths } }: RewriteContext, file: string): FolderType | undefined {
  return paths.types.get(
    foldersUpFrom(path.dirname(file)).find((each) => paths.types.has(each) || analysis.project.packages.has(each)) ??
      '',
  );
}

/** TypeScript tells a declaration's format as Node tells a script's. */
function finalPathOfDeclaration(context: RewriteContext, { path: file, describes, program }: DeclarationFile): string {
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

function updateSpecifiers(context: RewriteContext, editor: TextEditor, file: DeclarationFile, isModule: boolean): void {
  const { analysis, decisions } = context;
  walk(file.program, (node) => {
    const isSpecifier =
      node.parent?.type === T.TSExternalModuleReference ||
      node.parent?.type === T.TSImportType ||
      (node.parent && 'source' in node.parent && node.parent.source === node);
    if (node.type !== T.Literal || typeof node.value !== 'string' || !isSpecifier || !isRelative(node.value)) return;
    const stem = path.resolve(path.dirname(file.path), node.value).replace(/\.js$/, '');
    const target = analysis.declarations.files.find(
      (other) => other.path === `${stem}.d.ts` || other.path === path.join(stem, 'index.d.ts'),
    );
    const source = analysis.modules.get(`${stem}.ts`) ?? analysis.modules.get(path.join(stem, 'index.ts'));
    if (source && isModule) {
      const [from = '', to = ''] = [source.path, finalPathOf(context, source.path)].map((each) =>
        compiledFile(each, false),
      );
      editor.replace(node.range, requoted(file.text, node, fullSpecifier(file.path, node.value, from, to)));
    }
    if (source || !target) return;
    const finalPath = finalPathOfDeclaration(context, target);
    if (isModule || finalPath !== target.path) {
      editor.replace(
        node.range,
        requoted(file.text, node, fullSpecifier(file.path, node.value, asScript(target.path), asScript(finalPath))),
      );
    }
    const declaration = node.parent.parent;
    const becomesDefault =
      target.describes && decisions.conversions.has(target.describes) && hasExportAssignment(target.program);
    if (becomesDefault && declaration?.type === T.TSImportEqualsDeclaration && declaration.parent.type === T.Program) {
      editor.replace([declaration.id.range[1], node.range[0]], ' from ');
      editor.remove([node.range[1], node.parent.range[1]]);
    } else if (becomesDefault && node.parent.type === T.TSImportType && !node.parent.qualifier) {
      // `import('./ruler')` meant the assigned value.
      editor.insertAfter(file.text.indexOf(')', node.range[1]) + 1, '.default');
    }
  });
}

/** Carries a declaration's new name into package.json and tsconfig.json. */
function updateMentions(
  { analysis: { project } }: RewriteContext,
  files: PlannedFiles,
  file: string,
  finalPath: string,
): void {
  const { folder, manifest } = project.packageOf(file);
  const holders = project.files.filter(
    (each) =>
      /^(?:package|[tj]sconfig.*)\.json$/.test(path.basename(each)) && project.packageOf(each).folder === folder,
  );
  for (const referrer of holders) {
    files.edit(referrer, (editor) => {
      for (const { 1: name = '', index } of editor.original.matchAll(/"([^"\n]+\.d\.ts)"/g)) {
        const end = index + name.length + 1;
        if (path.resolve(path.dirname(referrer), name) === file)
          editor.replace([end - '.ts'.length, end], path.extname(finalPath));
      }
    });
  }
  // A name with no extension, or no name at all, leads only to a `.d.ts`.
  const field = manifest.types === undefined && manifest.typings !== undefined ? 'typings' : 'types';
  const name =
    manifest[field] ??
    (manifest.main === undefined || manifest.exports !== undefined || fs.existsSync(file.replace(/\.d\.ts$/, '.js'))
      ? undefined
      : 'index');
  if (
    typeof name === 'string' &&
    ['.d.ts', '/index.d.ts'].some((extension) => path.join(folder, name + extension) === file)
  ) {
    setString(files, path.join(folder, 'package.json'), [field], relativePath(folder, finalPath), ['main']);
  }
}

export function updateDeclarations(context: RewriteContext, files: PlannedFiles): void {
  const { analysis, decisions } = context;
  for (const file of analysis.declarations.files.filter((each) => !analysis.project.isExcluded(each.path))) {
    const shape = file.describes && decisions.conversions.get(file.describes)?.shape;
    const finalPath = finalPathOfDeclaration(context, file);
    const isModule = shape !== undefined || (finalPath === file.path && newTypeOf(context, file.path) === 'module');
    files.edit(file.path, (editor) => {
      if (shape) rewriteExports(editor, file, shape, `./${path.basename(asScript(finalPath))}`);
      updateSpecifiers(context, editor, file, isModule);
    });
    if (finalPath === file.path) continue;
    files.move(file.path, finalPath);
    updateMentions(context, files, file.path, finalPath);
  }
}
