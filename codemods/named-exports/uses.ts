// Every place that takes a module's default export, and those that take the module in a way that cannot be followed.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned } from '../../src/core/syntax/bindings.js';
import { importedName, moduleName } from '../../src/core/syntax/module-name.js';
import { withAssertions } from '../../src/core/syntax/module-syntax.js';
import {
  callOf,
  dottedName,
  isDiscarded,
  isFunction,
  lastName,
  memberOf,
  type Node,
  ownReturns,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { isErased } from '../../src/core/typescript/import-use.js';

import type { Link, EsModule, EsModules } from './modules.js';

type UseSite =
  | { kind: 'import'; node: TSESTree.ImportDefaultSpecifier | TSESTree.ImportSpecifier }
  | { kind: 're-export'; node: TSESTree.ExportSpecifier }
  /** The word in `ns.default`, `ns['default']` or `{ default: a }`. */
  | { kind: 'key'; node: Node }
  /** An `import()` that is handed to something that reads its default. With `isUnwrapped`, it takes the value itself too. */
  | { kind: 'lazy'; node: TSESTree.ImportExpression; isUnwrapped: boolean }
  /** The module's namespace goes where we cannot see what is read from it. */
  | { kind: 'escape'; node: Node };

/** `name` is what the user calls the value. */
export type DefaultUse = UseSite & { user: EsModule; name?: string };

const TAKES_LOADER = /^(?:lazy|lazyWithPreload|dynamic|loadable|defineAsyncComponent)$/;

/** The name of the variable that an expression is stored in. */
function storedAs(node: Node): string | undefined {
  const { parent } = withAssertions(node);
  return parent?.type === T.VariableDeclarator && parent.id.type === T.Identifier ? parent.id.name : undefined;
}

/** The `await` of a promise, or the parameter of its `then` callback. Undefined if it has neither. */
function resolvedValueOf(promise: Node): { value?: Node; receiver?: Node } | undefined {
  const outer = withAssertions(promise);
  const member = memberOf(outer);
  const call = member && callOf(member);
  if (outer.parent?.type === T.AwaitExpression) return { value: outer.parent };
  if (isDiscarded(outer) || (outer.parent?.type === T.UnaryExpression && outer.parent.operator === 'void')) return {};
  if (!call) return undefined;
  if (propertyName(member) !== 'then') return resolvedValueOf(call);
  const [callback] = call.arguments;
  return isFunction(callback) ? { receiver: callback.params[0] } : undefined;
}

class UseFinder {
  readonly uses: DefaultUse[] = [];
  readonly #modules: EsModules;
  readonly #isPublic: (module: EsModule) => boolean;
  readonly #followed = new Set<Node>();

  constructor(modules: EsModules, isPublic: (module: EsModule) => boolean) {
    this.#modules = modules;
    this.#isPublic = isPublic;
  }

  #escape(user: EsModule, node: Node): void {
    this.uses.push({ kind: 'escape', user, node });
  }

  #key(user: EsModule, node: Node, name?: string): void {
    if (!this.uses.some((use) => use.node === node)) this.uses.push({ kind: 'key', user, node, name });
  }

  /** What a variable, a parameter or a pattern does with the namespace that it is given. */
  #receiver(user: EsModule, receiver: Node): void {
    if (receiver.type === T.ObjectPattern) {
      for (const property of receiver.properties) {
        const key = property.type === T.Property ? propertyName(property) : undefined;
        if (property.type !== T.Property || key === undefined) this.#escape(user, property);
        else if (key === 'default')
          this.#key(user, property.key, property.value.type === T.Identifier ? property.value.name : undefined);
      }
      return;
    }
    const variable = user.syntax.bindings.variableOf(receiver);
    const isExported =
      receiver.parent?.type === T.VariableDeclarator && receiver.parent.parent.parent.type === T.ExportNamedDeclaration;
    if (!variable || isReassigned(variable) || isExported) this.#escape(user, receiver);
    else
      for (const { identifier } of variable.references.filter((each) => !each.isWrite()))
        this.#namespace(user, identifier);
  }

  #namespace(user: EsModule, expression: Node): void {
    const value = withAssertions(expression);
    const { parent } = value;
    const member = memberOf(value);
    if (member) {
      const key = propertyName(member);
      if (key === undefined) this.#escape(user, member);
      else if (key === 'default') this.#key(user, member.property, storedAs(member));
    } else if (parent?.type === T.TSQualifiedName) {
      if (parent.right.name === 'default') this.#key(user, parent.right);
    } else if (parent?.type === T.JSXMemberExpression) {
      const closing =
        parent.parent.type === T.JSXOpeningElement ? parent.parent.parent.closingElement?.name : undefined;
      const tags = closing?.type === T.JSXMemberExpression ? [parent, closing] : [parent];
      for (const { property } of tags) if (property.name === 'default') this.#key(user, property);
    } else if (parent?.type === T.VariableDeclarator) {
      this.#receiver(user, parent.id);
    } else if (parent?.type === T.AssignmentExpression && parent.left.type === T.ObjectPattern && isDiscarded(parent)) {
      this.#receiver(user, parent.left);
    } else if (parent?.type === T.ExportSpecifier) {
      this.#passedOn(user, parent, moduleName(parent.exported));
    } else if (parent?.type === T.TSTypeQuery) {
      this.#namespaceType(user, parent);
    } else if (!isDiscarded(value) && !isErased(value)) {
      this.#escape(user, value);
    }
  }

  /** `(typeof ns)['default']` */
  #namespaceType(user: EsModule, { parent }: Node): void {
    const index =
      parent?.type === T.TSIndexedAccessType && parent.indexType.type === T.TSLiteralType
        ? parent.indexType.literal
        : undefined;
    if (index && staticString(index) === 'default') this.#key(user, index);
  }

  /** A barrel exports the namespace under a name, so its own users are followed. */
  #passedOn(barrel: EsModule, node: Node, name: string): void {
    if (this.#followed.has(node)) return;
    this.#followed.add(node);
    const links = this.#modules.linksTo(barrel);
    const takesNames = (link: Link): boolean =>
      link.node.type === T.ImportDeclaration && link.node.specifiers.every((each) => importedName(each) !== undefined);
    if (links.length === 0 || this.#isPublic(barrel) || !links.every(takesNames)) {
      this.#escape(barrel, node);
      return;
    }
    for (const link of links) {
      for (const each of link.node.type === T.ImportDeclaration ? link.node.specifiers : [])
        if (importedName(each) === name) this.#receiver(link.from, each.local);
    }
  }

  /** Follows `const [a, b] = await Promise.all([import(…), import(…)])`. Returns false for any other form. */
  #inList(user: EsModule, node: TSESTree.ImportExpression): boolean {
    const { parent } = node;
    if (
      parent.type !== T.ArrayExpression ||
      parent.parent.type !== T.CallExpression ||
      dottedName(parent.parent.callee) !== 'Promise.all'
    )
      return false;
    const { value, receiver } = resolvedValueOf(parent.parent) ?? {};
    if (value && isDiscarded(value)) return true;
    const list = value?.parent?.type === T.VariableDeclarator ? value.parent.id : receiver;
    if (
      list?.type !== T.ArrayPattern ||
      [...list.elements, ...parent.elements].some(
        (each) => each?.type === T.RestElement || each?.type === T.SpreadElement,
      )
    )
      return false;
    const element = list.elements[parent.elements.indexOf(node)];
    if (element) this.#receiver(user, element);
    return true;
  }

  #dynamic(user: EsModule, node: TSESTree.ImportExpression): void {
    const resolved = resolvedValueOf(node);
    if (resolved?.value) this.#namespace(user, resolved.value);
    if (resolved?.receiver) this.#receiver(user, resolved.receiver);
    if (resolved ?? this.#inList(user, node)) return;

    const { parent } = node;
    const loader = parent.type === T.ReturnStatement ? parent.parent.parent : parent;
    const returnsIt = isFunction(loader) && (loader.body === node || ownReturns(loader).length === 1);
    const call =
      loader?.parent?.type === T.Property && propertyName(loader.parent) === 'loader'
        ? loader.parent.parent.parent
        : loader?.parent;
    const taker = returnsIt && call?.type === T.CallExpression ? (lastName(call.callee) ?? '') : '';
    if (call && TAKES_LOADER.test(taker))
      this.uses.push({ kind: 'lazy', user, node, isUnwrapped: taker === 'defineAsyncComponent', name: storedAs(call) });
    else this.#escape(user, node);
  }

  follow({ from: user, node, target }: Link): void {
    switch (node.type) {
      case T.ImportDeclaration:
        for (const each of node.specifiers) {
          if (each.type === T.ImportNamespaceSpecifier) this.#receiver(user, each.local);
          else if (importedName(each) === 'default')
            this.uses.push({ kind: 'import', user, node: each, name: each.local.name });
        }
        break;
      case T.ExportNamedDeclaration:
        for (const each of node.specifiers.filter(({ local }) => moduleName(local) === 'default')) {
          this.uses.push({ kind: 're-export', user, node: each, name: moduleName(each.exported) });
        }
        break;
      case T.ExportAllDeclaration:
        if (node.exported) this.#passedOn(user, node, moduleName(node.exported));
        break;
      case T.ImportExpression:
        this.#dynamic(user, node);
        break;
      case T.TSImportType: {
        let first: Node | null = node.qualifier;
        while (first?.type === T.TSQualifiedName) first = first.left;
        if (first && lastName(first) === 'default') this.#key(user, first);
        else if (!first) this.#namespaceType(user, node.parent.type === T.TSTypeQuery ? node.parent : node);
        break;
      }
      default:
        // `require` returns a module's `'module.exports'` export, so renaming the default does not affect it.
        if (target?.names.includes('module.exports')) break;
        if (node.type === T.CallExpression) this.#namespace(user, node);
        else this.#receiver(user, node.id);
    }
  }
}

export function findUses(modules: EsModules, module: EsModule, isPublic: (module: EsModule) => boolean): DefaultUse[] {
  const finder = new UseFinder(modules, isPublic);
  const declarations = modules.declarationsOf(module);
  for (const link of [...modules.linksTo(module), ...(declarations ? modules.linksTo(declarations) : [])])
    finder.follow(link);
  return finder.uses;
}
