// Scopes, variables and references as typescript-eslint describes them, but cheap to make.

import { type Definition, DefinitionType, ScopeType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isFunction, isUseStrict, type Node } from './nodes.js';

export type Access = 'read' | 'write' | 'update';

export interface DefinitionRecord extends Pick<Definition, 'type' | 'isTypeDefinition' | 'isVariableDefinition'> {
  name: TSESTree.Identifier;
  node: Node;
  parent: Node | null;
}

export class VariableRecord {
  readonly name: string;
  readonly scope: ScopeRecord;
  readonly references: ReferenceRecord[] = [];
  defs: DefinitionRecord[] = [];
  identifiers: TSESTree.Identifier[] = [];

  constructor(name: string, scope: ScopeRecord) {
    this.name = name;
    this.scope = scope;
  }

  get isTypeVariable(): boolean {
    return this.defs.length === 0 || this.defs.some((definition) => definition.isTypeDefinition);
  }

  get isValueVariable(): boolean {
    return this.defs.length === 0 || this.defs.some((definition) => definition.isVariableDefinition);
  }
}

export class ReferenceRecord {
  readonly identifier: TSESTree.Identifier;
  readonly from: ScopeRecord;
  readonly writeExpr: Node | null | undefined;
  readonly init: boolean | undefined;
  resolved: VariableRecord | null = null;
  readonly #access: Access;

  constructor(identifier: TSESTree.Identifier, from: ScopeRecord, access: Access, value?: Node | null, init?: boolean) {
    this.identifier = identifier;
    this.from = from;
    this.writeExpr = value;
    this.init = init;
    this.#access = access;
  }

  isRead(): boolean {
    return this.#access !== 'write';
  }

  isWrite(): boolean {
    return this.#access !== 'read';
  }

  isReadOnly(): boolean {
    return this.#access === 'read';
  }

  isWriteOnly(): boolean {
    return this.#access === 'write';
  }

  isReadWrite(): boolean {
    return this.#access === 'update';
  }
}

const HOLDING_VARS = new Set([
  ScopeType.global,
  ScopeType.module,
  ScopeType.function,
  ScopeType.classFieldInitializer,
  ScopeType.classStaticBlock,
]);

function turnsStrict(type: ScopeType, block: Node): boolean {
  if (type === ScopeType.class || type === ScopeType.module) return true;
  if (block.type === T.Program) return block.body.some(isUseStrict);
  if (type !== ScopeType.function || !isFunction(block)) return false;
  return block.body.type === T.BlockStatement && block.body.body.some(isUseStrict);
}

// Most blocks declare nothing, and a map is their largest part.
const NO_VARIABLES = new Map<string, VariableRecord>();

export class ScopeRecord {
  readonly type: ScopeType;
  readonly block: Node;
  readonly upper: ScopeRecord | null;
  readonly variableScope: ScopeRecord;
  readonly childScopes: ScopeRecord[] = [];
  readonly variables: VariableRecord[] = [];
  readonly references: ReferenceRecord[] = [];
  isStrict: boolean;
  set = NO_VARIABLES;
  #through: ReferenceRecord[] | undefined;

  constructor(type: ScopeType, block: Node, upper: ScopeRecord | null) {
    this.type = type;
    this.block = block;
    this.upper = upper;
    this.variableScope = upper && !HOLDING_VARS.has(type) ? upper.variableScope : this;
    this.isStrict = upper?.isStrict === true || turnsStrict(type, block);
    upper?.childScopes.push(this);
    if (type === ScopeType.function && block.type !== T.ArrowFunctionExpression) this.#variable('arguments');
  }

  get functionExpressionScope(): boolean {
    return this.type === ScopeType.functionExpressionName;
  }

  /** The references in it and below it to what lies outside it. */
  get through(): ReferenceRecord[] {
    return (this.#through ??= [...this.references, ...this.childScopes.flatMap(({ through }) => through)]
      .filter(({ resolved }) => resolved?.scope !== this)
      .sort((a, b) => a.identifier.range[0] - b.identifier.range[0]));
  }

  #variable(name: string): VariableRecord {
    let variable = this.set.get(name);
    if (variable) return variable;
    variable = new VariableRecord(name, this);
    if (this.set === NO_VARIABLES) this.set = new Map();
    this.set.set(name, variable);
    this.variables.push(variable);
    return variable;
  }

  define(type: DefinitionType, name: TSESTree.Identifier, node: Node, parent: Node | null = null): void {
    const variable = this.#variable(name.name);
    const isTypeDefinition = type === DefinitionType.ClassName || type === DefinitionType.ImportBinding;
    const definition = { type, name, node, parent, isTypeDefinition, isVariableDefinition: true };
    // Not `push`, which makes room for sixteen more.
    variable.defs = variable.defs.length === 0 ? [definition] : variable.defs.concat(definition);
    variable.identifiers = variable.identifiers.length === 0 ? [name] : variable.identifiers.concat(name);
  }

  /** Its own variable of that name. In `function f(a = b) { var b; }`, the parameter does not see the body's `b`. */
  lookUp({ name, range }: TSESTree.Identifier): VariableRecord | undefined {
    const variable = this.set.get(name);
    if (!variable || this.type !== ScopeType.function || !isFunction(this.block)) return variable;
    const start = this.block.body.range[0];
    return range[0] < start && variable.identifiers.every((each) => each.range[0] >= start) ? undefined : variable;
  }
}
