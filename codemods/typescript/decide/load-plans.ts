// Chooses how each module is loaded: by an import, by `await import()` in its place, or still by `require`.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { ts } from 'ts-morph';

import { isWithin } from '../../../src/core/project/paths.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { isInertBuiltin } from '../../decide/interop.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import { isTestPath } from '../../project/file-roles.js';
import { timingOf } from '../../read/loads.js';
import { rootDirOf } from '../configs.js';
import { bindingsOf, referencesTo, useOf, wholeReferencesOf } from '../read/uses.js';
import { Blocker } from '../retreat.js';
import type { Load, LoadOf, Source } from '../source.js';

import { type Access, Accesses, refusal } from './access.js';
import { LoadOrder } from './load-time.js';
import type { Setting } from './setting.js';
import { newSpecifier } from './specifiers.js';

export type LoadPlan = { access: Access } & ({ how: 'import' | 'await' } | { how: 'require'; reason: Reason });

const QUEUES_WORK = /\b(?:setTimeout|setImmediate|nextTick|queueMicrotask|then|async|listen)\b/;

function excerptOf({ syntax }: Source, node: Node): string {
  const [line = ''] = syntax.text.slice(...node.range).split(/\r?\n/);
  return `\`${line.length > 60 ? `${line.slice(0, 59)}…` : line.replace(/;$/, '')}\``;
}

export function patchedExport(specifier: string, patch: Node): Reason {
  return reasonAt(
    'patched-module',
    patch,
    `It replaces an export of ${specifier}, and those of an ES module are read-only.`,
  );
}

export class LoadPlanner {
  readonly #setting: Setting;
  readonly #accesses: Accesses;
  readonly #order: LoadOrder;
  readonly plans = new Map<Load, LoadPlan>();

  constructor(setting: Setting) {
    this.#setting = setting;
    this.#accesses = new Accesses(setting);
    this.#order = new LoadOrder(setting.sources);
  }

