import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { reachable } from '../../../src/core/collections.js';
import { ancestorsOf } from '../../../src/core/syntax/nodes.js';
import { definitionsIn, type Unit } from '../read/analyzed-script.js';

import type { Global } from './global.js';

/** The names that share a `for` head or a pattern with one that moves to an object. They lose their `var` with it. */
function declaredBeside({ name, users }: Global): { name: string; unit: Unit }[] {
  return users.flatMap((unit) =>
    definitionsIn(unit, name).flatMap(({ kind, node }) => {
      const declarator =
        kind === 'declaration' ? [...ancestorsOf(node)].find((each) => each.type === T.VariableDeclarator) : undefined;
      if (!declarator) return [];
      const canSplit = /^(?:Program|BlockStatement)$/.test(declarator.parent.parent.type);
      return unit.revision.syntax.bindings
        .declaredBy(canSplit ? declarator : declarator.parent)
        .flatMap((variable) => (variable.name === name ? [] : [{ name: variable.name, unit }]));
    }),
  );
}

/** Moves to `window` the globals whose declaration goes with that of another. */
export function moveTogether(globals: Global[]): Global[] {
  const movers = globals.filter(
    (global) => global.kind === 'window' || (global.kind === 'binding' && global.writes === 'state'),
  );
  const besideOf = (global: Global): Global[] =>
    declaredBeside(global).flatMap(({ name, unit }) =>
      globals.filter((other) => other.name === name && other.users.includes(unit)),
    );
  const moved = reachable(
    movers.filter((global) => besideOf(global).length > 0),
    besideOf,
  );
  return globals.map((global) =>
    moved.has(global) ? { kind: 'window', name: global.name, users: global.users, why: global.why } : global,
  );
}
