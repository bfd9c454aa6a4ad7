import type { ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { findVariable } from './find-variable.js';
import { dottedName, isFunction, lastName, memberOf, type Node, propertyName } from './nodes.js';
import { propertyWrites, unwrapped } from './property-writes.js';

/** Stands for a part of a string that only running the code would tell. */
export const UNKNOWN_PART = '\0';

const MOST_STRINGS = 256;
const MOST_DEPTH = 12;
const VISITS_ELEMENTS = new Set(['map', 'flatMap', 'forEach']);
const ADDS_ELEMENTS = new Set(['push', 'unshift', 'splice', 'fill', 'set']);

/** An expression that gives the value, or undefined where it could be anything. */
type Source = Node | undefined;

/** Works out which strings an expression can be, following the file's own variables and tables. */
export class PossibleStrings {
  readonly #scopes: ScopeManager;

  constructor(scopes: ScopeManager) {
    this.#scopes = scopes;
  }

  of(node: Node, depth = 0): string[] {
    const strings = this.#sourcesOf(node, depth).flatMap((source) =>
      source ? this.#stringsOf(source, depth + 1) : UNKNOWN_PART,
    );
    return [...new Set(strings)];
  }

  #stringsOf(node: Node, depth: number): string[] {
    const join = (parts: string[][]): string[] =>
      parts.reduce((starts, ends) =>
        starts.flatMap((start) =>
          (starts.length * ends.length > MOST_STRINGS ? [UNKNOWN_PART] : ends).map((end) => start + end),
        ),
      );
    if (node.type === T.Literal) return [String(node.value)];
    if (node.type === T.BinaryExpression && node.operator === '+')
      return join([this.of(node.left, depth), this.of(node.right, depth)]);
    if (node.type !== T.TemplateLiteral) return [UNKNOWN_PART];
    return join(
      node.quasis.flatMap(({ value }, index) => {
        const expression = node.expressions[index];
        return [[value.cooked ?? ''], expression ? this.of(expression, depth) : ['']];
      }),
    );
  }

  #sourcesOf(wrapped: Source, depth: number): Source[] {
    if (!wrapped || depth > MOST_DEPTH) return [undefined];
    const node = unwrapped(wrapped);
    const all = (...nodes: Source[]): Source[] => nodes.flatMap((each) => this.#sourcesOf(each, depth + 1));
    switch (node.type) {
      case T.ConditionalExpression:
        return all(node.consequent, node.alternate);
      case T.LogicalExpression:
        return node.operator === '&&' ? all(node.right) : all(node.left, node.right);
      case T.Identifier:
        return all(...this.#valuesOf(findVariable(this.#scopes, node), depth));
      case T.MemberExpression:
        if (lastName(node) === 'href' && node.object.type === T.NewExpression) return all(node.object);
        return all(...this.#membersOf(node.object, propertyName(node), depth));
      case T.NewExpression: {
        const [address, base] = node.arguments;
        const isFromHere = base?.type === T.MemberExpression && base.object.type === T.MetaProperty;
        return lastName(node.callee) === 'URL' && isFromHere ? all(address) : [undefined];
      }
      case T.CallExpression: {
        const { callee } = node;
        const isResolve =
          callee.type === T.MemberExpression && callee.object.type === T.MetaProperty && lastName(callee) === 'resolve';
        return isResolve || dottedName(callee) === 'Object.freeze' ? all(node.arguments[0]) : [undefined];
      }
      default:
        return [node];
    }
  }

  /** What an array, object or enum holds under a key, or under any key. */
  #membersOf(table: Node, key: string | undefined, depth: number): Source[] {
    return this.#sourcesOf(table, depth + 1).flatMap((source): Source[] => {
      if (source?.type === T.ArrayExpression)
        return key === undefined || /^\d/.test(key) ? source.elements.map((each) => each ?? undefined) : [undefined];
      if (source?.type === T.TSEnumDeclaration) return source.body.members.map(({ initializer }) => initializer);
      if (source?.type !== T.ObjectExpression) return [undefined];
      const entries = source.properties.filter(
        (each) => each.type !== T.Property || [undefined, propertyName(each)].includes(key),
      );
      return entries.length > 0
        ? entries.map((each) => (each.type === T.Property ? each.value : undefined))
        : [undefined];
    });
  }

  #valuesOf(variable: Variable | undefined, depth: number): Source[] {
    const definition = variable?.defs[0]?.node;
    if (!variable || !definition) return [undefined];
    const { references } = variable;
    const grows = references.some(({ identifier }) =>
      ADDS_ELEMENTS.has(lastName(memberOf(identifier) ?? definition) ?? ''),
    );
    if (grows || propertyWrites(references, this.#scopes).length > 0) return [undefined];
    if (definition.type === T.TSEnumDeclaration) return [definition];

    const assigned = references
      .filter((reference) => reference.isWrite())
      .flatMap(({ identifier }) => this.#assignedTo(identifier, depth));
    if (definition.type === T.VariableDeclarator) return assigned.length > 0 ? assigned : [undefined];
    // `['./a.js', './b.js'].map((name) => import(name))`
    const callee = definition.parent.type === T.CallExpression ? definition.parent.callee : undefined;
    const isElement = isFunction(definition) && definition.params[0] === variable.identifiers[0];
    if (!isElement || callee?.type !== T.MemberExpression || !VISITS_ELEMENTS.has(lastName(callee) ?? ''))
      return [undefined];
    return [...assigned, ...this.#membersOf(callee.object, undefined, depth)];
  }

  #assignedTo({ parent }: TSESTree.Identifier | TSESTree.JSXIdentifier, depth: number): Source[] {
    if (parent.type === T.AssignmentExpression) return [parent.operator === '+=' ? undefined : parent.right];
    if (parent.type !== T.VariableDeclarator) return [undefined];
    const loop = parent.parent.parent;
    return loop.type === T.ForOfStatement ? this.#membersOf(loop.right, undefined, depth) : [parent.init ?? undefined];
  }
}
