// Which parts of a TypeScript file run.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isFunction, type Node } from '../../../src/core/syntax/nodes.js';

/** The TypeScript syntax that compiles to code, or holds some. */
const RUNS =
  /^TS(?:As|Satisfies|NonNull|TypeAssertion|Instantiation|Enum|Module|ExportAssignment|ImportEquals|QualifiedName|ParameterProperty)/;

/** Whether nothing in it runs. An import that is erased, or is no `require`, counts too. */
export function isTypeSyntax(node: Node): boolean {
  if (node.type.startsWith('TS') && !RUNS.test(node.type)) return true;
  return node.type === T.ImportDeclaration || node.type === T.ExportSpecifier || ('declare' in node && node.declare);
}

/** The decorators of a function's parameters or of a field, which run when the class is defined. */
export function innerDecoratorsOf(node: Node): Node[] {
  const decorated = isFunction(node) ? node.params : [node];
  return decorated.flatMap((each) => ('decorators' in each ? each.decorators : []));
}
