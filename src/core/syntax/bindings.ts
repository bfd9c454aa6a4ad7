import { DefinitionType, type Reference, type Scope, ScopeType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../collections.js';

import type { Node } from './nodes.js';

function variablesByDeclaration(scopes: Scope[]): Map<Node, Variable[]> {
  const declared = new Map<Node, Variable[]>();
  for (const { variables } of scopes) {
    for (const variable of variables) {
      for (const { node, parent } of variable.defs) {
        for (const holder of parent ? [node, parent] : [node])
          if (declared.get(holder)?.at(-1) !== variable) appendTo(declared, holder, variable);
      }
    }
  }
  return declared;
}

/** Answers which variable a name means, in one file. */
export class Bindings {
  readonly scopes: Scope[];
  /** The scope of the file's own top-level declarations. */
  readonly top: Scope;
  /** The references to names that the file does not declare. */
  readonly free = new Map<string, Reference[]>();
  /** Globals map to undefined. */
  readonly #variables = new Map<Node, Variable | undefined>();

  /** The innermost scope that each node opens. */
  #scopeOf: Map<Node, Scope> | undefined;
  #declared: Map<Node, Variable[]> | undefined;

  constructor(scopes: Scope[]) {
    this.scopes = scopes;
    const top = scopes.findLast(({ block }) => block.type === T.Program);
    if (!top) throw new Error('The scopes are not those of a program.');
    this.top = top;
    for (const scope of scopes) {
      for (const variable of scope.variables) {
        // A class declares its name twice, outside and inside itself. The outer one comes first.
        for (const name of variable.identifiers) if (!this.#variables.has(name)) this.#variables.set(name, variable);
      }
      for (const reference of scope.references) this.#add(reference);
    }
  }

  #add(reference: Reference): void {
    const { identifier, resolved } = reference;
    if (resolved && resolved.scope.type !== ScopeType.global) {
      this.#variables.set(identifier, resolved);
      return;
    }
    this.#variables.set(identifier, undefined);
    const references = this.free.get(identifier.name);
    if (references) references.push(reference);
    else this.free.set(identifier.name, [reference]);
  }

  /** Undefined for a global. */
  variableOf(identifier: Node): Variable | undefined {
    return this.#variables.get(identifier);
  }

  /** Whether an identifier names a variable, and not a property or a label. */
  isReference(identifier: Node): boolean {
    return this.#variables.has(identifier);
  }

  freeIdentifiers(name: string): Node[] {
    return (this.free.get(name) ?? []).map(({ identifier }) => identifier);
  }

  declaredBy(node: Node): Variable[] {
    const declared = (this.#declared ??= variablesByDeclaration(this.scopes)).get(node) ?? [];
    // A name that was declared before, as in `var a; var b, a;`, comes earlier in its scope.
    const placeOf = ({ defs }: Variable): number =>
      defs.find((each) => each.node === node || each.parent === node)?.name.range[0] ?? 0;
    return declared.sort((a, b) => placeOf(a) - placeOf(b));
  }

  scopeAt(node: Node): Scope {
    this.#scopeOf ??= new Map(this.scopes.map((scope) => [scope.block, scope]));
    for (let holder = node.parent; holder; holder = holder.parent) {
      const scope = this.#scopeOf.get(holder);
      if (scope) return scope;
    }
    return this.top;
  }

  /** Whether `name`, written at `node`, would mean something declared below the top level. */
  isShadowed(name: string, node: Node, except?: Variable): boolean {
    for (let scope: Scope | null = this.scopeAt(node); scope && scope !== this.top; scope = scope.upper) {
      const variable = scope.set.get(name);
      if (variable && variable !== except) return true;
    }
    return false;
  }
}

/** The declarations that give it a value. TypeScript merges interfaces, namespaces and overloads with one. */
export function valueDefinitionsOf({ defs }: Variable): Variable['defs'] {
  if (defs.length < 2) return defs;
  const isMerged = ({ type, node }: Variable['defs'][number]): boolean =>
    type === DefinitionType.Type || type === DefinitionType.TSModuleName || node.type === T.TSDeclareFunction;
  return defs.every(isMerged) ? defs.slice(0, 1) : defs.filter((each) => !isMerged(each));
}

export function isReassigned(variable: Variable): boolean {
  return (
    valueDefinitionsOf(variable).length !== 1 ||
    variable.references.some((reference) => reference.isWrite() && !reference.init)
  );
}

export function readsOf(variable: Variable): Node[] {
  return variable.references.filter((reference) => reference.isRead()).map(({ identifier }) => identifier);
}

/** The function, class or expression that a variable always holds once it is set. Not for patterns or parameters. */
export function soleValueOf(variable: Variable | undefined): Node | undefined {
  const [definition, redeclared] = variable ? valueDefinitionsOf(variable) : [];
  if (!variable || !definition || redeclared) return undefined;
  const [write, secondWrite] = variable.references.filter((reference) => reference.isWrite());
  if (definition.type === DefinitionType.FunctionName || definition.type === DefinitionType.ClassName) {
    return write ? undefined : definition.node;
  }
  if (definition.type !== DefinitionType.Variable || !write || secondWrite) return undefined;
  const holder = write.identifier.parent;
  if (holder.type === T.VariableDeclarator) return holder.init ?? undefined;
  return holder.type === T.AssignmentExpression && holder.operator === '=' ? holder.right : undefined;
}
