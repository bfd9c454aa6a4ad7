// Calls that load a module with stubs for what it requires: `proxyquire('../a', { './b': stub })`.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { soleValueOf } from '../../src/core/syntax/bindings.js';
import { contains, dottedName, type Node } from '../../src/core/syntax/nodes.js';
import { evaluatePath, type PathContext } from '../../src/core/syntax/path-values.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { TOOLS } from '../../src/tools/index.js';
import { packagesOf, type Tool } from '../../src/tools/tool.js';

const LOADERS = TOOLS.filter(({ loaderHook, mockCalls }) => loaderHook && mockCalls);
const DEEPEST = 8;

/** The package in `require('a')`, `a.load` or `a.noCallThru()`, also through variables. */
function packageBehind(syntax: Syntax, node: Node | undefined, depth = 0): string | undefined {
  if (!node || depth > DEEPEST) return undefined;
  if (node.type === T.MemberExpression) return packageBehind(syntax, node.object, depth + 1);
  if (node.type !== T.CallExpression)
    return packageBehind(syntax, soleValueOf(syntax.bindings.variableOf(node)), depth + 1);
  if (dottedName(node.callee) === 'require') return staticString(node.arguments[0]);
  return node.arguments.length === 0 ? packageBehind(syntax, node.callee, depth + 1) : undefined;
}

/** The tool by which a call of this function loads a module, whatever the file names the function. */
export function loaderCalledAs(syntax: Syntax, callee: Node): Tool | undefined {
  const [name = '', source = ''] = [dottedName(callee), packageBehind(syntax, callee)];
  return LOADERS.find(
    (tool) => tool.mockCalls?.includes(name) === true || (!tool.loaderHook?.calls && packagesOf(tool).includes(source)),
  );
}

function isKey(node: Node): boolean {
  const { parent } = node;
  if (parent?.type === T.MemberExpression) return parent.property === node;
  return parent?.type === T.Property && parent.key === node;
}

/** The files from which a key of an object of stubs is resolved. Empty for any other string. */
export function stubKeyBases(context: PathContext, node: Node): string[] {
  if (node.type !== T.Literal || !isKey(node)) return [];
  const basesOf = ({ callee, arguments: [target, stubs] }: TSESTree.CallExpression): string[] => {
    const from = stubs && loaderCalledAs(context.syntax, callee)?.loaderHook?.stubKeysFrom;
    if (!target || !from) return [];
    return from === 'caller' ? [context.file] : [context.resolve(evaluatePath(context, target).text) ?? []].flat();
  };
  const calls = context.syntax.all(T.CallExpression);
  const around = calls.filter(({ arguments: [, stubs] }) => stubs && contains(stubs, node)).flatMap(basesOf);
  // Stubs that are put together elsewhere in the file may be for any of its calls.
  return [...new Set(around.length > 0 ? around : calls.flatMap(basesOf))];
}
