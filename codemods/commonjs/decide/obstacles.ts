// What rules out converting a file, where it takes other files to see it.
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../../src/core/syntax/bindings.js';
import {
  callOf,
  dottedName,
  enclosingFunction,
  isClass,
  isFunction,
  isWritten,
  lastName,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { type Reason, reasonAt } from '../../reasons.js';
import { calledWithoutReceiver, globalThisIn, isSloppy } from '../../repairs/sloppy-this.js';
import type { Analysis } from '../analysis.js';
import type { Place } from '../effects/values.js';
import { hasExports, type Module } from '../module.js';

function kindsOf(members: Node[], name: string): string[] {
  return members.flatMap((member) =>
    (member.type === T.Property || member.type === T.MethodDefinition) && propertyName(member) === name
      ? [member.kind]
      : [],
  );
}

/** Whether `Object.defineProperty` or `Object.freeze`, applied to the same object, makes the property read-only. */
function isLockedLater({ loadTime: { values } }: Analysis, made: Place, name: string | undefined): boolean {
  return made.module.syntax.all(T.CallExpression).some(({ callee, arguments: [object, key, descriptor] }) => {
    const locker = dottedName(callee);
    if (!object || (locker !== 'Object.freeze' && locker !== 'Object.defineProperty')) return false;
    if (values.creationOf({ module: made.module, node: object }).node !== made.node) return false;
    if (locker === 'Object.freeze') return true;
    const fields =
      descriptor?.type === T.ObjectExpression ? made.module.syntax.text.slice(...descriptor.range) : 'set(';
    return name !== undefined && staticString(key) === name && !/\bset\s*[:(]|\bwritable\s*:\s*true/.test(fields);
  });
}

const READ_ONLY_ON_INSTANCES =
  /^(?:URL\.(?:origin|searchParams)|(?:Map|Set)\.size|RegExp\.(?:source|flags|global|ignoreCase|multiline)|\w+\d+Array\.length)$/;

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
  // A function that takes a primitive too has most likely looked before it writes.
  return passed.filter(({ type }) => type !== T.Literal && type !== T.TemplateLiteral);
}

/** Why sloppy mode ignores a write to this object, if the object's own code shows that it does. */
function whyIgnored(
  analysis: Analysis,
  module: Module,
  member: TSESTree.MemberExpression,
  object: Node,
): string | undefined {
  const { values } = analysis.loadTime;
  const name = propertyName(member);
  const made = values.creationOf({ module, node: object });
  const { node } = made;
  const kind = node.type === T.NewExpression ? lastName(node.callee) : 'regex' in node ? 'RegExp' : undefined;
  if (READ_ONLY_ON_INSTANCES.test(`${kind ?? ''}.${name ?? ''}`)) return 'it is read-only';
  if (
    node.type === T.CallExpression &&
    /^Object\.(?:freeze|seal|preventExtensions)$/.test(dottedName(node.callee) ?? '')
  )
    return 'the object is frozen';
  if (node.type === T.TemplateLiteral || (node.type === T.Literal && !('regex' in node) && node.value !== null))
    return 'the value is a primitive';
  if ((isFunction(node) || isClass(node)) && (name === 'name' || name === 'length'))
    return `a function’s \`${name}\` is read-only`;
  if (
    /^process\.(?:version|versions\..*|platform|arch|pid)$|^(?:Math|Number)\.[A-Z_\d]+$/.test(dottedName(member) ?? '')
  )
    return 'it is read-only';

  const maker =
    node.type === T.NewExpression ? values.creationOf({ module: made.module, node: node.callee }).node : node;
  const members =
    maker.type === T.ObjectExpression ? maker.properties : maker !== node && isClass(maker) ? maker.body.body : [];
  const kinds = name === undefined ? [] : kindsOf(members, name);
  if (kinds.includes('get') && !kinds.includes('set')) return 'it has a getter and no setter';
  // Filling an object in and then locking it is the usual order.
  const isSetUp = made.module === module && !enclosingFunction(member) && !lockedBefore(module, member);
  const isShared = node !== object && !enclosingFunction(node);
  return isShared && !isSetUp && isLockedLater(analysis, made, name) ? 'it is made read-only' : undefined;
}

function lockedBefore({ syntax }: Module, member: Node): boolean {
  const object = member.type === T.MemberExpression ? dottedName(member.object) : undefined;
  return syntax.all(T.CallExpression).some(({ callee, arguments: [first], range }) => {
    return (
      range[1] <= member.range[0] &&
      /^(?:freeze|defineProperty)$/.test(lastName(callee) ?? '') &&
      first !== undefined &&
      dottedName(first) === object
    );
  });
}

function* sloppyObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { syntax } = module;
  if (syntax.bindings.top.isStrict) return;
  for (const member of syntax.all(T.MemberExpression)) {
    if (!isWritten(member) || !isSloppy(syntax, member)) continue;
    const why = valuesOf(module, member.object)
      .map((object) => whyIgnored(analysis, module, member, object))
      .find(Boolean);
    if (why)
      yield reasonAt('silent-write', member, `Sloppy mode ignores this write, since ${why}, and a module would throw.`);
  }
  if (syntax.all(T.ThisExpression).length === 0) return;
  for (const { module: user } of analysis.requirersOf(module)) {
    for (const callee of user.syntax.all(T.CallExpression).flatMap((call) => calledWithoutReceiver(call) ?? [])) {
      const made = analysis.loadTime.values.creationOf({ module: user, node: callee });
      const use = made.module === module ? globalThisIn(syntax, made.node) : undefined;
      if (use)
        yield reasonAt(
          'sloppy-this',
          use,
          `${analysis.project.nameOf(user.path)} calls this function with no receiver, so \`this\` would change from the global object to undefined.`,
        );
    }
  }
}

