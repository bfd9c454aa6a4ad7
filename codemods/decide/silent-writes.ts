// Writes that sloppy mode ignores, and that would throw in a module.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../src/core/syntax/bindings.js';
import {
  callOf,
  dottedName,
  enclosingFunction,
  type FunctionNode,
  isClass,
  isFunction,
  isWritten,
  lastName,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Place, Values } from '../analyze/effects/values.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Module } from '../read/module.js';
import { isPrimitive, isSloppy } from '../read/repairs/sloppy-this.js';

import { mayWriteToPrimitive } from './primitive-writes.js';

const READ_ONLY_ON_INSTANCES =
  /^(?:URL\.(?:origin|searchParams)|(?:Map|Set)\.size|RegExp\.(?:source|flags|global|ignoreCase|multiline)|\w+\d+Array\.length)$/;
const READ_ONLY_GLOBALS =
  /^process\.(?:version|versions\.(?:node|v8|uv|zlib|modules|openssl|napi)|platform|arch|pid)$|^(?:Math|Number)\.[A-Z_\d]+$/;

/** The expression, and what this file passes or throws into it if it is a parameter. */
function valuesOf({ syntax }: Module, node: Node): Node[] {
  const variable = syntax.bindings.variableOf(node);
  const holder = variable && !isReassigned(variable) ? variable.defs[0]?.name.parent : undefined;
  if (holder?.type === T.CatchClause) return syntax.all(T.ThrowStatement).map(({ argument }) => argument);
  const index = isFunction(holder) ? holder.params.findIndex((each) => each === variable?.defs[0]?.name) : -1;
  if (!isFunction(holder) || index === -1) return [node];
  const named = syntax.bindings.variableOf(
    (holder.parent.type === T.VariableDeclarator ? holder.parent.id : holder.id) ?? holder,
  );
  const passed = (named ? readsOf(named) : []).flatMap((read) => callOf(read)?.arguments[index] ?? []);
  // Whether a primitive gets as far as the write is a question of its own.
  return passed.filter((each) => !isPrimitive(each));
}

/** What the expression that made a value tells by its form alone. */
function whyReadOnly(maker: Node, name: string | undefined): string | undefined {
  const kind = maker.type === T.NewExpression ? lastName(maker.callee) : 'regex' in maker ? 'RegExp' : undefined;
  if (READ_ONLY_ON_INSTANCES.test(`${kind ?? ''}.${name ?? ''}`)) return 'it is read-only';
  const callee = maker.type === T.CallExpression ? dottedName(maker.callee) : undefined;
  if (/^Object\.(?:freeze|seal|preventExtensions)$/.test(callee ?? '')) return 'the object is frozen';
  if (isPrimitive(maker)) return 'the value is a primitive';
  const isCallable =
    isFunction(maker) || isClass(maker) || (maker.type === T.MemberExpression && propertyName(maker) === 'constructor');
  return isCallable && (name === 'name' || name === 'length') ? `a function’s \`${name}\` is read-only` : undefined;
}

function hasOnlyGetter(members: Node[], name: string | undefined): boolean {
  const kinds = members.flatMap((member) =>
    (member.type === T.Property || member.type === T.MethodDefinition) && propertyName(member) === name
      ? [member.kind]
      : [],
  );
  return name !== undefined && kinds.includes('get') && !kinds.includes('set');
}

/** `Stack.prototype`, for a function that is `Stack` or one of its methods. */
function prototypeBehind(fn: FunctionNode): string | undefined {
  const { parent } = fn;
  const holder = parent.type === T.AssignmentExpression ? parent.left : undefined;
  const method = holder?.type === T.MemberExpression ? dottedName(holder.object) : undefined;
  if (method?.endsWith('.prototype')) return method;
  const id = parent.type === T.VariableDeclarator ? parent.id : (fn.id ?? holder);
  return id && `${dottedName(id) ?? ''}.prototype`;
}

/** `delete api.name; api.name = …` takes the getter away first. */
function isDeletedFirst({ syntax }: Module, member: TSESTree.MemberExpression): boolean {
  return syntax
    .all(T.UnaryExpression)
    .some(
      ({ operator, argument, range }) =>
        operator === 'delete' &&
        range[0] < member.range[0] &&
        lastName(argument) === propertyName(member) &&
        enclosingFunction(argument) === enclosingFunction(member),
    );
}

