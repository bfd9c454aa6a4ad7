import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { reachable } from '../../../src/core/collections.js';
import { ancestorsOf } from '../../../src/core/syntax/nodes.js';
import { definitionsIn, type AnalyzedScript } from '../read/analyzed-script.js';

import type { Global } from './global.js';

/** The names that lose their `var` along with the global, as `b` does in `var { a, b } = …`. */
function declaredBeside({ name, users }: Global): { name: string; script: AnalyzedScript }[] {
  return users.flatMap((script) =>
    definitionsIn(script, name).flatMap(({ kind, node }) => {
      const declarator =
        kind === 'declaration' ? [...ancestorsOf(node)].find((each) => each.type === T.VariableDeclarator) : undefined;
      if (!declarator) return [];
      const canSplit = /^(?:Program|BlockStatement)$/.test(declarator.parent.parent.type);
      return script.repaired.syntax.bindings
        .declaredBy(canSplit ? declarator : declarator.parent)
        .flatMap((variable) => (variable.name === name ? [] : [{ name: variable.name, script }]));
    }),
  );
}

/** Keeps on `window` every global that shares a declaration with one that becomes a property. */
export function moveTogether(globals: Global[]): Global[] {
  const movers = globals.filter(
    (global) => global.kind === 'window' || (global.kind === 'variable' && global.writes === 'state'),
  );
  const besideOf = (global: Global): Global[] =>
    declaredBeside(global).flatMap(({ name, script }) =>
      globals.filter((other) => other.name === name && other.users.includes(script)),
    );
  const moved = reachable(
    movers.filter((global) => besideOf(global).length > 0),
    besideOf,
  );
  return globals.map((global) =>
    moved.has(global) ? { kind: 'window', name: global.name, users: global.users, why: global.why } : global,
  );
}
