// Checks the converted scripts in memory. A problem here is a bug of ours, and the script stays classic.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { importedName } from '../../../src/core/syntax/module-name.js';
import { exportedNamesOf } from '../../../src/core/syntax/module-syntax.js';
import { problemAsModule } from '../../../src/core/syntax/parse.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Script } from '../project/model.js';
import type { ConvertedScript } from '../rewrite/named-exports.js';
import type { ScriptFailure } from '../rewrite/rewrite-scripts.js';

function problemIn(
  { repaired: { syntax }, targets }: ConvertedScript,
  outputs: ReadonlyMap<Script, ConvertedScript>,
): string | undefined {
  const problem = problemAsModule(syntax.text);
  if (problem) return `does not parse: ${problem.message.replace(/\.$/, '')}`;
  for (const { source, specifiers } of syntax.all(T.ImportDeclaration)) {
    const target = targets.get(source.value);
    const imported = target && outputs.get(target)?.repaired.syntax;
    if (target && !imported) return `imports '${source.value}', which is not a module`;
    const names = imported?.all(T.ExportAllDeclaration).length === 0 ? exportedNamesOf(imported) : undefined;
    const missing = specifiers.map(importedName).find((name) => name !== undefined && names?.includes(name) === false);
    if (missing !== undefined) return `imports \`${missing}\`, which '${source.value}' does not export`;
    const written = specifiers
      .flatMap((each) => syntax.bindings.declaredBy(each))
      .find(({ references }) => references.some((reference) => reference.isWrite()));
    if (written) return `assigns to the import \`${written.name}\``;
  }
  return undefined;
}

export function checkModules(outputs: ReadonlyMap<Script, ConvertedScript>): ScriptFailure[] {
  return [...outputs].flatMap(([script, output]): ScriptFailure[] => {
    const problem = problemIn(output, outputs);
    return problem === undefined
      ? []
      : [[script, reasonAt('check-failed', undefined, `The converted file ${problem}.`)]];
  });
}