function* exportObstacles({ loadTime }: Analysis, module: Module): Generator<Reason> {
  const late = loadTime.lateExportOf(module);
  if (late)
    yield reasonAt('late-exports', late, 'It replaces `module.exports` after it has loaded, which no `export` can do.');
  const { assignments, viaModule } = module.exports;
  const odd = viaModule.find((node) => isWritten(node) && !assignments.some(({ left }) => left === node));
  if (odd)
    yield reasonAt(
      'module-object',
      odd,
      'It writes to `module.exports` in a way that has no counterpart in an ES module.',
    );
}

/** Node runs the `nextTick` queue first after a CommonJS entry, and the promise queue first after an ES module. */
function* tickObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { loadTime } = analysis;
  if (!analysis.standings.of(module).isRun || !analysis.usesNextTick) return;
  const own = loadTime.traceOfModule(module);
  const queues = new Set([...own.queues, ...loadTime.effectsOfLoading(own.requires, new Set([module.path])).queues]);
  if (!queues.has('tick') || !queues.has('promise')) return;
  const place = module.syntax.all(T.MemberExpression).find((node) => dottedName(node) === 'process.nextTick');
  yield reasonAt(
    'tick-order',
    place,
    'As it starts, it queues both a `nextTick` callback and a promise callback, and an ES module would run them in the other order.',
  );
}

function* hostObstacles({ standings, target }: Analysis, module: Module): Generator<Reason> {
  const { hosts, hiddenUser, isPublic } = standings.of(module);
  const [needsMeta] = [...module.loader.paths, ...module.loader.mainChecks, ...module.loader.resolves];
  const host = hostWithoutBridge(hosts);
  if (host && needsMeta)
    yield reasonAt(
      'no-bridge',
      needsMeta.node,
      `${host} loads it, and has no \`import.meta\` to put in place of this.`,
    );
  const [global] = hosts.bundler
    ? ['global', 'define'].flatMap((name) => module.syntax.bindings.freeIdentifiers(name))
    : [];
  if (global) yield reasonAt('no-bridge', global, 'A bundler supplies this name to CommonJS files only.');
  if (
    hiddenUser === 'require' &&
    !isPublic &&
    (!target.requireEsm || ((hosts.jest ?? hosts.bundler) && hasExports(module)))
  ) {
    yield reasonAt(
      'required-by-commonjs',
      undefined,
      'Code that cannot be rewritten requires it, and would not get the same value from an ES module.',
    );
  }
  if (!target.extensionlessModules && !/\.\w+$/.test(module.path)) {
    yield reasonAt('fixed-name', undefined, `Node ${target.version} runs a file with no ending only as CommonJS.`);
  }
}

/** What loads the file and has neither `createRequire` nor `import.meta`. */
export function hostWithoutBridge({ jest, bundler }: { jest?: string; bundler?: string }): string | undefined {
  if (bundler) return 'A bundler';
  return jest === 'babel' ? 'Jest, through Babel,' : undefined;
}

export function firstObstacle(analysis: Analysis, module: Module): Reason | undefined {
  for (const find of [sloppyObstacles, exportObstacles, tickObstacles, hostObstacles]) {
    for (const reason of find(analysis, module)) return reason;
  }
  return undefined;
}
