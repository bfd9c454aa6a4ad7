// Finds every use of a global in a script: by a bare name, through `window`, by a computed key, or in a string.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { appendTo } from '../../../src/core/collections.js';
import { wildcardPattern } from '../../../src/core/project/globs.js';
import {
  callOf,
  dottedName,
  enclosingFunction,
  isTested,
  isWritten,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { handlersInMarkup } from '../project/read-page.js';

import { GLOBAL_OBJECT_NAMES, isGlobalObject } from './global-object.js';
import { literalPattern } from './names.js';

export interface GlobalReference {
  /** An identifier, or `window.name`. */
  node: Node;
  kind: 'declaration' | 'write' | 'read';
  /** It checks whether the global exists, as `typeof App` or `App || {}` does. */
  testsExistence: boolean;
  /** The function that it is in. */
  fn: Node | undefined;
}

/** A use such as `window[name]`, which may read any global that matches the pattern. */
export interface Lookup {
  pattern: RegExp;
  mayWrite: boolean;
}

export interface GlobalUses {
  references: Map<string, GlobalReference[]>;
  lookups: Lookup[];
  /** Code that runs in the global scope later: handlers in markup, timer strings, names in other frames. */
  unparsedCode: string[];
}

/** The expression or function that a declaration or an assignment gives the global. */
export function valueGivenBy({ node: { parent } }: Pick<GlobalReference, 'node'>): Node | undefined {
  if (parent?.type === T.VariableDeclarator) return parent.init ?? undefined;
  if (parent?.type === T.AssignmentExpression) return parent.right;
  return parent?.type === T.FunctionDeclaration ? parent : undefined;
}

function testsExistence(node: Node): boolean {
  const { parent } = node;
  if (parent?.type === T.UnaryExpression) return parent.operator === 'typeof' || parent.operator === '!';
  if (parent?.type === T.LogicalExpression && parent.left === node) return true;
  if (parent?.type === T.AssignmentExpression && parent.left === node) return /^(?:\|\||\?\?)=$/.test(parent.operator);
  const isCompared =
    parent?.type === T.BinaryExpression && /^[!=]==?$/.test(parent.operator) && node.type === T.MemberExpression;
  return isTested(node) || isCompared || memberOf(node)?.optional === true || callOf(node)?.optional === true;
}

/** The text of a string that is put together, with `hole` for each part that is computed. */
function outlineOf(node: Node, hole: string): string {
  if (node.type === T.TemplateLiteral) return node.quasis.map(({ value }) => value.cooked ?? '').join(hole);
  if (node.type === T.BinaryExpression && node.operator === '+')
    return outlineOf(node.left, hole) + outlineOf(node.right, hole);
  return staticString(node) ?? hole;
}

function codeInStrings({ all }: Syntax): string[] {
  const strings = [...all(T.Literal).filter(({ value }) => typeof value === 'string'), ...all(T.TemplateLiteral)];
  const wholes = new Set(
    strings.map((node): Node => {
      let whole: TSESTree.Expression = node;
      while (whole.parent.type === T.BinaryExpression && whole.parent.operator === '+') whole = whole.parent;
      return whole;
    }),
  );
  return [...wholes].flatMap((node) => {
    const text = outlineOf(node, ' 0 ');
    const call = node.parent;
    if (call?.type !== T.CallExpression && call?.type !== T.NewExpression) return handlersInMarkup(text);
    const callee = lastName(call.callee) ?? '';
    const isRun = /^(?:set(?:Timeout|Interval)|eval|Function|execScript)$/.test(callee);
    const isHandler =
      /^(?:setAttribute|attr)$/.test(callee) && (staticString(call.arguments[0])?.startsWith('on') ?? false);
    return isRun || isHandler ? [text] : [...handlersInMarkup(text), ...(text.match(/<%[^]*?%>/g) ?? [])];
  });
}

function lookupAt(object: Node): Lookup | undefined {
  const { parent } = object;
  const member = memberOf(object);
  if (member) {
    const source = wildcardPattern(outlineOf(member.property, '\0'), '\0', '.*');
    return { pattern: new RegExp(`^${source}$`), mayWrite: isWritten(member) };
  }
  // A `namespace('App.util')` helper may write any global. It starts from `var parent = window`, or a `reduce`.
  const isWalked =
    (parent?.type === T.VariableDeclarator && parent.init === object) ||
    (parent?.type === T.AssignmentExpression && parent.right === object) ||
    (parent?.type === T.CallExpression && lastName(parent.callee) === 'reduce');
  const isListed =
    (parent?.type === T.ForInStatement || parent?.type === T.BinaryExpression) &&
    parent.right === object &&
    (!('operator' in parent) || parent.operator === 'in');
  const name = parent?.type === T.BinaryExpression ? staticString(parent.left) : undefined;
  if (isListed) return { pattern: name === undefined ? /^/ : new RegExp(`^${literalPattern(name)}$`), mayWrite: false };
  return isWalked ? { pattern: /^/, mayWrite: true } : undefined;
}

/** `declared` has the top-level variables that are globals. */
export function readGlobalUses(syntax: Syntax, declared: ReadonlySet<string>): GlobalUses {
  const { bindings } = syntax;
  const uses: GlobalUses = { references: new Map(), lookups: [], unparsedCode: codeInStrings(syntax) };
  const add = (name: string, node: Node, kind: GlobalReference['kind'] = isWritten(node) ? 'write' : 'read'): void => {
    appendTo(uses.references, name, {
      node,
      kind,
      testsExistence: testsExistence(node),
      fn: enclosingFunction(kind === 'declaration' ? (node.parent ?? node) : node),
    });
  };
  for (const { name, identifiers, references } of bindings.top.variables.filter((each) => declared.has(each.name))) {
    for (const node of identifiers) add(name, node, 'declaration');
    for (const { identifier } of references)
      if (!identifiers.some((node) => node === identifier)) add(name, identifier);
  }
  for (const [name, references] of bindings.free) {
    if (!GLOBAL_OBJECT_NAMES.includes(name))
      for (const node of new Set(references.map(({ identifier }) => identifier))) add(name, node);
  }

  for (const node of [...syntax.all(T.Identifier), ...syntax.all(T.ThisExpression)]) {
    const member = memberOf(node);
    const name = member && propertyName(member);
    const isName =
      node.type === T.ThisExpression ||
      (bindings.isReference(node) && !bindings.variableOf(node)?.identifiers.includes(node));
    if (!isName || !isGlobalObject(syntax, node)) continue;
    if (member && name !== undefined) {
      add(name, member);
      continue;
    }
    const alias = node.parent.type === T.VariableDeclarator ? node.parent.id : undefined;
    const pattern = alias?.type === T.ObjectPattern ? alias : undefined;
    if (pattern) uses.unparsedCode.push(syntax.text.slice(...pattern.range));
    const lookup = pattern || isGlobalObject(syntax, alias) ? undefined : lookupAt(node);
    if (lookup) uses.lookups.push(lookup);
  }
  for (const member of syntax.all(T.MemberExpression)) {
    const isOtherFrame =
      /^(?:window\.)?(?:top|parent|opener)$/.test(dottedName(member.object) ?? lastName(member.object) ?? '') ||
      lastName(member.object) === 'contentWindow';
    if (isOtherFrame && !bindings.variableOf(member.object))
      uses.unparsedCode.push(`${propertyName(member) ?? ''}${isWritten(member) ? ' = 0' : ''}`);
  }
  const runsUnknownCode =
    bindings.freeIdentifiers('eval').length > 0 ||
    bindings.freeIdentifiers('Function').some((node) => node.parent?.type === T.NewExpression);
  if (runsUnknownCode) uses.lookups.push({ pattern: /^/, mayWrite: false });
  for (const references of uses.references.values()) references.sort((a, b) => a.node.range[0] - b.node.range[0]);
  return uses;
}

/** The names in code that we do not parse, each with whether it may be assigned to. */
export function namesInCode(code: string): [name: string, isWritten: boolean][] {
  const names = code.matchAll(
    /(\+\+|--)?\s*(?<![\w$])(?<!(?<!\b(?:window|self|top|parent|opener))\.)([A-Za-z_$][\w$]*)(?=(\s*(?:\+\+|--|[-+*/%|&^?]*=(?![=>])))?)/g,
  );
  return [...names].map(([, before, name = '', after]) => [name, before !== undefined || after !== undefined]);
}
