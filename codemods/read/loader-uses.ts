import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { moduleVariableReferences } from '../../src/core/commonjs/module-variables.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import {
  callOf,
  dottedName,
  isTested,
  isWritten,
  memberOf,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import type { PathContext } from '../../src/core/syntax/path-values.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import { type Reason, reasonAt } from '../plan/reasons.js';

import { requireReferences, timingOf } from './loads.js';
import type { LoaderUses } from './module.js';

type MainCheck = LoaderUses['mainChecks'][number];

const MAIN_COMPARISONS = new Set([
  'module|require.main',
  'module|process.mainModule',
  '__filename|require.main.filename',
  'module.filename|require.main.filename',
  'module.id|require.main.id',
]);

function comparisonAround(operand: Node): (MainCheck & { operands: Node[] }) | undefined {
  const node = operand.parent;
  if (node?.type !== T.BinaryExpression || !/^[!=]==?$/.test(node.operator)) return undefined;
  return { node, whenMain: node.operator.startsWith('='), operands: [node.left, node.right] };
}

function mainCheckAt(reference: Node): MainCheck | undefined {
  let chain = reference;
  for (let member = memberOf(chain); member; member = memberOf(chain)) chain = member;
  const comparison = comparisonAround(chain);
  if (dottedName(chain) === 'module.parent') {
    if (comparison?.operands.some((operand) => operand.type === T.Literal && operand.raw === 'null')) return comparison;
    if (chain.parent?.type === T.UnaryExpression && chain.parent.operator === '!')
      return { node: chain.parent, whenMain: true };
    return isTested(chain) ? { node: chain, whenMain: false } : undefined;
  }
  return comparison && MAIN_COMPARISONS.has(comparison.operands.map(dottedName).sort().join('|'))
    ? comparison
    : undefined;
}

export function readLoaderUses({ syntax, resolve }: PathContext, obstacles: Reason[]): LoaderUses {
  const { bindings } = syntax;
  const uses: LoaderUses = {
    paths: [],
    mainChecks: [],
    requireApi: [],
    resolves: [],
    readsParent: false,
    readsMain: false,
  };

  /** The references that are no part of a main check, and are not assigned to. */
  const plain = (references: Node[]): Node[] =>
    references.filter((reference) => {
      if (isErased(reference)) return false;
      const check = mainCheckAt(reference);
      if (check && !uses.mainChecks.some(({ node }) => node === check.node)) uses.mainChecks.push(check);
      if (
        isWritten(reference) ||
        (reference.parent?.type === T.VariableDeclarator && reference.parent.id === reference)
      )
        obstacles.push(reasonAt('module-object', reference, 'It assigns to one of Node’s module variables.'));
      return !check;
    });

  for (const node of plain(moduleVariableReferences(bindings, '__dirname'))) uses.paths.push({ node, kind: 'dirname' });
  for (const node of plain(moduleVariableReferences(bindings, '__filename')))
    uses.paths.push({ node, kind: 'filename' });

  for (const reference of plain(moduleVariableReferences(bindings, 'module'))) {
    const node = memberOf(reference);
    const name = node && propertyName(node);
    if (name === 'exports') continue;
    if (node && (name === 'filename' || name === 'path') && !isWritten(node)) {
      uses.paths.push({ node, kind: name === 'path' ? 'dirname' : name });
      continue;
    }
    uses.readsParent ||= name === 'parent';
    const what = name === undefined ? 'the `module` object' : `\`module.${name}\``;
    obstacles.push(reasonAt('module-object', reference, `It uses ${what}, which an ES module does not have.`));
  }

  for (const node of plain(requireReferences(syntax))) {
    if (callOf(node)) continue;
    const access = memberOf(node);
    const member = access && propertyName(access);
    uses.readsMain ||= member === 'main';
    const call = access && member === 'resolve' ? callOf(access) : undefined;
    const specifier = call?.arguments.length === 1 ? staticString(call.arguments[0]) : undefined;
    const path = specifier !== undefined && isRelative(specifier) ? resolve(specifier) : undefined;
    if (call && specifier !== undefined && path !== undefined && !timingOf(call).inTry)
      uses.resolves.push({ node: call, specifier, path });
    else uses.requireApi.push({ node, member });
  }
  uses.readsMain ||= bindings.freeIdentifiers('process').some((node) => {
    const member = memberOf(node);
    return member !== undefined && propertyName(member) === 'mainModule' && !mainCheckAt(node);
  });
  return uses;
}
