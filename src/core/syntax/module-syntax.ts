import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isTypeScript } from '../project/file-kinds.js';

import { Bindings } from './bindings.js';
import { moduleName } from './module-name.js';
import type { Node } from './nodes.js';
import { analyzeScopes, languageOf, parseSource, type SyntaxProblem } from './parse.js';
import { indexNodes, readSyntax, type Syntax } from './syntax.js';

/** Parses a JavaScript or TypeScript file, as an ES module if it can be one. */
export function readModuleSyntax(file: string, text: string): Syntax | SyntaxProblem {
  if (!isTypeScript(file)) return readSyntax(text, ['module', 'commonjs']);
  const { program, byType, comments, problems } = parseSource(text, {
    language: languageOf(file),
    sourceType: 'module',
  });
  // The parser also reports some of what the compiler calls errors and compiles all the same.
  const [problem] = program.body.length === 0 ? problems : [];
  if (problem) return problem;
  const bindings = new Bindings(analyzeScopes(program, 'module').scopes);
  return { text, program, comments, bindings, sourceType: 'module', hasFlowTypes: false, all: indexNodes(byType) };
}

const TYPE_WRAPPERS = new Set([T.TSAsExpression, T.TSSatisfiesExpression, T.TSNonNullExpression, T.TSTypeAssertion]);

/** The expression with the `as`, `satisfies` and `!` around it. */
export function withAssertions(node: Node): Node {
  let outer = node;
  while (outer.parent && TYPE_WRAPPERS.has(outer.parent.type)) outer = outer.parent;
  return outer;
}

export function withoutAssertions(node: Node): Node {
  let inner = node;
  while (TYPE_WRAPPERS.has(inner.type)) inner = (inner as TSESTree.TSAsExpression).expression;
  return inner;
}

/** Whether the file declares the name in any scope, or uses it as a global. */
export function usesName({ bindings }: Syntax, name: string): boolean {
  return bindings.free.has(name) || bindings.scopes.some((scope) => scope.set.has(name));
}

/** The names that a file exports itself, `default` among them, less those that `export *` passes on. */
export function exportedNamesOf({ program, bindings }: Syntax): string[] {
  return program.body.flatMap((node) => {
    if (node.type === T.ExportDefaultDeclaration) return ['default'];
    if (node.type === T.ExportAllDeclaration) return node.exported ? [moduleName(node.exported)] : [];
    if (node.type !== T.ExportNamedDeclaration) return [];
    const declared = node.declaration ? bindings.declaredBy(node.declaration) : [];
    return [
      ...declared.filter(({ scope }) => scope === bindings.top).map(({ name }) => name),
      ...node.specifiers.map(({ exported }) => moduleName(exported)),
    ];
  });
}

/** An item in the braces of an import or an export. */
export function aliased(name: string, alias: string): string {
  return name === alias ? name : `${name} as ${alias}`;
}
