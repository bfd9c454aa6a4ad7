// The scopes of plain JavaScript. They are those that typescript-eslint's analyser finds, as a test checks, in far
// less time and memory. Whatever else the syntax holds is left to that analyser.

import { DefinitionType, type Scope, ScopeType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import type { ClassNode, FunctionNode, Node } from './nodes.js';
import { type Access, ReferenceRecord, ScopeRecord } from './scope-records.js';
import { forEachChild } from './walk.js';

type ForEach = TSESTree.ForInStatement | TSESTree.ForOfStatement;
/** `defaults` are the values that the name may get from the patterns around it, outermost first. */
type OnName = (name: TSESTree.Identifier, defaults: readonly Node[]) => void;

const NO_DEFAULTS: readonly Node[] = [];

/** Calls `onName` for each name that a pattern binds, and adds the expressions in it to `expressions`. */
function readPattern(node: Node, onName: OnName, expressions: Node[], defaults = NO_DEFAULTS): void {
  switch (node.type) {
    case T.Identifier:
      onName(node, defaults);
      return;
    case T.AssignmentPattern:
      readPattern(node.left, onName, expressions, [...defaults, node.right]);
      expressions.push(node.right);
      return;
    case T.Property:
      if (node.computed) expressions.push(node.key);
      readPattern(node.value, onName, expressions, defaults);
      return;
    case T.MemberExpression:
      if (node.computed) expressions.push(node.property);
      expressions.push(node.object);
      return;
    default:
      forEachChild(node, (child) => {
        readPattern(child, onName, expressions, defaults);
      });
  }
}

function isBlockScoped(node: Node | null): boolean {
  return node?.type === T.VariableDeclaration && node.kind !== 'var';
}

class ScopeFinder {
  readonly scopes: ScopeRecord[];
  readonly references: ReferenceRecord[] = [];
  #scope: ScopeRecord;

  constructor(program: TSESTree.Program, sourceType: 'module' | 'commonjs') {
    this.#scope = new ScopeRecord(ScopeType.global, program, null);
    this.scopes = [this.#scope];
    if (sourceType === 'commonjs') this.#scope.isStrict = false;
    this.#open(sourceType === 'module' ? ScopeType.module : ScopeType.function, program);
    this.#visitAll(program.body);
  }

  /** It lasts until the visit of the node that opens it ends. */
  #open(type: ScopeType, block: Node): void {
    this.#scope = new ScopeRecord(type, block, this.#scope);
    this.scopes.push(this.#scope);
  }

  #refer(name: TSESTree.Identifier, access: Access, value?: Node | null, init?: boolean): void {
    const reference = new ReferenceRecord(name, this.#scope, access, value, init);
    this.#scope.references.push(reference);
    this.references.push(reference);
  }

  /** With `define`, the pattern declares its names. */
  #bind(pattern: Node, value: Node | null, define?: (name: TSESTree.Identifier) => void): void {
    const expressions: Node[] = [];
    const onName: OnName = (name, defaults) => {
      define?.(name);
      for (const each of defaults) this.#refer(name, 'write', each, define !== undefined);
      if (value) this.#refer(name, 'write', value, define !== undefined);
    };
    readPattern(pattern, onName, expressions);
    this.#visitAll(expressions);
  }

  #variables(declaration: TSESTree.VariableDeclaration): void {
    const home = declaration.kind === 'var' ? this.#scope.variableScope : this.#scope;
    for (const declarator of declaration.declarations) {
      this.#bind(declarator.id, declarator.init, (name) => {
        home.define(DefinitionType.Variable, name, declarator, declaration);
      });
      if (declarator.init) this.#visit(declarator.init);
    }
  }

  #function(node: FunctionNode): void {
    if (node.type === T.FunctionExpression && node.id) this.#open(ScopeType.functionExpressionName, node);
    if (node.id) this.#scope.define(DefinitionType.FunctionName, node.id, node);
    this.#open(ScopeType.function, node);
    const scope = this.#scope;
    for (const parameter of node.params)
      this.#bind(parameter, null, (name) => {
        scope.define(DefinitionType.Parameter, name, node);
      });
    if (node.body.type === T.BlockStatement) this.#visitAll(node.body.body);
    else this.#visit(node.body);
  }

  #class(node: ClassNode): void {
    if (node.type === T.ClassDeclaration && node.id) this.#scope.define(DefinitionType.ClassName, node.id, node);
    this.#open(ScopeType.class, node);
    if (node.id) this.#scope.define(DefinitionType.ClassName, node.id, node);
    if (node.superClass) this.#visit(node.superClass);
    this.#visitAll(node.body.body);
  }

  #forEach(node: ForEach): void {
    const { left, right } = node;
    if (isBlockScoped(left)) this.#open(ScopeType.for, node);
    if (left.type === T.VariableDeclaration) {
      this.#variables(left);
      const write: OnName = (name) => {
        this.#refer(name, 'write', right, true);
      };
      readPattern(left.declarations[0].id, write, []);
    } else this.#bind(left, right);
    this.#visit(right);
    this.#visit(node.body);
  }

  #assignment({ left, operator, right }: TSESTree.AssignmentExpression): void {
    if (left.type === T.MemberExpression) this.#visit(left);
    else if (operator === '=') this.#bind(left, right);
    else if (left.type === T.Identifier) this.#refer(left, 'update', right, false);
    this.#visit(right);
  }

  #visitAll(nodes: readonly Node[]): void {
    for (const node of nodes) this.#visit(node);
  }

  readonly #visit = (node: Node): void => {
    const outer = this.#scope;
    switch (node.type) {
      case T.Identifier:
        this.#refer(node, 'read');
        break;
      case T.MemberExpression:
        this.#visit(node.object);
        if (node.computed) this.#visit(node.property);
        break;
      case T.Literal:
      case T.BreakStatement:
      case T.ContinueStatement:
      case T.MetaProperty:
      case T.ExportAllDeclaration:
        break;
      case T.BlockStatement:
      case T.StaticBlock:
        this.#open(node.type === T.StaticBlock ? ScopeType.classStaticBlock : ScopeType.block, node);
        this.#visitAll(node.body);
        break;
      case T.VariableDeclaration:
        this.#variables(node);
        break;
      case T.Property:
      case T.MethodDefinition:
        if (node.computed) this.#visit(node.key);
        this.#visit(node.value);
        break;
      case T.AssignmentExpression:
        this.#assignment(node);
        break;
      case T.ArrowFunctionExpression:
      case T.FunctionExpression:
      case T.FunctionDeclaration:
        this.#function(node);
        break;
      case T.UpdateExpression:
        if (node.argument.type === T.Identifier) this.#refer(node.argument, 'update', null, false);
        else this.#visit(node.argument);
        break;
      case T.ForInStatement:
      case T.ForOfStatement:
        this.#forEach(node);
        break;
      case T.ForStatement:
        if (isBlockScoped(node.init)) this.#open(ScopeType.for, node);
        forEachChild(node, this.#visit);
        break;
      case T.SwitchStatement:
        this.#visit(node.discriminant);
        this.#open(ScopeType.switch, node);
        this.#visitAll(node.cases);
        break;
      case T.CatchClause:
        this.#open(ScopeType.catch, node);
        if (node.param)
          this.#bind(node.param, null, (name) => {
            this.#scope.define(DefinitionType.CatchClause, name, node);
          });
        this.#visit(node.body);
        break;
      case T.WithStatement:
        this.#visit(node.object);
        this.#open(ScopeType.with, node);
        this.#visit(node.body);
        break;
      case T.ClassDeclaration:
      case T.ClassExpression:
        this.#class(node);
        break;
      case T.PropertyDefinition:
      case T.AccessorProperty:
        if (node.computed) this.#visit(node.key);
        if (!node.value) break;
        this.#open(ScopeType.classFieldInitializer, node.value);
        this.#visit(node.value);
        break;
      case T.LabeledStatement:
        this.#visit(node.body);
        break;
      case T.ImportDeclaration:
        for (const each of node.specifiers) outer.define(DefinitionType.ImportBinding, each.local, each, node);
        break;
      case T.ExportNamedDeclaration:
        if (node.declaration) this.#visit(node.declaration);
        else if (!node.source) this.#visitAll(node.specifiers.map(({ local }) => local));
        break;
      default:
        forEachChild(node, this.#visit);
    }
    this.#scope = outer;
  };
}

/** The syntax that `findJavaScriptScopes` does not know, of all that a JavaScript file may hold. */
export const BEYOND_PLAIN_JAVASCRIPT = [T.JSXElement, T.JSXFragment, T.Decorator];

/** Every scope, outer ones first. In `commonjs`, as in ESLint, the top level is a function scope below the global one. */
export function findJavaScriptScopes(program: TSESTree.Program, sourceType: 'module' | 'commonjs'): Scope[] {
  const { scopes, references } = new ScopeFinder(program, sourceType);
  for (const reference of references) {
    for (let scope: ScopeRecord | null = reference.from; scope && !reference.resolved; scope = scope.upper)
      reference.resolved = scope.lookUp(reference.identifier) ?? null;
    reference.resolved?.references.push(reference);
  }
  // The library's classes have private members, so nothing else can be of their type.
  return scopes as unknown as Scope[];
}
