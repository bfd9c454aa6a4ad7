// How the value that compiled import syntax got from `require` can be had from a real `import`.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../src/core/collections.js';
import { readText } from '../../src/core/project/read-file.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { exportedNamesOf } from '../../src/core/syntax/module-syntax.js';
import type { Analysis } from '../analyze/analyze.js';
import { builtinNames, isInertBuiltin, isRemovedName, requireBuiltin } from '../decide/builtins.js';
import { type ImportInterop, type Interops, keyOf } from '../decide/interop.js';
import type { Reason } from '../plan/reasons.js';
import { packageAround } from '../project/package-around.js';
import { sharedDefaultOf, wholeExportOf } from '../read/export-forms.js';
import { importedNamesOf } from '../read/loads.js';
import { exportsNamespace, hasExportStatements, isTest, type Load, type Module } from '../read/module.js';

import { isModuleFormat } from './configs.js';
import { isLiveExport } from './live-exports.js';
import type { Types } from './types.js';
import type { Workspace } from './workspace.js';

export interface CompiledInterop extends ImportInterop {
  /** The compiler's default import gave the `default` member, and not the whole. */
  unwrapsDefault: boolean;
  /** Its types are members of its default export, and no exports of their own. */
  hidesTypes?: boolean;
  /** Its types say that a default import is the whole module, and it is not. */
  isMistyped?: boolean;
  /** Only `require` gives the same. */
  refusal?: Reason;
}

const NATIVE: CompiledInterop = { whole: 'namespace', hasName: () => true, unwrapsDefault: true };
const DEFAULT_ONLY: CompiledInterop = { whole: 'default', hasName: () => false, unwrapsDefault: false };

/** A compiled file that gives `require` its default export. */
export const IS_OWN_DEFAULT = /^module\.exports\s*=\s*exports\W+default/m;

/** `require('stream')` inherits from `require('events')`, and so has members that it does not export. */
export function isInheritedFromEvents({ target }: Load, name: string): boolean {
  return (
    target.kind === 'builtin' &&
    !builtinNames(target.name).includes(name) &&
    builtinNames('events').includes(name) &&
    isInertBuiltin(target.name) &&
    Object.getPrototypeOf(requireBuiltin(target.name)) === requireBuiltin('events')
  );
}

/** Whether it is `import * as` in a file that only a runner loads, which goes on giving the module's own object. */
export function staysCompiled({ constraints }: Analysis, { module, node }: Load): boolean {
  const isNamespace =
    node.type === T.ImportDeclaration && node.specifiers.every(({ type }) => type === T.ImportNamespaceSpecifier);
  return isNamespace && constraints.ignoresPackageType(module);
}

/** Adds the compiler's interop to what `Interops` knows of each module. */
export class CompiledInterops {
  readonly #analysis: Analysis;
  readonly #workspace: Workspace;
  readonly #types: Types;
  readonly #shared: Interops;

  constructor(analysis: Analysis, workspace: Workspace, types: Types, shared: Interops) {
    this.#analysis = analysis;
    this.#workspace = workspace;
    this.#types = types;
    this.#shared = shared;
  }

