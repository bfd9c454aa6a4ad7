// Conversions of one file, for a lint suggestion or a jscodeshift transform. They cannot rename it, and they give the
// same result whether its neighbours are converted before or after it.

import path from 'node:path';

import { convertAmd, convertScript } from './browser.js';
import { convertCommonJs } from './commonjs.js';
import { type FileConversion, refusal, type SourceFile, UNCHANGED } from './result.js';
import { convertUmd } from './umd.js';

export type { FileConversion, SourceFile } from './result.js';

const CONVERTERS = { commonjs: convertCommonJs, iife: convertScript, amd: convertAmd, umd: convertUmd };

export type FileFormat = keyof typeof CONVERTERS;

/** `amd` also takes `System.register`. A file in another format is `unchanged`. */
export function convertFile(format: FileFormat, file: SourceFile): FileConversion {
  const mark = file.text.startsWith('\uFEFF') ? '\uFEFF' : '';
  if (/\.[cm]?tsx?$/.test(file.path))
    return /\b(?:require|define)\s*\(|\bexports\b|\bexport\s*=/.test(file.text)
      ? refusal(
          'compiled-to-commonjs',
          'What TypeScript becomes depends on its tsconfig, which one file cannot change.',
        )
      : UNCHANGED;
  const result = CONVERTERS[format]({ path: path.resolve(file.path), text: file.text.slice(mark.length) });
  // Whoever read the file has replaced the bytes that are not UTF-8, and writing it would lose them.
  if (result.kind === 'converted' && file.text.includes('\uFFFD'))
    return refusal('script-encoding', 'It is not saved as UTF-8.', file.text.indexOf('\uFFFD') - mark.length);
  return result.kind === 'converted' ? { ...result, text: mark + result.text } : result;
}
