// What rules out converting a file, where it takes other files to see it.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, dottedName, isFunction, isWritten, propertyName } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { hasExports, type Module } from '../read/module.js';
import { calledWithoutReceiver, globalThisIn } from '../read/repairs/sloppy-this.js';

import { chooseShape } from './export-shape.js';
import { silentWrites } from './silent-writes.js';

function* receiverObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { syntax } = module;
  if (syntax.bindings.top.isStrict || syntax.all(T.ThisExpression).length === 0) return;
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

/** To export a name is to read it, at every load. `require` never did, and `import` passed over a getter that threw. */
function* getterObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { values } = analysis.loadTime;
  const literals = module.exports.assignments.flatMap(({ right }) => {
    const { node } = values.creationOf({ module, node: right });
    return node.type === T.ObjectExpression ? node.properties : [];
  });
  const getters = [
    ...values.definedIn(module).filter(({ object }) => values.exportsOwnerOf({ module, node: object }) === module),
    ...literals.flatMap((each) =>
      each.type === T.Property && each.kind === 'get' ? [{ name: propertyName(each), getter: each.value }] : [],
    ),
  ];
  const shape = getters.length > 0 ? chooseShape(analysis, module) : undefined;
  for (const { name, getter } of getters) {
    if (!getter || name === undefined || shape?.kind !== 'value' || !shape.names.includes(name)) continue;
    const runsCode = !isFunction(getter) || module.syntax.all(T.CallExpression).some((call) => contains(getter, call));
    if (runsCode)
      yield reasonAt(
        'late-exports',
        getter,
        `Its getter puts \`${name}\` off until it is used, which no \`export\` can do.`,
      );
  }
}

/** Node runs the `nextTick` queue first after a CommonJS entry, and the promise queue first after an ES module. */
function* tickObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { loadTime } = analysis;
  if (!analysis.constraints.of(module).isRun || !analysis.usesNextTick) return;
  const own = loadTime.effectsOfModule(module);
  const queues = new Set([...own.queues, ...loadTime.effectsOfLoading(own.requires, new Set([module.path])).queues]);
  if (!queues.has('tick') || !queues.has('promise')) return;
  const place = module.syntax.all(T.MemberExpression).find((node) => dottedName(node) === 'process.nextTick');
  yield reasonAt(
    'tick-order',
    place,
    'As it starts, it queues both a `nextTick` callback and a promise callback, and an ES module would run them in the other order.',
  );
}

function* hostObstacles({ constraints, target }: Analysis, module: Module): Generator<Reason> {
  const { hosts, externalConsumer, isPublic } = constraints.of(module);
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
    externalConsumer === 'require' &&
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
  for (const find of [
    silentWrites,
    receiverObstacles,
    exportObstacles,
    getterObstacles,
    tickObstacles,
    hostObstacles,
  ]) {
    for (const reason of find(analysis, module)) return reason;
  }
  return undefined;
}
