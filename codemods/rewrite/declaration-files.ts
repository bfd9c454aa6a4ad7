// Keeps each .d.ts true to the script that it describes.

import fs from 'node:fs';
import path from 'node:path';

import { describedFile } from '../../src/core/project/file-kinds.js';
import { relativePath } from '../../src/core/project/paths.js';
import type { PlannedFiles } from '../plan/planned-files.js';

import type { RewriteContext } from './context.js';
import { rewriteExports } from './declaration-exports.js';
import { setString } from './json-edits.js';
import { updateTypeImports } from './type-imports.js';
import { finalPathOfDeclaration, newTypeOf } from './type-targets.js';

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
      if (shape) rewriteExports(editor, file, shape, `./${path.basename(describedFile(finalPath))}`);
      updateTypeImports(context, editor, file, isModule);
    });
    if (finalPath === file.path) continue;
    files.move(file.path, finalPath);
    updateMentions(context, files, file.path, finalPath);
  }
}
