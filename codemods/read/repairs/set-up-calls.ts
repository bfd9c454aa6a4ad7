import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { requireCallOf } from '../../../src/core/commonjs/require-call.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import { callOf, memberOf, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { quoted } from '../../../src/core/text/code-style.js';
import { TOOLS } from '../../../src/tools/index.js';
import { packagesOf } from '../../../src/tools/tool.js';
import { requireReferences } from '../loads.js';
import { declaratorOf } from '../usage.js';

import type { Repair } from './repaired-source.js';

const SET_UP_CALLS = new Map(
  TOOLS.flatMap((tool) => (tool.setUpCall ? [[packagesOf(tool)[0], tool.setUpCall] as const] : [])),
);

/** The call, if a top-level statement does nothing but call this method of the value, with no arguments. */
function plainCallOf(value: Node | undefined, method: string): TSESTree.CallExpression | undefined {
  const member = value && memberOf(value);
  const call = member && propertyName(member) === method ? callOf(member) : undefined;
  const isPlain =
    call?.arguments.length === 0 && call.parent.type === T.ExpressionStatement && call.parent.parent.type === T.Program;
  return isPlain ? call : undefined;
}

/** A call that sets a package up would run after all imports. The module that makes the same call keeps its place among them. */
export function loadSetUpModules(isInstalled: (specifier: string) => boolean): Repair {
  return ({ syntax, editor, style }) => {
    for (const { call: load } of requireReferences(syntax).flatMap((each) => requireCallOf(each) ?? [])) {
      const setUp = SET_UP_CALLS.get(staticString(load.arguments[0]));
      if (!setUp) continue;
      const declarator = declaratorOf(load);
      const isAlone = declarator?.parent.declarations.length === 1 && declarator.parent.parent.type === T.Program;
      const variable = isAlone ? syntax.bindings.variableOf(declarator.id) : undefined;
      const [use, ...otherUses] = variable ? readsOf(variable) : [load];
      const call = otherUses.length === 0 ? plainCallOf(use, setUp.method) : undefined;
      if (!call || !isInstalled(setUp.module)) continue;
      if (declarator) editor.removeStatement(declarator.parent.range);
      editor.replace(call.range, `require(${quoted(setUp.module, style.quote)})`);
    }
  };
}
