import { umdProbe } from '../../src/core/patterns/amd.js';
import { readSyntax } from '../../src/core/syntax/syntax.js';

import { convertAmd, convertScript } from './browser.js';
import { convertCommonJs } from './commonjs.js';
import { type FileConversion, refusal, type SourceFile, UNCHANGED } from './result.js';

/** Takes the branch for CommonJS if there is one, since that names its dependencies best, and else the one for AMD. */
export function convertUmd(file: SourceFile): FileConversion {
  const syntax = readSyntax(file.text, ['commonjs', 'module']);
  if (!('program' in syntax)) return refusal('syntax-error', `It does not parse: ${syntax.message}.`, syntax.offset);
  const { free } = syntax.bindings;
  if (syntax.sourceType === 'module' || !umdProbe(syntax.bindings)) return UNCHANGED;
  if (free.has('module') || free.has('exports')) return convertCommonJs(file);
  return free.has('define') ? convertAmd(file, ['umd']) : convertScript(file, ['umd']);
}