class SilentWrites {
  readonly #values: Values;
  readonly #module: Module;

  constructor(values: Values, module: Module) {
    this.#values = values;
    this.#module = module;
  }

  #isSame(first: Place, second: Place): boolean {
    const values = this.#values;
    if (values.creationOf(first).node === values.creationOf(second).node) return true;
    return values.exportsOwnerOf(first) !== undefined && values.exportsOwnerOf(first) === values.exportsOwnerOf(second);
  }

  /** The calls that make the property of an object read-only. */
  #locksOn(made: Place, name: string | undefined): Node[] {
    const { module } = made;
    const frozen = module.syntax.text.includes('Object.freeze')
      ? module.syntax
          .all(T.CallExpression)
          .filter(({ callee }) => dottedName(callee) === 'Object.freeze')
          .map((call) => ({ call, object: call.arguments[0] }))
      : [];
    const defined = this.#values
      .definedIn(module)
      .filter((each) => each.isReadOnly && name !== undefined && each.name === name);
    return [...frozen, ...defined].flatMap(({ call, object }) =>
      object && this.#isSame({ module, node: object }, made) ? [call] : [],
    );
  }

  /** A write to `this.name` in that name's own getter, or in a constructor or method whose prototype has the getter. */
  #meetsGetterOfThis(member: TSESTree.MemberExpression): boolean {
    const fn = enclosingFunction(member);
    const name = propertyName(member);
    if (!fn || name === undefined) return false;
    const siblings = fn.parent.type === T.Property ? fn.parent.parent.properties : [];
    return (
      hasOnlyGetter(siblings, name) ||
      this.#values
        .definedIn(this.#module)
        .some(
          ({ object, getter, isReadOnly, name: defined }) =>
            isReadOnly && defined === name && (getter === fn || dottedName(object) === (prototypeBehind(fn) ?? '')),
        )
    );
  }

  #whyIgnoredOn(object: Node, member: TSESTree.MemberExpression): string | undefined {
    const module = this.#module;
    const name = propertyName(member);
    const made = this.#values.creationOf({ module, node: object });
    const { node } = made;
    const why = whyReadOnly(node, name);
    if (why) return why;

    const type =
      node.type === T.NewExpression ? this.#values.creationOf({ ...made, node: node.callee }).node : undefined;
    const members = node.type === T.ObjectExpression ? node.properties : isClass(type) ? type.body.body : [];
    const meetsGetter =
      hasOnlyGetter(members, name) || (object.type === T.ThisExpression && this.#meetsGetterOfThis(member));
    if (meetsGetter) return isDeletedFirst(module, member) ? undefined : 'it has a getter and no setter';

    const isShared = node === object ? this.#values.exportsOwnerOf(made) !== undefined : !enclosingFunction(node);
    // Filling an object in and then locking it is the usual order.
    const mayFollow = (lock: Node): boolean =>
      made.module !== module || enclosingFunction(member) !== undefined || lock.range[1] <= member.range[0];
    const isLocked = isShared && this.#locksOn(made, name).some(mayFollow);
    return isLocked && !isDeletedFirst(module, member) ? 'it is made read-only' : undefined;
  }

  /** Why sloppy mode ignores the write, if the object's own code shows that it does. */
  whyIgnored(member: TSESTree.MemberExpression): string | undefined {
    if (READ_ONLY_GLOBALS.test(dottedName(member) ?? '')) return 'it is read-only';
    return valuesOf(this.#module, member.object)
      .map((object) => this.#whyIgnoredOn(object, member))
      .find(Boolean);
  }
}

export function* silentWrites(analysis: Analysis, module: Module): Generator<Reason> {
  const { syntax } = module;
  if (syntax.bindings.top.isStrict) return;
  const writes = new SilentWrites(analysis.loadTime.values, module);
  for (const member of syntax.all(T.MemberExpression)) {
    if (!isWritten(member) || !isSloppy(syntax, member)) continue;
    const why =
      writes.whyIgnored(member) ??
      (mayWriteToPrimitive(analysis, module, member) ? 'the value can be a primitive' : undefined);
    if (why)
      yield reasonAt('silent-write', member, `Sloppy mode ignores this write, since ${why}, and a module would throw.`);
  }
}
