// What one statement or one function does when it runs, apart from what the functions that it calls do.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import {
  contains,
  dottedName,
  enclosingFunction,
  isClass,
  isDiscarded,
  isFunction,
  isWritten,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { timingOf } from '../../read/loads.js';
import { isRequire, type Load, type Module } from '../../read/module.js';
import { declaratorOf } from '../../read/usage.js';

import type { Callees } from './callees.js';
import { CALLS_BACK_AT_ONCE, CHANGES_FIRST_ARGUMENT, INSIDE, MUTATORS } from './inputs.js';
import {
  BUILTINS_WITH_NO_STATE,
  HOISTED_CALLS,
  ONLY_LOOKS,
  READS_SETTING,
  SETS_UP,
  STARTS_WORK,
} from './known-calls.js';
import type { InstalledPackages } from './packages.js';
import {
  ANY,
  type Effects,
  FAILURE,
  GUARD,
  IO,
  OUTPUT,
  resource,
  SET_UP,
  slotOf,
  stateOf,
  TIMERS,
} from './resources.js';
import { innerDecoratorsOf, isTypeSyntax } from './typescript-syntax.js';
import type { Origin, Place, Values } from './values.js';

export type Queue = 'tick' | 'promise' | 'task';

export interface DirectEffects extends Effects {
  calls: Place[];
  /** Callbacks given to code that we cannot read, which may run them at once or later. */
  mayCall: Place[];
  requires: Set<Load>;
  /** The variables that it reads. */
  variables: Set<Variable>;
  /** Where it leaves work to run later. */
  queues: Set<Queue>;
}

export interface Lookups {
  values: Values;
  callees: Callees;
  packages: InstalledPackages;
  hookingPackages: ReadonlySet<string>;
}

function isFlatPattern(pattern: Node): boolean {
  if (pattern.type !== T.ObjectPattern) return pattern.type === T.Identifier;
  return pattern.properties.every(
    (property) =>
      property.type === T.Property && property.value.type !== T.ObjectPattern && property.value.type !== T.ArrayPattern,
  );
}

class Recorder {
  readonly effects: DirectEffects = {
    reads: new Set(),
    writes: new Set(),
    calls: [],
    mayCall: [],
    requires: new Set(),
    variables: new Set(),
    queues: new Set(),
  };
  readonly #values: Values;
  readonly #callees: Callees;
  readonly #packages: InstalledPackages;
  readonly #hookingPackages: ReadonlySet<string>;
  readonly #module: Module;
  readonly #unit: Node;

  constructor({ values, callees, packages, hookingPackages }: Lookups, { module, node }: Place) {
    this.#values = values;
    this.#callees = callees;
    this.#packages = packages;
    this.#hookingPackages = hookingPackages;
    this.#module = module;
    this.#unit = node;
  }

  #at(node: Node): Place {
    return { module: this.#module, node };
  }

