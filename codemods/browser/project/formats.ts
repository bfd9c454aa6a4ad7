// Which kind of script a file is.

import { MODULE_VARIABLES } from '../../../src/core/commonjs/module-variables.js';
import { amdDefinitions, amdRequests, systemRegistration, umdProbe } from '../../../src/core/patterns/amd.js';
import { wrapperAt } from '../../../src/core/patterns/iife.js';
import { callOf, isFunction } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { SourceFormat } from '../../plan/plan.js';
import { isNodeScript } from '../../project/file-roles.js';

import type { Script } from './model.js';

export function formatOf({ bindings, program, text }: Syntax): SourceFormat {
  if (systemRegistration(bindings)) return 'system';
  if (amdDefinitions(bindings).length > 0 || amdRequests(bindings).length > 0) return 'amd';
  if (umdProbe(bindings)) return 'umd';
  const definesDeeper = bindings.freeIdentifiers('define').some((node) => isFunction(callOf(node)?.arguments.at(-1)));
  // A `define` behind `if (window.define)` is optional, so the script is not AMD.
  if (definesDeeper && !/\.define\b/.test(text)) return 'amd';
  return program.body.some(wrapperAt) ? 'iife' : 'globals';
}

/** Whether it uses `require`, `module` or the like with no `typeof` check, and so needs Node or a bundler. */
export function needsNode(syntax: Syntax): boolean {
  const isSelfContained =
    /^(?:iife|globals)$/.test(formatOf(syntax)) &&
    !/\b(?:require|requirejs)\.config\(|typeof require\b/.test(syntax.text);
  return (
    isNodeScript(syntax.text) || (isSelfContained && MODULE_VARIABLES.some((name) => syntax.bindings.free.has(name)))
  );
}

/** Whether it needs an AMD loader or configures one. A UMD script does not count. */
export function usesAmd({ syntax, text }: Script): boolean {
  return (
    syntax !== undefined &&
    (formatOf(syntax) === 'amd' ||
      /^[ \t]*(?:require(?:js)?\.config\s*\(|(?:var |window\.)?require(?:js)?\s*=\s*\{)/m.test(text))
  );
}