  /** Top-level `await` makes a module impossible to `require`, so only a program may have it. */
  #mayAwait(load: Load): boolean {
    const { source } = load;
    const { sources, outside, project } = this.#setting;
    const isProgram =
      sources.loadsOf(source.path).length === 0 &&
      !outside.loaded.has(source.path) &&
      !source.hasModuleExports &&
      !source.wholeExport &&
      !isTestPath(project.nameOf(source.path));
    const hasTypeUses =
      (load.form === 'import' || load.form === 'equals') &&
      bindingsOf(load).some(({ variable }) => referencesTo(variable).some(isErased));
    const earlier = source.syntax.text.slice(0, load.node.range[0]);
    const { target = ts.ScriptTarget.ESNext } = source.group.config.options;
    return (
      isProgram &&
      !hasTypeUses &&
      target >= ts.ScriptTarget.ES2017 &&
      !QUEUES_WORK.test(earlier) &&
      !this.#setting.retreat.caution.has(source)
    );
  }

  /** Why a plain `require` cannot become an import, wherever it stands. */
  #whyRequired(load: LoadOf<'require'>): Reason | undefined {
    const { source, target, timing, node } = load;
    const { config } = source.group;
    if (target.kind === 'computed')
      return reasonAt('computed-require', node, 'What this `require` loads is known only at run time.');
    if (timingOf(node).inTry) return refusal('optional-require', load, 'a failure to load it is caught');
    if (target.kind === 'missing' || target.kind === 'types')
      return refusal('unresolved-require', load, 'it is not there to be inspected');
    const isEarlyHarmless =
      target.kind === 'builtin'
        ? isInertBuiltin(load.specifier.replace(/^node:/, '')) && source.emit !== 'bundled'
        : this.#order.isInert(load);
    if (timing !== 'load' && (!isEarlyHarmless || source.loader.requireApi.some(({ member }) => member === 'cache'))) {
      return timing === 'lazy'
        ? refusal('lazy-require', load, 'it loads only when its function runs')
        : refusal('conditional-require', load, 'it loads only under a condition');
    }
    const error = this.#setting.retreat.untyped.get(load) ?? this.#setting.retreat.caution.get(source)?.error;
    if (error !== undefined)
      return refusal('untyped-require', load, `as an import, it does not compile (${error.replace(/\.$/, '')})`);

    const { noImplicitAny, strict = true, allowJs, composite, noEmit } = config.options;
    const joinsProgram =
      target.kind === 'json' || target.kind === 'source' || (target.kind === 'javascript' && allowJs);
    if (
      joinsProgram &&
      'path' in target &&
      isRelative(load.specifier) &&
      !noEmit &&
      !source.group.isLeftOut &&
      !config.fileNames.includes(target.path) &&
      (composite || !isWithin(rootDirOf(config), target.path))
    ) {
      return refusal('not-importable', load, 'an import would make it part of the compilation, and move the output');
    }
    const needsTypes =
      (noImplicitAny ?? strict) &&
      !joinsProgram &&
      target.kind !== 'builtin' &&
      node.parent.type !== T.ExpressionStatement;
    if (needsTypes && !this.#setting.sources.types.isTyped(load, newSpecifier(this.#setting, load))) {
      return refusal('untyped-require', load, 'it has no types, so the compiler would reject an import');
    }
    return undefined;
  }

  #whyNotImported(load: Load, access: Access): Reason | undefined {
    const { source, target } = load;
    if (load.form === 'require') return this.#whyRequired(load) ?? access.refusal;
    if (source.emit === 'bundled') return undefined;
    const caution = this.#setting.retreat.caution.get(source);
    if (caution?.requiresPackages && target.kind === 'package' && load.form !== 'export' && load.form !== 'dynamic') {
      return refusal(
        'dual-package',
        load,
        `the types that \`import\` finds do not fit (${caution.error.replace(/\.$/, '')})`,
      );
    }
    if (load.form === 'import' && target.kind === 'package' && access.whole === 'namespace') {
      const { types } = this.#setting.sources;
      const lacking = bindingsOf(load).find(
        ({ imported = 'default', isValue, variable }) =>
          isValue &&
          imported !== 'default' &&
          !access.hasName(imported) &&
          !variable.identifiers.some((name) => types.isType(source, name) || types.isInlined(source, name)),
      );
      const lacksDefault =
        access.unwrapsDefault &&
        !access.hasName('default') &&
        bindingsOf(load).some(({ imported, isValue }) => isValue && imported === 'default');
      if (lacking ?? lacksDefault)
        return refusal(
          'dual-package',
          load,
          `the build that \`import\` finds has no export \`${lacking?.imported ?? 'default'}\``,
        );
    }
    // Compiled for Jest, a default import gives the member, and in Node the whole.
    if (
      access.whole === 'default' &&
      access.unwrapsDefault &&
      target.kind !== 'builtin' &&
      this.#setting.isCompiledByJest(source) &&
      (load.form === 'import' || load.form === 'equals')
    ) {
      const use = useOf(wholeReferencesOf(load));
      const isPortable = bindingsOf(load).every(({ imported, isValue }) =>
        imported === undefined
          ? !use.isWhole && [...use.members].every(access.hasName)
          : access.hasName(imported) || (!isValue && imported !== 'default'),
      );
      if (!isPortable)
        return refusal(
          'needs-require',
          load,
          'no import gives the same value in Node and in the CommonJS that Jest compiles',
        );
    }
    return load.timing === 'never' ? undefined : access.refusal;
  }

  #plan(load: Load): LoadPlan {
    const { source } = load;
    const access = this.#accesses.of(load);
    if (load.form === 'type') return { access, how: 'import' };
    const reason = this.#whyNotImported(load, access);
    if (reason) return { access, how: 'require', reason };
    const isMoved =
      load.timing === 'load' &&
      (load.form === 'require' || load.form === 'equals' || !this.#setting.keepsEnvironment(source));
    const obstacle = isMoved
      ? this.#order.obstacleTo(load, (earlier) => this.plans.get(earlier)?.how !== 'import')
      : undefined;
    if (!obstacle) return { access, how: 'import' };
    if (load.form !== 'export' && !this.#setting.keepsEnvironment(source) && this.#mayAwait(load))
      return { access, how: 'await' };
    return {
      access,
      how: 'require',
      reason: refusal('load-order', load, `an import would run before ${excerptOf(source, obstacle)}`),
    };
  }

  /** Throws where the `require` that stays would not work in an ES module. */
  #checkBridge(load: Load, reason: Reason): void {
    const { sources, nodeTarget, runnersOf, keepsEnvironment, converts } = this.#setting;
    const { source, target } = load;
    const block = (code: Reason['code'], why: string): never => {
      throw new Blocker(source.path, { ...reason, code, message: `${reason.message} ${why}` });
    };
    if (load.form === 'export') block(reason.code, 'A re-export cannot wait for that.');
    if (keepsEnvironment(source)) return;
    const loaded = sources.sourceOf(load);
    const isOwnPath =
      target.kind === 'computed' && /^[`'"]\.|__dirname/.test(source.syntax.text.slice(...load.argument.range));
    if (!(loaded && converts(loaded)) && !isOwnPath) return;
    const runners = runnersOf(source.owner);
    if (!nodeTarget.requireEsm)
      block('required-by-commonjs', `Node ${nodeTarget.version} cannot require an ES module.`);
    if (runners.hasLoader || (runners.jest === 'native' && runners.underJest.has(source)))
      block('no-bridge', 'Where the sources run uncompiled, `require` cannot load an ES module.');
    if (loaded && load.timing !== 'lazy' && sources.knotOf(source)?.has(loaded))
      block('load-cycle', `It lies on a cycle with ${path.basename(loaded.path)}, where that throws.`);
  }

  planFile(source: Source): void {
    for (const load of source.loads) {
      const plan = this.#plan(load);
      this.plans.set(load, plan);
      if (plan.how === 'require') this.#checkBridge(load, plan.reason);

      const loaded = this.#setting.sources.sourceOf(load);
      const isSealed =
        loaded && loaded.emit === 'commonjs' && this.#setting.converts(loaded) && plan.access.whole === 'namespace';
      const [patch] =
        isSealed && !this.#setting.keepsEnvironment(source) ? useOf(wholeReferencesOf(load)).patches.values() : [];
      if (patch && !/^vi\./.test(source.syntax.text.slice(...patch.range)))
        throw new Blocker(source.path, patchedExport(load.specifier, patch));
    }
  }
}
