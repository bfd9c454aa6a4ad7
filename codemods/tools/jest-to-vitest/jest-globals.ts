// The package '@jest/globals', whose names Vitest has too.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { importedName } from '../../../src/core/syntax/module-name.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import { declaratorOf, referencesTo } from '../../read/usage.js';

import type { TestEditor } from './test-editor.js';

const PACKAGE = '@jest/globals';

/** Takes out each load of the package, so that the later passes meet only globals. Gives the names that it took. */
export function dropJestGlobals(edits: TestEditor): string[] {
  const { syntax, editor } = edits;
  const fail = (node: Node): never => {
    throw edits.obstacle(node, `This use of ${PACKAGE} cannot be rewritten.`);
  };
  const takeApart = (value: Node): string[] => {
    const declarator = declaratorOf(value);
    if (declarator?.id.type !== T.ObjectPattern || declarator.parent.declarations.length > 1) return fail(value);
    editor.removeStatement(edits.rangeOf(declarator.parent));
    return declarator.id.properties.map((each) =>
      each.type === T.Property && each.shorthand ? edits.textOf(each) : fail(each),
    );
  };
  return syntax.all(T.Literal).flatMap(({ value, parent }) => {
    if (value !== PACKAGE || !/^(?:Import|Call)/.test(parent.type)) return [];
    if (parent.type !== T.ImportDeclaration) return takeApart(parent);
    editor.replace(edits.bodyOf(parent), `import ${edits.quote('vitest')}`);
    return parent.specifiers.flatMap((each) => {
      const variable = syntax.bindings.variableOf(each.local);
      const uses = variable ? referencesTo(variable) : [];
      // Node sees no names in the package, so its `require` has become a default import.
      if (each.type !== T.ImportSpecifier) return uses.flatMap(takeApart);
      const name = importedName(each) ?? '';
      if (name !== each.local.name && (syntax.bindings.top.set.has(name) || !edits.isVisible(name, uses))) fail(each);
      for (const { range } of uses) editor.replace(range, name);
      return name;
    });
  });
}
