import { umdProbe } from '../../src/core/patterns/amd.js';
import { readSyntax } from '../../src/core/syntax/syntax.js';
import { type Project } from '../project/discover.js';

import { convertAmd, convertScript } from './browser.js';
import { convertCommonJs } from './commonjs.js';
import { type FileConversion, refusal, type SourceFile, UNCHANGED } from './result.js';
import { projectAround } from './surroundings.js';

/** Hides `"type": "module"` for this file, or a UMD wrapper would be read as an ES module. */
function asCommonJs({ path }: SourceFile): Project {
  const project = projectAround(path);
  const scope = project.scopeOf(path);
  const untyped = { ...scope, manifest: { ...scope.manifest, type: undefined } };
  return { ...project, scopeOf: (file) => (file === path ? untyped : scope) };
}

/** Takes the branch for CommonJS if there is one, since that names its dependencies best, and else the one for AMD. */
export function convertUmd(file: SourceFile): FileConversion {
  const syntax = readSyntax(file.text, ['commonjs', 'module']);
  if (!('program' in syntax)) return refusal('syntax-error', `It does not parse: ${syntax.message}.`, syntax.offset);
  const { free } = syntax.bindings;
  if (syntax.sourceType === 'module' || !umdProbe(syntax.bindings)) return UNCHANGED;
  if (free.has('module') || free.has('exports')) return convertCommonJs(file, asCommonJs(file));
  return free.has('define') ? convertAmd(file, ['umd']) : convertScript(file, ['umd']);
}
