import type { ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { declaredValueOf, findVariable } from '../syntax/find-variable.js';
import {
  assignmentTo,
  type ClassNode,
  contains,
  isClass,
  isFunction,
  lastName,
  type Node,
  propertyName,
} from '../syntax/nodes.js';
import { walk } from '../syntax/walk.js';
import type { Range } from '../text/lines.js';

/** These call the function that they are given before they return. Any other is assumed to keep it for later. */
export const ALWAYS_CALLS_BACK =
  /^(?:forEach|map|flatMap|filter|reduce(?:Right)?|some|every|find(?:Last)?(?:Index)?|sort|toSorted|replace(?:All)?|from|groupBy|mapValues|Promise)$/;

/** Whether `node` waits for something to call it, or to construct its class. */
function isDeferred(node: Node): boolean {
  const { parent } = node;
  const isField = parent?.type === T.PropertyDefinition || parent?.type === T.AccessorProperty;
  return isFunction(node) || (isField && !parent.static && parent.value === node);
}

/** The name that a function is called by as a method. */
function methodNameOf(fn: Node): string | undefined {
  const { parent } = fn;
  if (parent?.type === T.MethodDefinition || parent?.type === T.Property || parent?.type === T.PropertyDefinition)
    return propertyName(parent);
  return parent?.type === T.AssignmentExpression && assignmentTo(parent.left) ? lastName(parent.left) : undefined;
}

/**
 * The code that runs while a module loads: its top level, and the functions of its own that this calls. Calls are
 * followed by scope where possible, and by method name otherwise.
 */
export class LoadTimeCode {
  readonly #scopes: ScopeManager;
  readonly #moduleParts: Range[] | undefined;
  /** A Set's iterator also visits what is added on the way. */
  readonly #entered = new Set<Node>();
  readonly #constructed = new Set<Node>();
  readonly #methods = new Map<string, Node[]>();
  readonly #calledNames = new Set<string>();
  /** Where each async function first waits, after which the rest of it runs later. */
  readonly #pauses = new Map<Node, number>();

  /** `moduleParts` limits the top level, in a component. */
  constructor(statements: Node[], scopes: ScopeManager, moduleParts?: Range[]) {
    this.#scopes = scopes;
    this.#moduleParts = moduleParts;
    for (const statement of statements) if (this.#isInModule(statement)) this.#run(statement, undefined);
    for (const code of this.#entered) this.#run(code, code);
  }

  includes(node: Node): boolean {
    // A parameter's decorator runs with the class, not with the method.
    let decorated: Node | undefined;
    for (let ancestor: Node | undefined = node; ancestor; ancestor = ancestor.parent) {
      if (ancestor.type === T.Decorator) decorated = ancestor;
      if (!isDeferred(ancestor) || (decorated && isFunction(ancestor) && !contains(ancestor.body, decorated))) continue;
      return this.#entered.has(ancestor) && node.range[0] < (this.#pauses.get(ancestor) ?? Infinity);
    }
    return this.#isInModule(node);
  }

  #isInModule({ range: [offset] }: Node): boolean {
    return this.#moduleParts?.some(([start, end]) => start <= offset && offset < end) ?? true;
  }

  #run(root: Node, owner: Node | undefined): void {
    walk(root, (node) => {
      if (owner && node.range[0] >= (this.#pauses.get(owner) ?? Infinity)) return false;
      if (node !== owner && isDeferred(node)) {
        this.#noteMethod(node);
        return false;
      }
      if (node.type === T.CallExpression || node.type === T.NewExpression) this.#call(node.callee, node.arguments);
      else if (node.type === T.TaggedTemplateExpression) this.#call(node.tag, []);
      else if (node.type === T.Decorator) this.#call(node.expression, []);
      else if (node.type === T.AwaitExpression && owner) this.#pauses.set(owner, node.range[1]);
      return node.type !== T.ImportDeclaration;
    });
  }

  #noteMethod(fn: Node): void {
    const name = isFunction(fn) ? methodNameOf(fn) : undefined;
    if (name === undefined) return;
    if (this.#calledNames.has(name)) this.#enter(fn);
    else this.#methods.set(name, [...(this.#methods.get(name) ?? []), fn]);
  }

  #call(callee: Node, args: Node[]): void {
    const name = lastName(callee) ?? '';
    if (ALWAYS_CALLS_BACK.test(name)) for (const argument of args) this.#enter(argument);
    if (callee.type !== T.MemberExpression) {
      this.#enter(callee);
    } else if (name === 'call' || name === 'apply') {
      this.#call(callee.object, []);
    } else if (!this.#calledNames.has(name)) {
      this.#calledNames.add(name);
      for (const method of this.#methods.get(name) ?? []) this.#enter(method);
    }
  }

  #enter(callee: Node): void {
    const value = callee.type === T.Identifier ? declaredValueOf(findVariable(this.#scopes, callee)) : callee;
    if (isClass(value)) this.#construct(value);
    else if (isFunction(value) && !value.generator) this.#entered.add(value);
  }

  #construct(node: ClassNode): void {
    if (this.#constructed.has(node)) return;
    this.#constructed.add(node);
    if (node.superClass) this.#enter(node.superClass);
    for (const member of node.body.body) {
      if (member.type === T.MethodDefinition && member.kind === 'constructor') this.#enter(member.value);
      const isField = member.type === T.PropertyDefinition || member.type === T.AccessorProperty;
      if (isField && member.value && !isFunction(member.value)) this.#entered.add(member.value);
    }
  }
}
