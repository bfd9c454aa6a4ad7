// How the value that a `require` gave can be had from an `import`, if it can.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { isComponent, isTypeScript } from '../../src/core/project/file-kinds.js';
import { relativePath } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { isReassigned } from '../../src/core/syntax/bindings.js';
import { isWritten, memberOf, propertyName } from '../../src/core/syntax/nodes.js';
import type { Tool } from '../../src/tools/tool.js';
import type { Analysis } from '../analyze/analyze.js';
import { BUILTINS_WITH_NO_STATE } from '../analyze/effects/known-calls.js';
import { overlap, slotOf } from '../analyze/effects/resources.js';
import { resolveExport } from '../analyze/exports.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import { isAsset, isStyleSheet } from '../project/file-roles.js';
import { packageAround } from '../project/package-around.js';
import { hasExportStatements, type Load, type Module, type Target } from '../read/module.js';

import { isInEveryNode } from './builtins.js';
import type { ExportShape } from './export-shape.js';
import { mayShareState } from './shared-state.js';

export interface ImportInterop {
  /** The import that stands for all that `require` gave. */
  whole: 'default' | 'namespace';
  /** Whether a named import gives the same as reading that member. */
  hasName: (name: string) => boolean;
}

export function keyOf(target: Target, specifier: string): string {
  if (target.kind === 'builtin') return `node:${target.name}`;
  return 'path' in target ? target.path : specifier;
}

const BUILD_OUTPUT = /^(?:dist|build|lib|out|cjs|commonjs|umd)\b|\.(?:cjs|umd)\.js$/;

