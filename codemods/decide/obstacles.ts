// What rules out converting a file, where it takes other files to see it.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { capitalize } from '../../src/core/syntax/identifiers.js';
import { contains, dottedName, isFunction, isWritten, propertyName } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { isExamplePath } from '../project/file-roles.js';
import { sharedDefaultOf } from '../read/export-forms.js';
import { hasExports, hasExportStatements, localName, type Module } from '../read/module.js';
import { calledWithoutReceiver, globalThisIn } from '../read/repairs/sloppy-this.js';
import { usageOfLoad } from '../read/usage.js';

import { chooseShape } from './export-shape.js';
import { keyOrderObstacles } from './key-order.js';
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

/** An `export` would run the getter at every load. `require` never did, and `import` ignored one that threw. */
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
        `Its getter computes \`${name}\` only when that is used, which no \`export\` can do.`,
      );
  }
}

/** Node runs the `nextTick` queue first after a CommonJS entry, and the promise queue first after an ES module. */
function* tickObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { loadTime } = analysis;
  if (!analysis.constraints.of(module).isRun || !analysis.usesNextTick) return;
  // An example stands for a user's program, to which the library is an installed package like any other.
  const isExample = (each: Module): boolean => isExamplePath(localName(each));
  const isFollowed = (other: Module): boolean => !isExample(module) || isExample(other);
  const { modules } = loadTime.effectsOfLoading(loadTime.effectsOfModule(module).requires, new Set([module.path]));
  const effectsOf = isExample(module)
    ? (each: Module) => loadTime.effectsWithin(each, isFollowed)
    : loadTime.effectsOfModule;
  const queues = new Set([module, ...modules].filter(isFollowed).flatMap((each) => [...effectsOf(each).queues]));
  if (!queues.has('tick') || !queues.has('promise')) return;
  const place = module.syntax.all(T.MemberExpression).find((node) => dottedName(node) === 'process.nextTick');
  yield reasonAt(
    'tick-order',
    place,
    'As it starts, it queues both a `nextTick` callback and a promise callback, and an ES module would run them in the other order.',
  );
}

/** The exports of an ES module are read-only, and those that TypeScript compiles to CommonJS are not. */
function* patchObstacles(
  { constraints, requirersOf, importersOf, project }: Analysis,
  module: Module,
): Generator<Reason> {
  if (module.emit !== 'commonjs' || !hasExportStatements(module) || sharedDefaultOf(module)) return;
  for (const load of [...requirersOf(module), ...importersOf(module)]) {
    const [patch] =
      load.usage.writes.size > 0 ? usageOfLoad(load, load.module.syntax.bindings, true).writes.values() : [];
    if (!patch || load.module.format === 'module' || constraints.has(load.module, 'keepsImportSemantics')) continue;
    const message = `It replaces an export of ${project.nameOf(module.path)}, and those of an ES module are read-only.`;
    yield { ...reasonAt('patched-module', patch, message), file: load.module.path };
  }
}

function* earlyReadObstacles({ earlyReads }: Analysis, module: Module): Generator<Reason> {
  const read = earlyReads.inOwnModule(module);
  if (!read) return;
  const message = `\`${read.module.syntax.text.slice(...read.node.range)}\` may be read before it is declared, which gave undefined and would now throw.`;
  yield { ...reasonAt('late-exports', read.node, message), file: read.module.path };
}

function* runtimeObstacles({ constraints }: Analysis, module: Module): Generator<Reason> {
  const { runtimes, externalConsumer, isPublic } = constraints.of(module);
  const [needsMeta] = [...module.loader.paths, ...module.loader.mainChecks, ...module.loader.resolves];
  const withoutMeta = constraints.lacks(module, 'importMeta');
  if (withoutMeta && needsMeta)
    yield reasonAt(
      'no-bridge',
      needsMeta.node,
      `${capitalize(withoutMeta.name)} ${withoutMeta.traits?.includes('onlyParses') ? 'cannot parse the' : 'loads it, and has no'} \`import.meta\` to put in place of this.`,
    );
  for (const { name, commonJsGlobals = {} } of runtimes) {
    const [use] = Object.entries(commonJsGlobals).flatMap(([global, source]) =>
      source === undefined ? module.syntax.bindings.freeIdentifiers(global) : [],
    );
    if (use) yield reasonAt('no-bridge', use, `${capitalize(name)} supplies this name to CommonJS files only.`);
  }
  const withoutAlias = constraints.lacks(module, 'moduleExportsAlias');
  const isUnserved =
    withoutAlias &&
    (hasExports(module) || runtimes.some(({ isNode, lacks }) => isNode && lacks.includes('requireEsm')));
  if (externalConsumer === 'require' && !isPublic && isUnserved)
    yield reasonAt(
      'required-by-commonjs',
      undefined,
      'Code that cannot be rewritten requires it, and would not get the same value from an ES module.',
    );
  const needsExtension = /\.\w+$/.test(module.path) ? undefined : constraints.lacks(module, 'extensionlessModules');
  if (needsExtension)
    yield reasonAt('fixed-name', undefined, `${needsExtension.name} runs a file with no extension only as CommonJS.`);
}

function* defaultObstacles(analysis: Analysis, module: Module): Generator<Reason> {
  const { noDefault } = analysis.constraints.of(module);
  const shape = noDefault && chooseShape(analysis, module);
  const hasDefault = shape?.kind === 'value' || (shape?.kind === 'named' && shape.withDefault);
  if (noDefault && hasDefault && !(noDefault.allowsAlias && shape.hasModuleExportsAlias)) yield noDefault.reason;
}

export function firstObstacle(analysis: Analysis, module: Module): Reason | undefined {
  for (const find of [
    silentWrites,
    receiverObstacles,
    exportObstacles,
    getterObstacles,
    tickObstacles,
    patchObstacles,
    keyOrderObstacles,
    earlyReadObstacles,
    runtimeObstacles,
    defaultObstacles,
  ]) {
    for (const reason of find(analysis, module)) return reason;
  }
  return undefined;
}
