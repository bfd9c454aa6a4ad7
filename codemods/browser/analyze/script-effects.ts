// What a script does as it loads, through the functions that it calls in itself and in the scripts beside it.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../../src/core/collections.js';
import { readsOf, soleValueOf } from '../../../src/core/syntax/bindings.js';
import {
  callOf,
  isClass,
  isFunction,
  isWritten,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { CALLS_BACK_AT_ONCE } from '../../analyze/effects/inputs.js';
import { definitionsIn, type Unit } from '../read/analyzed-script.js';
import { isBuiltin, isPlatform, storedIn } from '../read/names.js';

import type { Stages } from './global-scopes.js';

export interface Place {
  unit: Unit;
  node: Node;
}

export interface Trace {
  /** The calls and member accesses that may run. */
  steps: Place[];
  functions: Set<Node | undefined>;
  /** The globals that it uses, and `ready` for the page's events. The language's own do not count. */
  touches: Set<string>;
  /** It changes a builtin, which any script may notice. */
  patches: boolean;
}

/** The functions of a script by the name that they are stored under. */
function functionsByName({ revision: { syntax } }: Unit): Map<string, Node[]> {
  const index = new Map<string, Node[]>();
  const functions = [
    T.FunctionDeclaration,
    T.FunctionExpression,
    T.ArrowFunctionExpression,
    T.ClassDeclaration,
  ].flatMap((type) => syntax.all(type));
  for (const fn of functions) {
    const { parent } = fn;
    const holder = storedIn(fn) ?? ('id' in fn ? fn.id : undefined);
    const name =
      parent && 'key' in parent && 'computed' in parent ? propertyName(parent) : holder ? lastName(holder) : undefined;
    if (name !== undefined) appendTo(index, name, fn);
  }
  // `return { add: put }`, `App.Store = Store`
  for (const [key, value] of [
    ...syntax.all(T.Property).map((each) => [propertyName(each), each.value] as const),
    ...syntax.all(T.AssignmentExpression).map(({ left, right }) => [lastName(left), right] as const),
  ]) {
    const fn = soleValueOf(syntax.bindings.variableOf(value));
    if (key !== undefined && (isFunction(fn) || isClass(fn))) appendTo(index, key, fn);
  }
  return index;
}

function callsParameter({ unit, node }: Place): boolean {
  const { bindings } = unit.revision.syntax;
  if (!isFunction(node)) return false;
  const reads = node.params.flatMap((parameter) => bindings.variableOf(parameter) ?? []).flatMap(readsOf);
  return reads.some((read) => callOf(read)?.parent.parent === node.body);
}

function patchesBuiltin(node: Node): boolean {
  let chain = node;
  for (let member = memberOf(chain); member; member = memberOf(chain)) chain = member;
  return isWritten(chain);
}

export class LoadTime {
  readonly #stages: Stages;
  readonly #functions = memoize(functionsByName);

  constructor(stages: Stages) {
    this.#stages = stages;
  }

  #calleesOf({ unit, node }: Place, neighbours: Unit[]): Place[] {
    if (isFunction(node)) return [{ unit, node }];
    const name = lastName(node);
    if (node.type === T.MemberExpression && /^(?:call|apply)$/.test(name ?? ''))
      return this.#calleesOf({ unit, node: node.object }, neighbours);
    const variable = unit.revision.syntax.bindings.variableOf(node);
    const value = soleValueOf(variable);
    if (isFunction(value) || isClass(value)) return [{ unit, node: value }];
    const homes = variable ? [unit] : neighbours;
    return name === undefined
      ? []
      : homes.flatMap((home) => (this.#functions(home).get(name) ?? []).map((fn) => ({ unit: home, node: fn })));
  }

  #follow(start: Unit): { steps: Place[]; reached: Map<Node, Place> } {
    const neighbours = this.#stages.around(start).filter(({ script }) => script.role !== 'third-party');
    const { program } = start.revision.syntax;
    const reached = new Map<Node, Place>([[program, { unit: start, node: program }]]);
    const steps: Place[] = [];
    for (const { unit, node: root } of reached.values()) {
      walk(root, (node) => {
        if (isFunction(node) && node !== root) {
          if (isClass(root) && node.parent.type === T.MethodDefinition && node.parent.kind === 'constructor')
            reached.set(node, { unit, node });
          return false;
        }
        const isCall = node.type === T.CallExpression || node.type === T.NewExpression;
        if (isCall || node.type === T.MemberExpression) steps.push({ unit, node });
        if (!isCall) return true;
        const callees = this.#calleesOf({ unit, node: node.callee }, neighbours);
        const callsBack = CALLS_BACK_AT_ONCE.test(lastName(node.callee) ?? '') || callees.some(callsParameter);
        const callbacks = callsBack
          ? node.arguments.flatMap((argument) => this.#calleesOf({ unit, node: argument }, neighbours))
          : [];
        for (const place of [...callees, ...callbacks]) if (!reached.has(place.node)) reached.set(place.node, place);
        return true;
      });
    }
    return { steps, reached };
  }

  readonly of = memoize((start: Unit): Trace => {
    const { steps, reached } = this.#follow(start);
    const trace: Trace = { steps, functions: new Set(reached.keys()), touches: new Set(), patches: false };
    const neighbours = this.#stages.around(start);
    for (const unit of new Set([...reached.values()].map((place) => place.unit))) {
      for (const [name, accesses] of unit.accesses) {
        const used = accesses.filter(({ fn }) => (fn ? reached.has(fn) : unit === start));
        if (used.length === 0) continue;
        trace.patches ||= isPlatform(name) && /^[A-Z]/.test(name) && used.some(({ node }) => patchesBuiltin(node));
        const listens =
          name === 'document' && used.every(({ node }) => lastName(memberOf(node) ?? node) === 'addEventListener');
        if (!isBuiltin(name)) trace.touches.add(listens ? 'ready' : name);
        // What a library does for it, we do not follow.
        const isOwn = neighbours.some((other) => other.script.role === 'own' && definitionsIn(other, name).length > 0);
        if (!isPlatform(name) && !isOwn) trace.touches.add('document').add('ready');
      }
    }
    trace.functions.add(undefined);
    return trace;
  });

  /** Whether it could matter which of the two runs first. */
  interfere(first: Unit, second: Unit): boolean {
    const [one, other] = [this.of(first), this.of(second)];
    return one.patches || other.patches || [...one.touches].some((name) => other.touches.has(name));
  }

  /** Whether it does nothing but define its own globals. */
  isQuiet(unit: Unit): boolean {
    const { touches, patches } = this.of(unit);
    return !patches && [...touches].every((name) => !isPlatform(name) && definitionsIn(unit, name).length > 0);
  }

  usesAtLoad(unit: Unit, name: string): boolean {
    return this.of(unit).touches.has(name);
  }
}