/** A compiled file that ends like this has left its `__esModule` behind. */
const UNWRAPS_DEFAULT = /^module\.exports = exports(?:\.default|\[['"]default['"]\]);?$/m;
const DEFAULT_ONLY: ImportInterop = { whole: 'default', hasName: () => false };

export class Interops {
  readonly #analysis: Analysis;
  /** Undefined for a module that is not converted. */
  readonly shapeOf: (module: Module) => ExportShape | undefined;
  readonly #loadsByTarget = new Map<string, Load[]>();
  /** Packages with two builds that something will go on requiring. */
  readonly requiredPackages = new Set<string>();

  constructor(analysis: Analysis, shapeOf: (module: Module) => ExportShape | undefined) {
    this.#analysis = analysis;
    this.shapeOf = shapeOf;
    for (const { requires } of analysis.modules.values()) {
      for (const load of requires) appendTo(this.#loadsByTarget, keyOf(load.target, load.specifier), load);
    }
  }

  /** A named import of CommonJS is a copy made once, which a later patch does not reach. */
  isUnpatched(load: Load, name: string): boolean {
    const loads = this.#loadsByTarget.get(keyOf(load.target, load.specifier)) ?? [];
    return (
      name !== 'default' &&
      loads.every(
        ({ usage }) => !usage.writes.has(name) && !usage.writes.has('*') && !(usage.whole && load.timing === 'lazy'),
      )
    );
  }

  /** A named import of a builtin is a copy too. Takes a name such as `http.get`. */
  readonly #isPatchedByPackage = memoize((name: string): boolean => {
    const { project, packages } = this.#analysis;
    const [builtin = '', member = ''] = name.split('.');
    if (BUILTINS_WITH_NO_STATE.test(builtin)) return false;
    const patches = (tool: Tool): boolean => tool.patchesBuiltins?.includes(builtin) ?? false;
    return (
      [...project.packages.values()].some((owner) => project.tools.inUse(owner, patches).length > 0) ||
      [...this.#loadsByTarget.values()].some(
        ([load]) => load?.target.kind === 'package' && packages.patches(load.target.path, builtin, member),
      )
    );
  });

  of(load: Load): ImportInterop | Reason {
    const { target, module } = load;
    const { constraints } = this.#analysis;
    switch (target.kind) {
      case 'computed':
        return reasonAt('computed-require', load.node, 'What this `require` loads is known only at run time.');
      case 'builtin':
        return {
          whole: 'default',
          hasName: (name) =>
            isInEveryNode(target.name, name, this.#analysis.target) &&
            this.isUnpatched(load, name) &&
            !this.#isPatchedByPackage(`${target.name}.${name}`),
        };
      case 'json': {
        const runtime = constraints.lacks(module, 'jsonImports');
        const verb = runtime?.traits?.includes('onlyParses') ? 'parse an import of' : 'import';
        if (runtime) return refusal('not-importable', load, `${runtime.name} cannot ${verb} JSON`);
        return this.#importsElsewhere(load)
          ? refusal('dual-package', load, '`import` would not find the same file')
          : DEFAULT_ONLY;
      }
      case 'other':
        return constraints.has(module, 'bundles') && isAsset(target.path)
          ? assetInterop(load, constraints.has(module, 'wrapsAssets'))
          : refusal('not-importable', load, `Node cannot import a ${path.extname(target.path)} file`);
      case 'neighbour':
        return { whole: target.whole, hasName: () => false };
      case 'types':
        return refusal('unresolved-require', load, 'it is not there to be inspected');
      case 'missing':
        return this.#uninstalled(load);
      case 'package':
        return this.#installed(load, target.path);
      case 'module': {
        const loaded = this.#analysis.moduleOf(target);
        const elsewhere = this.#importsElsewhere(load);
        if (loaded && !elsewhere) return this.ownInterop(load, loaded);
        return (
          (loaded && this.#throughWrapper(load, loaded, elsewhere?.path)) ??
          refusal('dual-package', load, '`import` would not find the same file')
        );
      }
    }
  }

  /** What `import` finds where a map of conditions decides, if that is not what `require` found. */
  #importsElsewhere({ module, specifier, target }: Load): { path?: string } | undefined {
    if (
      !('path' in target) ||
      'output' in target ||
      isTypeScript(target.path) ||
      isRelative(specifier) ||
      path.isAbsolute(specifier)
    )
      return undefined;
    if (!specifier.startsWith('#') && this.#packageAround(target.path)?.manifest.exports == null) return undefined;
    const { resolver } = this.#analysis.project;
    if (resolver.resolve(module.path, specifier, 'require').kind === 'missing') return undefined;
    const imported = resolver.resolve(module.path, specifier, 'import');
    if (imported.kind !== 'file') return {};
    return imported.path === target.path ? undefined : imported;
  }

  readonly #packageAround = memoize(packageAround);

  /** The `import` entry of a package of the project may only pass on the members of its `require` entry. */
  #throughWrapper({ usage }: Load, loaded: Module, file: string | undefined): ImportInterop | undefined {
    const wrapper = file === undefined ? undefined : this.#analysis.modules.get(file);
    if (!wrapper || usage.whole || usage.writes.size > 0 || !this.#analysis.dependenciesOf(wrapper).includes(loaded))
      return undefined;
    const { names } = this.#analysis.namesIn(wrapper.path);
    const { program, all } = wrapper.syntax;
    const hasCode =
      program.body.some(({ type }) => !/^(?:Import|Export)/.test(type)) ||
      all(T.CallExpression).length + all(T.NewExpression).length > 0;
    return !hasCode && [...usage.members].every((name) => names.has(name))
      ? { whole: 'namespace', hasName: (name) => names.has(name) }
      : undefined;
  }

  ownInterop(load: Load, loaded: Module): ImportInterop | Reason {
    if (this.#analysis.constraints.of(loaded).needsRequire)
      return {
        ...refusal('needs-require', load, `${load.specifier} depends on the CommonJS loader’s cache or parent`),
        cause: loaded.path,
      };
    if (this.#analysis.loadTime.lateExportOf(loaded))
      return {
        ...refusal('needs-require', load, 'that module replaces its exports after it has loaded'),
        cause: loaded.path,
      };
    const shape = this.shapeOf(loaded);
    if (shape?.kind === 'value') {
      const isSettled = (name: string): boolean =>
        !overlap(this.#analysis.loadTime.changesTo(loaded), new Set([slotOf(loaded.path, name)])) &&
        !writesThis(loaded, name);
      return {
        whole: 'default',
        hasName: (name) => shape.names.includes(name) && this.isUnpatched(load, name) && isSettled(name),
      };
    }
    // Destructuring copies, where an import would follow a variable that changes.
    const isConstant = (name: string): boolean => {
      const found = resolveExport(this.#analysis, loaded, name);
      return found !== undefined && !(found.variable && isReassigned(found.variable));
    };
    const isNamed = (name: string): boolean =>
      shape?.kind === 'named' && shape.exports.some((each) => each.name === name);
    if (shape ?? (loaded.language === 'ts' && loaded.format !== 'commonjs'))
      return { whole: 'namespace', hasName: (name) => isNamed(name) || isConstant(name) };
    if (loaded.format === 'module' || loaded.format === 'mixed') return this.#existingModule(load, loaded.path);
    const needsParent = this.whyParentIsNeeded(load, loaded.path);
    if (needsParent) return needsParent;
    if (!/^(?:\.c?[jt]s|\.[jt]sx|)$/.test(path.extname(loaded.path)))
      return refusal('not-importable', load, 'Node cannot import it');
    return this.#hasOwnInterop(load, loaded.path)
      ? refusal('no-bridge', load, 'a compiler would take its `default` for the whole')
      : DEFAULT_ONLY;
  }

  /** Compilers and bundlers give a default import the `default` of a compiled module, where Node gives the whole. */
  #hasOwnInterop({ module }: Load, file: string): boolean {
    if (!this.#analysis.constraints.lacks(module, 'nodeInterop')) return false;
    const loaded = this.#analysis.modules.get(file);
    return loaded?.language === 'ts'
      ? hasExportStatements(loaded)
      : this.#analysis.namesIn(file).names.has('__esModule') && !UNWRAPS_DEFAULT.test(readText(file));
  }

  #existingModule(load: Load, file: string): ImportInterop | Reason {
    const { names, locals } = this.#analysis.namesIn(file);
    if (!names.has('module.exports')) return { whole: 'namespace', hasName: (name) => names.has(name) };
    const isDefault = locals.get('default') !== undefined && locals.get('default') === locals.get('module.exports');
    return isDefault
      ? DEFAULT_ONLY
      : refusal('needs-require', load, 'it gives `require` something other than its default export');
  }

  #uninstalled(load: Load): ImportInterop | Reason {
    const { subpath } = splitPackageSpecifier(load.specifier) ?? {};
    const { module } = load;
    const isExpectedToFail = this.#analysis.requirersOf(module).some(({ inTry }) => inTry);
    if (this.#analysis.constraints.candidates.has(load))
      return refusal('unresolved-require', load, 'it is no dependency, and may be an alias for a file of the project');
    const [hider] = this.#analysis.project.tools.inUse(module.package, (tool) => tool.hidesPackages);
    if (hider) return refusal('unresolved-require', load, `${hider.name} installs it where it cannot be inspected`);
    // Every CommonJS package has a default export, but only its own files tell how a subpath ends.
    if (
      subpath === undefined ||
      (subpath !== '' && !/\.c?js$/.test(subpath)) ||
      isExpectedToFail ||
      load.specifier.includes('!')
    ) {
      return refusal('unresolved-require', load, 'it is not there to be inspected');
    }
    return DEFAULT_ONLY;
  }

  /** Even `if (!module.parent)` counts: imported, such a file would take itself for the program. */
  readonly #readsParent = memoize((file: string) => {
    const text = readText(file);
    return text.includes('module.parent') && /^(?!\s*(?:\/\/|\/?\*)).*(?<![\w.$])module\.parent\b/m.test(text);
  });

  /** A load for each other package that the project requires and that depends on this one. */
  readonly #dependentsOf = memoize((name: string): Load[] => {
    const loads = [...this.#loadsByTarget.values()];
    // A package manager may give each user a copy of a plain dependency, so only shared state counts against a second.
    const sharesState = loads
      .flat()
      .some((load) => load.target.kind === 'package' && load.target.name === name && mayShareState(load));
    return loads.flatMap(([load]) => {
      if (load?.target.kind !== 'package' || load.target.name === name) return [];
      const { dependencies, peerDependencies } = this.#packageAround(load.target.path)?.manifest ?? {};
      return dependsOn({ peerDependencies, ...(sharesState && { dependencies }) }, name) ? [load] : [];
    });
  });

  /** Whether another package will go on requiring this one, because that package is itself loaded as CommonJS. */
  #isSharedDependency(name: string): boolean {
    return this.#dependentsOf(name).some(
      (load) =>
        !this.separateBuildOf(load) || this.requiredPackages.has(splitPackageSpecifier(load.specifier)?.name ?? ''),
    );
  }

  /** The other build of a package, if `import` gets one that shares no state with what `require` gets. */
  separateBuildOf(load: Load): string | undefined {
    const imported = load.target.kind === 'package' ? this.#importsElsewhere(load)?.path : undefined;
    if (imported === undefined || load.target.kind !== 'package') return undefined;
    const wrapsCommonJs = [...this.#analysis.namesIn(imported).sources].some(
      (file) => !isDependencyOf(imported, file) && !this.#analysis.namesIn(file).isModule,
    );
    return wrapsCommonJs ? undefined : imported;
  }

  whyParentIsNeeded(load: Load, file: string): Reason | undefined {
    return this.#readsParent(file)
      ? refusal('needs-require', load, 'it looks at `module.parent`, which `import` does not set')
      : undefined;
  }

  /** Why `import` would not load the copy of a package that the rest of the program has. */
  whyNotOneCopy(load: Load): Reason | undefined {
    const name = splitPackageSpecifier(load.specifier)?.name ?? load.specifier;
    const elsewhere = this.#importsElsewhere(load);
    if (elsewhere && elsewhere.path === undefined)
      return refusal('dual-package', load, 'its package offers it only to `require`');
    const isRequired =
      this.separateBuildOf(load) && (this.requiredPackages.has(name) || this.#isSharedDependency(name));
    return isRequired
      ? refusal('dual-package', load, '`import` would load a second copy, beside the one that other code requires')
      : undefined;
  }

  #installed(load: Load, file: string): ImportInterop | Reason {
    const { usage, module } = load;
    const refused = this.whyParentIsNeeded(load, file) ?? this.whyNotOneCopy(load);
    if (refused) return refused;
    const elsewhere = this.#importsElsewhere(load);
    const required = this.#analysis.namesIn(file);
    if (required.isModule) return this.#existingModule(load, file);

    const imported = elsewhere?.path === undefined ? undefined : this.#analysis.namesIn(elsewhere.path);
    const { names } = imported ?? required;
    const hasName = (each: string): boolean =>
      names.has(each) &&
      (imported?.isModule === true || !this.#analysis.loadTime.packages.setLaterIn(file).has(each)) &&
      (imported?.isModule && each === 'default' ? required.names.has('__esModule') : this.isUnpatched(load, each));
    // A bundler takes the `module` field's build, for `require` too.
    const hasModuleBuild =
      this.#analysis.constraints.has(module, 'bundles') && this.#packageAround(file)?.manifest.module !== undefined;
    if (!imported?.isModule && !hasModuleBuild && !this.#hasOwnInterop(load, file))
      return { whole: 'default', hasName };

    // Two builds of one source agree. Two entry files that were written apart need not.
    const isWrittenApart =
      this.separateBuildOf(load) !== undefined &&
      !BUILD_OUTPUT.test(relativePath(this.#packageAround(file)?.folder ?? '', file));
    const mayLackMembers = isWrittenApart && ![...usage.members].every(hasName);
    const defaultIsWhole =
      (imported?.names.has('default') ?? false) && !required.names.has('__esModule') && !mayLackMembers;
    // A method may need its real object as `this`. A wrapper's default, though, may lack what its names offer.
    const isSameBuild = defaultIsWhole && !isWrittenApart && this.separateBuildOf(load) !== undefined;
    const needsObject =
      usage.whole ||
      usage.writes.size > 0 ||
      (usage.methods.size > 0 && (isSameBuild || passesOnAsDefault(elsewhere?.path, file)));
    if (!needsObject && [...usage.members].every(hasName)) return { whole: 'namespace', hasName };
    return defaultIsWhole
      ? { whole: 'default', hasName }
      : refusal('dual-package', load, 'no import gives the value that `require` gives');
  }
}

/** Whether an ES module imports the CommonJS file, and exports that as its default. */
function passesOnAsDefault(wrapper: string | undefined, file: string): boolean {
  if (wrapper === undefined) return false;
  const [, , specifier] =
    /^import (\w+) from ['"](\.[^'"]+)['"][^]*^export default \1\b/m.exec(readText(wrapper)) ?? [];
  return specifier !== undefined && path.resolve(wrapper, '..', specifier) === file;
}

function writesThis({ syntax }: Module, name: string): boolean {
  return syntax.all(T.ThisExpression).some((node) => {
    const member = memberOf(node);
    return member !== undefined && isWritten(member) && propertyName(member) === name;
  });
}

function isDependencyOf(file: string, other: string): boolean {
  return packageAround(file)?.folder !== packageAround(other)?.folder;
}

/** A load as messages show it. */
export function describeLoad({ form, specifier }: Load): string {
  return form === 'require' ? `\`require('${specifier || '…'}')\`` : `the import of '${specifier}'`;
}

export function refusal(code: ReasonCode, load: Load, why: string): Reason {
  const subject =
    load.form === 'require' ? `${describeLoad(load)} stays` : `'${load.specifier}' is still loaded by \`require\``;
  return reasonAt(code, load.node, `${subject}: ${why}.`);
}

/** A bundler gives `require` an image's URL or, with `isWrapped`, a module whose default that is. */
function assetInterop({ specifier, usage }: Load, isWrapped: boolean): ImportInterop {
  const isModule = isWrapped || usage.members.has('default') || isStyleSheet(specifier) || isComponent(specifier);
  return isModule ? { whole: 'namespace', hasName: (name) => name === 'default' } : DEFAULT_ONLY;
}