  /** What code patches in each module, but for the spies of tests whose runner treats imports as it did. */
  readonly #patchedTargets = memoize(() => {
    const { modules, constraints } = this.#analysis;
    const patching = [...modules.values()].filter(
      (each) => !isTest(each) || !constraints.has(each, 'keepsImportSemantics'),
    );
    const loads = patching.flatMap(({ requires }) => requires).filter(({ usage }) => usage.writes.size > 0);
    return new Set(loads.map(({ target, specifier }) => keyOf(target, specifier)));
  });

  #isUnpatched(load: Load, name: string): boolean {
    const isSpiedOnly =
      load.timing !== 'lazy' && !this.#patchedTargets(undefined).has(keyOf(load.target, load.specifier));
    return this.#shared.isUnpatched(load, name) || (name !== 'default' && isSpiedOnly);
  }

  of(load: Load): CompiledInterop {
    const found = this.#find(load);
    if (found.unwrapsDefault && staysCompiled(this.#analysis, load)) return NATIVE;
    // Node copies the names of CommonJS once, when it has loaded.
    const hasName = (name: string): boolean => found.hasName(name) && !isLiveExport(this.#analysis, load, name);
    const interop = found.whole === 'default' ? { ...found, hasName } : found;
    const { options } = this.#workspace.configOf(load.module);
    const { esModuleInterop = true } = options;
    // With no interop a default import was always the member, and a bundler supplies its own.
    const isBundled =
      load.module.emit !== 'commonjs' ||
      (this.#analysis.constraints.has(load.module, 'bundles') &&
        this.#analysis.constraints.has(load.module, 'transpiles')) ||
      isModuleFormat(options);
    const names = importedNamesOf(load);
    const takesDefault = names === 'all' ? load.usage.members.has('default') : names.includes('default');
    return !esModuleInterop && !isBundled && takesDefault ? { ...interop, unwrapsDefault: true } : interop;
  }

  #find(load: Load): CompiledInterop {
    const { target, module, specifier } = load;
    switch (target.kind) {
      case 'builtin': {
        // The project's Node may be newer than ours, so only what Node is known to hide counts as missing.
        const isHidden = (name: string): boolean =>
          isRemovedName(target.name, name) ||
          isInheritedFromEvents(load, name) ||
          (target.name === 'process' && !builtinNames(target.name).includes(name));
        return { ...DEFAULT_ONLY, hasName: (name) => this.#isUnpatched(load, name) && !isHidden(name) };
      }
      case 'module': {
        const loaded = this.#analysis.moduleOf(target);
        return loaded ? this.#own(load, loaded) : NATIVE;
      }
      case 'package':
        return this.#installed(load, target.path);
      case 'json':
      case 'other': {
        const shared = this.#shared.of(load);
        return 'code' in shared && module.emit === 'commonjs' ? { ...DEFAULT_ONLY, refusal: shared } : DEFAULT_ONLY;
      }
      case 'types':
        return NATIVE;
      default:
        // With nothing to inspect, imports stay as they are written.
        return isRelative(specifier) ? NATIVE : { ...DEFAULT_ONLY, hasName: () => true };
    }
  }

  #own(load: Load, loaded: Module): CompiledInterop {
    const shape = this.#shared.shapeOf(loaded);
    const shared = this.#shared.ownInterop(load, loaded);
    const refusal = 'code' in shared && shared.code === 'needs-require' ? shared : undefined;
    const isTypeScript = loaded.language === 'ts';
    if (!shape && loaded.format !== 'commonjs' && loaded.format !== 'plain') return NATIVE;
    if (!shape && !isTypeScript) return { ...this.#commonJs(load, loaded.path), refusal };
    const isCompiled = isTypeScript
      ? exportsNamespace(loaded) || (hasExportStatements(loaded) && !wholeExportOf(loaded))
      : this.#analysis.namesIn(loaded.path).names.has('__esModule');
    if (!shape)
      return {
        whole: 'default',
        // Node looks for the names in the file that it is given, which under a loader is the source.
        hasName: (name) =>
          isCompiled && this.#isUnpatched(load, name) && !this.#analysis.constraints.has(load.module, 'loadsCtsFiles'),
        unwrapsDefault: isCompiled,
        refusal,
      };
    if (shape.kind !== 'value') return { ...NATIVE, unwrapsDefault: isCompiled };
    if (sharedDefaultOf(loaded) !== undefined)
      return { ...NATIVE, whole: load.form === 'import' ? 'namespace' : 'default' };
    const ownTypes = exportedNamesOf(loaded.syntax);
    return {
      whole: 'default',
      hasName: (name) => ownTypes.includes(name) || (!('code' in shared) && shared.hasName(name)),
      unwrapsDefault: isCompiled,
      hidesTypes: loaded.exports.declared !== undefined,
    };
  }

  /** Bundles set `__esModule` in ways that no lexer sees, and then the types tell. */
  #isCompiledModule(load: Load, file: string): boolean {
    const { names, sources } = this.#analysis.namesIn(file);
    const shape = this.#types.declaredShapeOf(load);
    const text = this.#textOf(file);
    // `module.exports = exports.default` comes after `__esModule` is set, and drops it.
    const isReplaced = /^module\.exports\s*=\s*(?!__toCommonJS|require\()/m.test(text);
    if (shape === 'assigned' || (isReplaced && shape !== 'default')) return false;
    if (IS_OWN_DEFAULT.test(text)) return /module\.exports\.default\s*=/.test(text);
    const setsMark = (): boolean => [file, ...sources].some((each) => this.#textOf(each).includes('__esModule'));
    return names.has('__esModule') || (shape === 'default' && (names.has('default') || setsMark()));
  }

  readonly #textOf = memoize(readText);

  #isMistyped(load: Load): boolean {
    return (
      this.#types.declaredShapeOf(load) === 'default' &&
      !this.#types.isAmbient(load) &&
      this.#types.formatOfTypes(load, load.specifier) === 'commonjs'
    );
  }

  #commonJs(load: Load, file: string, imported = file): CompiledInterop {
    const { names } = this.#analysis.namesIn(imported);
    const isUnpatched = (name: string): boolean => this.#isUnpatched(load, name);
    // Both builds go on reading it as they did. A runner can do so only for a default that is the whole.
    const { constraints } = this.#analysis;
    const isAsBefore = !constraints.has(load.module, 'runsSources') || IS_OWN_DEFAULT.test(this.#textOf(file));
    if (constraints.has(load.module, 'keepsCompilerOptions') && isAsBefore && load.form !== 'import-equals')
      return NATIVE;
    const unwrapsDefault = this.#isCompiledModule(load, file);
    if (load.module.emit === 'bundled') return unwrapsDefault ? NATIVE : { ...DEFAULT_ONLY, hasName: isUnpatched };
    return {
      whole: 'default',
      hasName: (name) => names.has(name) && isUnpatched(name),
      unwrapsDefault,
      isMistyped: !unwrapsDefault && load.target.kind === 'package' && this.#isMistyped(load),
      refusal: this.#shared.whyParentIsNeeded(load, file),
    };
  }

  #installed(load: Load, file: string): CompiledInterop {
    const { namesIn, project } = this.#analysis;
    const required = namesIn(file);
    if (required.isModule)
      return required.names.has('module.exports')
        ? { ...DEFAULT_ONLY, hasName: (name) => required.names.has(name) }
        : NATIVE;
    const { manifest = {} } = packageAround(file) ?? {};
    if (load.module.emit === 'bundled' && manifest.module !== undefined) return NATIVE;
    if (manifest.exports == null) return this.#commonJs(load, file);
    // Sources that are built as ES modules too have been getting the build for `import` all along.
    const isImportedToday =
      isModuleFormat(this.#workspace.configOf(load.module).options) &&
      this.#analysis.constraints.has(load.module, 'bundles');
    const refusal = isImportedToday ? undefined : this.#shared.whyNotOneCopy(load);
    const resolution = project.resolver.resolve(load.module.path, load.specifier, 'import');
    if (resolution.kind !== 'file') return { ...this.#commonJs(load, file), refusal };
    const imported = namesIn(resolution.path);
    if (!imported.isModule) return this.#commonJs(load, file, resolution.path);
    const unwrapsDefault = this.#isCompiledModule(load, file);
    const hasDefault = imported.names.has('default');
    return {
      whole: hasDefault && !unwrapsDefault ? 'default' : 'namespace',
      hasName: (name) => imported.names.has(name) && (name !== 'default' || unwrapsDefault),
      unwrapsDefault,
      isMistyped: hasDefault && this.#isMistyped(load),
      refusal,
    };
  }
}
