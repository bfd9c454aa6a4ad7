import path from 'node:path';

import { compiledFile, isInstalled, isTypeScript } from '../project/file-kinds.js';
import type { ProjectFiles } from '../project/project-files.js';

import type { Tsconfig } from './tsconfig.js';

/** The extension of the JavaScript file that a file compiles to or describes. Other files keep their own. */
function compiledExtension(file: string, tsconfig?: Tsconfig): string {
  return path.extname(compiledFile(file, tsconfig?.jsx?.toLowerCase() === 'preserve'));
}

/** The extension that a specifier in `importer` must have to name `target`. */
export function extensionFor(layout: ProjectFiles, importer: string, target: string, isRelativePath: boolean): string {
  const tsconfig = layout.tsconfigOf(importer);
  if (!isTypeScript(target) || /\.d\.[cm]?ts$/.test(target) || isInstalled(target)) return compiledExtension(target);

  // The compiler rewrites only relative paths, so in any other a `.ts` would reach the output.
  const allowed = tsconfig?.rewriteRelativeImportExtensions ? isRelativePath : tsconfig?.allowImportingTsExtensions;
  // Nothing compiles JavaScript that has no tsconfig: it loads the source as it is.
  return (allowed ?? !isTypeScript(importer)) ? path.extname(target) : compiledExtension(target, tsconfig);
}

/** Whether the compiler turns a file's imports into `require`, which finds extensions and index files by itself. */
export function compilesToRequire(layout: ProjectFiles, file: string, form: 'static' | 'dynamic'): boolean {
  if (!isTypeScript(file) || file.endsWith('.mts')) return false;
  const tsconfig = layout.tsconfigOf(file);
  if (file.endsWith('.cts') && form === 'static') return true;
  if (!tsconfig || tsconfig.noEmit) return false;

  const format = tsconfig.module?.toLowerCase() ?? '';
  if (layout.packages.enclosing(file)?.manifest.type === 'module') return false;
  return format === 'commonjs' || (format.startsWith('node') && form === 'static');
}