  #origin(node: Node): Origin {
    return this.#values.originOf(this.#at(node));
  }

  /** Who holds the object, if others can reach it. */
  #ownerOf(origin: Origin): string | undefined {
    if (origin.kind === 'module') return origin.module.path;
    if (origin.kind === 'external') return origin.name;
    const isCaptured = origin.kind === 'local' && origin.variable && !contains(this.#unit, origin.variable.scope.block);
    return isCaptured ? this.#module.path : undefined;
  }

  #resourcesOfGlobal([name = ANY, property = ANY, key = ANY]: string[]): string[] {
    if (name !== 'process') return [resource(name in globalThis ? 'builtin' : 'global', name)];
    if (/^(?:platform|arch|versions?|pid|execPath|nextTick)$/.test(property)) return [resource('builtin', property)];
    return [resource('env', property === 'env' ? key : `process.${property}`)];
  }

  /** `slot` is the property that is replaced; without one, the object changes in some other way. */
  #write(origin: Origin, slot?: string): void {
    const { writes } = this.effects;
    const owner = this.#ownerOf(origin);
    if (owner !== undefined) writes.add(stateOf(owner));
    if (owner !== undefined && slot !== undefined) writes.add(slotOf(owner, slot));
    const names = slot === undefined ? origin.names : [...origin.names, slot];
    if (origin.kind === 'global') for (const each of this.#resourcesOfGlobal(names)) writes.add(each);
    // A patched builtin is noticed by whoever calls a method of that name.
    const isShared =
      (origin.kind === 'global' && (names[0] ?? '') in globalThis && names[0] !== 'process') ||
      (origin.kind === 'external' && origin.isBuiltin);
    if (isShared && slot !== undefined) writes.add(resource('builtin', slot));
  }

  /** An object is handed to a function that replaces these properties of it. */
  #change(object: Node, properties: Set<string>): void {
    const origin = this.#origin(object);
    if (lastName(object) === 'undefined') return;
    // A member of another module's exports is not its exports, whose slots stay as they are.
    const isNested = origin.kind === 'module' && origin.module !== this.#module && origin.names.length > 0;
    for (const property of properties) this.#write(origin, property === INSIDE || isNested ? undefined : property);
  }

  #read(node: Node): void {
    const { reads } = this.effects;
    const origin = this.#origin(node);
    if (origin.kind === 'global') for (const each of this.#resourcesOfGlobal(origin.names)) reads.add(each);
    const owner = this.#ownerOf(origin);
    if (owner === undefined) return;
    // Taking a reference to an export does not look inside it.
    const holder = declaratorOf(node)?.id;
    const taken =
      holder?.type === T.ObjectPattern
        ? holder.properties.map(
            (property) => (property.type === T.Property ? propertyName(property) : undefined) ?? ANY,
          )
        : [];
    const isReference =
      holder !== undefined ||
      node === this.#unit ||
      (node.parent && isClass(node.parent)) ||
      node.parent?.type === T.AssignmentExpression ||
      node.parent?.type === T.Property ||
      isDiscarded(node);
    const looksInside =
      origin.names.length + Math.min(taken.length, 1) > 1 || (holder !== undefined && !isFlatPattern(holder));
    const mayBeReplaced =
      origin.kind === 'external' &&
      !origin.isBuiltin &&
      [...origin.names, ...taken].some((name) => this.#packages.setLaterIn(owner).has(name));
    if (!isReference || looksInside || mayBeReplaced) reads.add(stateOf(owner));
    for (const name of [...origin.names, ...taken]) reads.add(slotOf(owner, name));
    for (const name of taken) this.effects.calls.push(...this.#callees.gettersOf(this.#at(node), name));
  }

  #callGlobal(name: string, call: Node): void {
    const { reads, writes, queues } = this.effects;
    if (/^(?:console\.|process\.(?:std(?:out|err)\.|emitWarning$))/.test(name)) writes.add(OUTPUT);
    else if (name === 'process.exit') writes.add(OUTPUT).add(GUARD);
    else if (name === 'process.nextTick') queues.add('tick');
    else if (name === 'queueMicrotask') queues.add('promise');
    else if (/^(?:set(?:Timeout|Interval|Immediate)|fetch|process\.stdin\..*)$/.test(name)) queues.add('task');
    else if (/^process\.(?:on|once|addListener|send)$/.test(name)) writes.add(TIMERS);
    else if (name === 'process.chdir') writes.add(resource('env', 'process.cwd')).add(IO);
    else if (/^(?:Date(?:\.now)?|performance\.now|process\.hrtime.*)$/.test(name))
      reads.add(IO).add(resource('env', 'TZ'));
    else if (name.startsWith('process.argv.') && MUTATORS.test(name.slice('process.argv.'.length)))
      writes.add(resource('env', 'process.argv'));
    else if (isDiscarded(call) && !((name.split('.')[0] ?? '') in globalThis) && !name.startsWith('require.')) {
      // Test frameworks and earlier scripts put functions on the global object.
      for (const each of SET_UP) writes.add(each);
      queues.add('task');
    }
    const event = call.type === T.CallExpression ? staticString(call.arguments[0]) : undefined;
    if (name.startsWith('process.') && event === 'uncaughtException') writes.add(FAILURE);
    if (queues.size > 0) writes.add(TIMERS);
  }

  #callExternal(origin: Origin & { kind: 'external' }, call: TSESTree.CallExpression | TSESTree.NewExpression): void {
    const { reads, writes, queues } = this.effects;
    const name = origin.names.at(-1) ?? '';
    if (origin.isBuiltin && origin.name !== 'test') {
      for (const [callee, setting] of READS_SETTING)
        if (callee.test(`${origin.name}.${name}`)) reads.add(resource('env', setting));
      if (BUILTINS_WITH_NO_STATE.test(origin.name)) return;
      (ONLY_LOOKS.test(name) || origin.name === 'os' ? reads : writes).add(IO);
      if (!name.endsWith('Sync') && origin.name !== 'os') queues.add('task');
      return;
    }
    const isCalledOnLoad = this.#values.loadAt(this.#at(call.callee)) !== undefined;
    if (
      SETS_UP.test(name) ||
      this.#hookingPackages.has(origin.name) ||
      (isDiscarded(call) && (isCalledOnLoad || this.#packages.changesEnvironment(origin.name)))
    ) {
      for (const each of [...SET_UP, stateOf(origin.name)]) writes.add(each);
      if (STARTS_WORK.test(name)) queues.add('task');
    } else if (isDiscarded(call)) {
      // `inherits(Child, Parent)` is about its argument; `test('name', …)` and `app.use(plugin)` are about the package.
      const [first] = call.arguments;
      const subject =
        first?.type === T.Identifier || first?.type === T.MemberExpression ? this.#origin(first) : undefined;
      if (subject?.kind === 'external' && subject.names.length === 0) this.#write(subject, ANY);
      const isOwn =
        subject?.kind === 'module' &&
        subject.module === this.#module &&
        call.arguments.every((argument) => !isFunction(argument));
      if (isOwn && origin.names.length === 0) return;
      writes.add(OUTPUT).add(stateOf(origin.name));
      queues.add('task');
    }
  }

  #call(call: TSESTree.CallExpression | TSESTree.NewExpression): void {
    const { effects } = this;
    const { callee } = call;
    // A test runner moves such a call above the imports, before and after the migration.
    if (HOISTED_CALLS.includes(dottedName(callee) ?? '')) return;
    const name = lastName(callee) ?? '';
    const receiver = callee.type === T.MemberExpression ? callee.object : undefined;
    const origin = this.#origin(callee);
    const callees = callee.type === T.Super ? [] : this.#callees.functionsOf(this.#at(callee));
    const inputUses = callees.map((each) => this.#callees.inputUseOf(each));
    effects.calls.push(...callees, ...(callees.length === 0 ? this.#callees.storedCallbacksOf(this.#at(callee)) : []));
    if (receiver) effects.reads.add(resource('builtin', name));

    const callbacks = (): Place[] =>
      call.arguments
        .flatMap((argument) => this.#callees.functionsOf(this.#at(argument)))
        .filter(({ node }) => !isClass(node));
    if (CALLS_BACK_AT_ONCE.test(name) || inputUses.some(({ callsBack }) => callsBack))
      effects.calls.push(...callbacks());
    else if (origin.kind === 'external' && !origin.isBuiltin && isDiscarded(call) && call.arguments.some(isFunction))
      effects.mayCall.push(...callbacks());
    if (receiver && name === 'emit')
      effects.calls.push(...this.#callees.listenersOf(this.#at(receiver), staticString(call.arguments[0])));
    if (/^(?:then|catch|finally)$/.test(name)) effects.queues.add('promise');
    if (receiver && STARTS_WORK.test(name) && callees.length === 0) effects.queues.add('task');
    if (effects.queues.has('promise')) effects.writes.add(TIMERS);

    const [first, key] = call.arguments;
    if (origin.kind === 'external') this.#callExternal(origin, call);
    else if (origin.kind === 'global') this.#callGlobal(origin.names.join('.'), call);
    if (origin.kind === 'global' && first && CHANGES_FIRST_ARGUMENT.test(name)) {
      this.#write(this.#origin(first), key?.type === T.Literal ? String(key.value) : ANY);
    } else if (callees.length > 0) {
      for (const use of inputUses) {
        if (receiver && call.type === T.CallExpression)
          this.#change(/^(?:call|apply)$/.test(name) ? (first ?? receiver) : receiver, use.receiver);
        for (const argument of call.arguments) this.#change(argument, use.arguments);
      }
    }
    // A method that we cannot find, called for its effect, most likely changes its receiver.
    const isUnknownCommand =
      callees.length === 0 && isDiscarded(call) && origin.kind === 'module' && !CALLS_BACK_AT_ONCE.test(name);
    if (receiver && (MUTATORS.test(name) || isUnknownCommand)) this.#write(this.#origin(receiver));
  }

  #reference(node: TSESTree.Identifier | TSESTree.MemberExpression): void {
    const { bindings } = this.#module.syntax;
    const variable = bindings.variableOf(node);
    if (node.type === T.Identifier && !bindings.isReference(node)) return;
    if (node.type === T.MemberExpression)
      this.effects.calls.push(...this.#callees.gettersOf(this.#at(node.object), propertyName(node) ?? ANY));

    const isDeclaration = variable?.identifiers.includes(node as TSESTree.Identifier) ?? false;
    if (isDeclaration) return;
    if (variable) this.effects.variables.add(variable);
    if (!isWritten(node)) {
      if (!memberOf(node)) this.#read(node);
    } else if (node.type === T.MemberExpression) {
      this.#write(this.#origin(node.object), propertyName(node) ?? ANY);
    } else if (variable ?? node.name !== 'exports') {
      this.#write(variable ? { kind: 'local', variable, names: [] } : { kind: 'global', names: [] }, node.name);
    }
  }

  visit(node: Node): boolean {
    if (isFunction(node) || (node.type === T.PropertyDefinition && !node.static)) {
      for (const decorator of innerDecoratorsOf(node)) walk(decorator, (each) => this.visit(each));
      return false;
    }
    const load = this.#values.loadAt(this.#at(node));
    if (load) {
      if (isRequire(load)) this.effects.requires.add(load);
      if (load.form === 'require' && !memberOf(node)) this.#read(node);
      return load.target.kind === 'computed';
    }
    if (isTypeSyntax(node)) return false;
    if (node.type === T.Decorator) this.effects.calls.push(...this.#callees.decoratorsOf(this.#at(node.expression)));
    if (node.type === T.CallExpression || node.type === T.NewExpression) this.#call(node);
    else if (node.type === T.Identifier || node.type === T.MemberExpression) this.#reference(node);
    else if (node.type === T.AwaitExpression) this.effects.queues.add('promise');
    else if (node.type === T.ThrowStatement && !enclosingFunction(node) && !timingOf(node).inTry)
      this.effects.writes.add(OUTPUT).add(GUARD).add(FAILURE);
    return true;
  }
}

/** What running a top-level statement does. */
export function directEffectsOfStatement(lookups: Lookups, statement: Place): DirectEffects {
  const recorder = new Recorder(lookups, statement);
  walk(statement.node, (node) => recorder.visit(node));
  return recorder.effects;
}

/** What calling a function or constructing a class does. */
export function directEffectsOfCall(lookups: Lookups, callee: Place): DirectEffects {
  const recorder = new Recorder(lookups, callee);
  const { node: unit } = callee;
  const partsOf = (fn: Node): Node[] => (isFunction(fn) ? [...fn.params, fn.body] : [fn]);
  const members = isClass(unit) ? unit.body.body : [];
  const parts = members.flatMap((member) => {
    if (member.type === T.MethodDefinition) return member.kind === 'constructor' ? partsOf(member.value) : [];
    return member.type === T.PropertyDefinition && !member.static && member.value ? [member.value] : [];
  });
  for (const part of isClass(unit) ? parts : partsOf(unit)) walk(part, (node) => recorder.visit(node));
  return recorder.effects;
}
