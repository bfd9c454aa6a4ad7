// A factory runs as the imports load, which is now before the file has set its variables.
// https://vitest.dev/api/vi#vi-hoisted

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { reachable } from '../../../src/core/collections.js';
import { contains, enclosingFunction, isClass, type Node } from '../../../src/core/syntax/nodes.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { referencesTo } from '../../read/usage.js';
import { readMockCalls } from '../jest/mock-calls.js';

import type { TestEditor } from './test-editor.js';

/** The top-level variables that some code uses. With `atOnce`, only those that it uses outside its inner functions. */
function variablesIn({ syntax }: TestEditor, code: Node, atOnce: boolean): Variable[] {
  const runsAtOnce = (use: Node): boolean => [code, enclosingFunction(code)].includes(enclosingFunction(use));
  return syntax.bindings.top.variables.filter(
    (variable) =>
      variable.name !== 'jest' &&
      referencesTo(variable).some((use) => contains(code, use) && !isErased(use) && (!atOnce || runsAtOnce(use))),
  );
}

function definitionOf({ defs: [definition] }: Variable): Node | undefined {
  return definition?.type === DefinitionType.ImportBinding ? undefined : definition?.node;
}

function hoist(edits: TestEditor, node: Node): void {
  const { editor, style } = edits;
  if (node.type === T.ClassDeclaration && node.id) {
    editor.insertBefore(node.range[0], `const ${node.id.name} = jest.hoisted(() => `);
    editor.insertAfter(node.range[1], `)${style.semicolon}`);
  } else if (node.type === T.VariableDeclarator && node.init) {
    const needsParentheses = edits.textOf(node.init).startsWith('{');
    editor.insertBefore(node.init.range[0], `jest.hoisted(() => ${needsParentheses ? '(' : ''}`);
    editor.insertAfter(node.init.range[1], needsParentheses ? '))' : ')');
  } else if (node.type === T.VariableDeclarator) {
    editor.insertAfter(node.range[1], ' = jest.hoisted(() => undefined)');
  }
}

/** Vitest hoists a declaration only if it is a statement of its own. */
function standsAlone(node: Node): boolean {
  if (node.type !== T.VariableDeclarator)
    return node.parent?.type === T.Program && (node.type === T.FunctionDeclaration || isClass(node));
  return node.parent.declarations.length === 1 && node.parent.parent.type === T.Program;
}

function hasAwait({ syntax }: TestEditor, node: Node): boolean {
  return syntax.all(T.AwaitExpression).some((each) => contains(node, each) && !enclosingFunction(each));
}

/** The specifiers of the imports that have run when the factory does. Undefined if no import leads to the mocked module. */
function importedBefore({ context: { modules }, file }: TestEditor, specifier: string): string[] | undefined {
  const { key } = modules.resolve(file, specifier);
  const imports = modules.loadsOf(file).filter(({ form }) => form === 'import');
  const index = imports.findIndex((load) =>
    [load, ...modules.loadedFrom(load.own ? [load.own] : []).flatMap(modules.loadsOf)].some((each) => each.key === key),
  );
  return index === -1 ? undefined : imports.slice(0, index).map((load) => load.specifier);
}

function isImportOf({ defs: [definition] }: Variable, specifiers: string[]): boolean {
  return definition?.parent?.type === T.ImportDeclaration && specifiers.includes(definition.parent.source.value);
}

export function hoistFactoryVariables(edits: TestEditor): void {
  const { context, file, syntax } = edits;
  const hoisted = new Set<Node>();
  const withAllUsed = (variables: Variable[]): Variable[] => [
    ...reachable(variables, (variable) => {
      const node = definitionOf(variable);
      return node ? variablesIn(edits, node, node.type !== T.FunctionDeclaration) : [];
    }),
  ];
  // Babel and ts-jest ran the imports first as well, so there a variable that is read later was never set in time.
  const hadImports = context.analysis.modules.get(file)?.format === 'module';
  const factories = readMockCalls(syntax).filter(({ name }) => name === 'mock');
  for (const { factory, specifier = '' } of factories) {
    const earlier = factory && importedBefore(edits, specifier);
    if (!factory || !earlier) continue;
    const needed = variablesIn(edits, factory, true);
    for (const variable of hadImports ? needed : variablesIn(edits, factory, false)) {
      const group = withAllUsed([variable]);
      const nodes = group.flatMap((each) => definitionOf(each) ?? []);
      const isUnset = (node: Node): node is TSESTree.VariableDeclarator =>
        node.type === T.VariableDeclarator && !node.init;
      const isNeeded = needed.includes(variable);
      if (nodes.length === group.length && nodes.every((node) => standsAlone(node) && !hasAwait(edits, node))) {
        for (const node of nodes) if (isNeeded || !isUnset(node)) hoisted.add(node);
      } else if (isNeeded && !isImportOf(variable, earlier)) {
        throw edits.obstacle(factory, `Vitest would run this factory before \`${variable.name}\` is set.`);
      }
    }
  }
  for (const node of hoisted) hoist(edits, node);
}
