// How the value that a `require` gave can be had from an `import`, if it can.

import { builtinModules, createRequire } from 'node:module';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { relativePath } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { isWritten, memberOf, propertyName } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { overlap, slotOf } from '../analyze/effects/resources.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import { isAsset, isStyleSheet } from '../project/file-roles.js';
import type { Module, RequireSite, Target } from '../read/module.js';

import type { ExportShape } from './export-shape.js';
import { packageAround } from './specifiers.js';

export interface ImportInterop {
  /** The import that stands for all that `require` gave. */
  whole: 'default' | 'namespace';
  /** Whether a named import gives the same as reading that member. */
  hasName: (name: string) => boolean;
}

/** Loading one of these warns, changes the process, or fails in some builds of Node. */
const TOUCHY_BUILTINS = /^(?:_|punycode|sys|wasi|domain|repl|inspector|trace_events|sqlite|sea|test)/;

export function isInertBuiltin(name: string): boolean {
  return builtinModules.includes(name) && !TOUCHY_BUILTINS.test(name);
}

const builtinNames = memoize((name: string): string[] => {
  return isInertBuiltin(name) || name === 'test'
    ? Object.keys(createRequire(import.meta.url)(`node:${name}`) as object)
    : [];
});

export function keyOf(target: Target, specifier: string): string {
  if (target.kind === 'builtin') return `node:${target.name}`;
  return 'path' in target ? target.path : specifier;
}

const BUILD_OUTPUT = /^(?:dist|build|lib|out|cjs|commonjs|umd)\b|\.(?:cjs|umd)\.js$/;

const DEFAULT_ONLY: ImportInterop = { whole: 'default', hasName: () => false };

export class Interops {
  readonly #analysis: Analysis;
  readonly #shapeOf: (module: Module) => ExportShape | undefined;
  readonly #sitesByTarget = new Map<string, RequireSite[]>();
  /** Packages with two builds that something will go on requiring. */
  readonly requiredPackages = new Set<string>();

  /** `shapeOf` gives undefined for a module that is not converted. */
  constructor(analysis: Analysis, shapeOf: (module: Module) => ExportShape | undefined) {
    this.#analysis = analysis;
    this.#shapeOf = shapeOf;
    for (const { requires } of analysis.modules.values()) {
      for (const site of requires) appendTo(this.#sitesByTarget, keyOf(site.target, site.specifier), site);
    }
  }

  /** A named import of CommonJS is a copy made once, which a later patch does not reach. */
  #isUnpatched(site: RequireSite, name: string): boolean {
    const sites = this.#sitesByTarget.get(keyOf(site.target, site.specifier)) ?? [];
    return (
      name !== 'default' &&
      sites.every(
        ({ usage }) => !usage.writes.has(name) && !usage.writes.has('*') && !(usage.whole && site.timing === 'lazy'),
      )
    );
  }

  of(site: RequireSite): ImportInterop | Reason {
    const { target, specifier, module } = site;
    const { bundler } = this.#analysis.constraints.of(module).hosts;
    switch (target.kind) {
      case 'computed':
        return reasonAt('computed-require', site.call, 'What this `require` loads is known only at run time.');
      case 'builtin':
        return {
          whole: 'default',
          hasName: (name) => builtinNames(target.name).includes(name) && this.#isUnpatched(site, name),
        };
      case 'json':
        if (!this.#analysis.target.jsonImports && bundler !== 'only')
          return refusal('not-importable', site, `Node ${this.#analysis.target.version} cannot import JSON`);
        return this.#importsElsewhere(site)
          ? refusal('dual-package', site, '`import` would not find the same file')
          : DEFAULT_ONLY;
      case 'other':
        return bundler && isAsset(target.path)
          ? assetAccess(site)
          : refusal('not-importable', site, `Node cannot import a ${path.extname(target.path)} file`);
      case 'neighbour':
        return { whole: target.whole, hasName: () => false };
      case 'missing':
        return this.#uninstalled(site);
      case 'package':
        return this.#installed(site, target.path);
      case 'module': {
        const loaded = this.#analysis.moduleOf(target);
        if (!loaded || this.#importsElsewhere(site))
          return refusal('dual-package', site, '`import` would not find the same file');
        return this.#own(site, loaded, specifier);
      }
    }
  }

  /** What `import` finds where a map of conditions decides, if that is not what `require` found. */
  #importsElsewhere({ module, specifier, target }: RequireSite): { path?: string } | undefined {
    if (!('path' in target) || isRelative(specifier) || path.isAbsolute(specifier)) return undefined;
    if (!specifier.startsWith('#') && this.#packageAround(target.path)?.manifest.exports == null) return undefined;
    const { resolver } = this.#analysis.project;
    if (resolver.resolve(module.path, specifier, 'require').kind === 'missing') return undefined;
    const imported = resolver.resolve(module.path, specifier, 'import');
    if (imported.kind !== 'file') return {};
    return imported.path === target.path ? undefined : imported;
  }

  readonly #packageAround = memoize(packageAround);

  #own(site: RequireSite, loaded: Module, specifier: string): ImportInterop | Reason {
    if (this.#analysis.constraints.of(loaded).needsRequire)
      return refusal('needs-require', site, `${specifier} depends on the CommonJS loader’s cache or parent`);
    if (this.#analysis.loadTime.lateExportOf(loaded))
      return refusal('needs-require', site, 'that module replaces its exports after it has loaded');
    const shape = this.#shapeOf(loaded);
    if (shape?.kind === 'value') {
      const isSettled = (name: string): boolean =>
        !overlap(this.#analysis.loadTime.changesTo(loaded), new Set([slotOf(loaded.path, name)])) &&
        !writesThis(loaded, name);
      return {
        whole: 'default',
        hasName: (name) => shape.names.includes(name) && this.#isUnpatched(site, name) && isSettled(name),
      };
    }
    if (shape)
      return {
        whole: 'namespace',
        hasName: (name) => shape.kind === 'named' && shape.exports.some((each) => each.name === name),
      };
    if (loaded.format === 'module' || loaded.format === 'mixed') return this.#existingModule(site, loaded.path);
    if (this.#readsParent(loaded.path))
      return refusal('needs-require', site, 'it looks at `module.parent`, which `import` does not set');
    if (!/^(?:\.c?js|\.jsx|)$/.test(path.extname(loaded.path)))
      return refusal('not-importable', site, 'Node cannot import it');
    return this.#hasOwnInterop(site, loaded.path)
      ? refusal('no-bridge', site, 'a compiler would take its `default` for the whole')
      : DEFAULT_ONLY;
  }

  /** Babel and bundlers give a default import the `default` of a compiled module, where Node gives the whole. */
  #hasOwnInterop({ module }: RequireSite, file: string): boolean {
    const { jest, bundler } = this.#analysis.constraints.of(module).hosts;
    return (jest === 'babel' || bundler !== undefined) && this.#analysis.namesIn(file).names.has('__esModule');
  }

  #existingModule(site: RequireSite, file: string): ImportInterop | Reason {
    const { names, locals } = this.#analysis.namesIn(file);
    if (!names.has('module.exports')) return { whole: 'namespace', hasName: (name) => names.has(name) };
    const isDefault = locals.get('default') !== undefined && locals.get('default') === locals.get('module.exports');
    return isDefault
      ? DEFAULT_ONLY
      : refusal('needs-require', site, 'it gives `require` something other than its default export');
  }

  #uninstalled(site: RequireSite): ImportInterop | Reason {
    const { subpath } = splitPackageSpecifier(site.specifier) ?? {};
    const { module } = site;
    const isExpectedToFail = this.#analysis.requirersOf(module).some(({ inTry }) => inTry);
    if (this.#analysis.constraints.candidates.has(site))
      return refusal('unresolved-require', site, 'it is no dependency, and may be an alias for a file of the project');
    // Every CommonJS package has a default export, but only its own files tell how a subpath ends.
    if (
      subpath === undefined ||
      (subpath !== '' && !/\.c?js$/.test(subpath)) ||
      isExpectedToFail ||
      site.specifier.includes('!')
    ) {
      return refusal('unresolved-require', site, 'it is not there to be inspected');
    }
    return DEFAULT_ONLY;
  }

  /** Even `if (!module.parent)` counts: imported, such a file would take itself for the program. */
  readonly #readsParent = memoize((file: string) =>
    /^(?!\s*(?:\/\/|\/?\*)).*(?<![\w.$])module\.parent\b/m.test(readText(file)),
  );

  /** A site for each other package that the project requires and that depends on this one. */
  readonly #dependentsOf = memoize((name: string): RequireSite[] => {
    return [...this.#sitesByTarget.values()].flatMap(([site]) => {
      if (site?.target.kind !== 'package' || site.target.name === name) return [];
      const { dependencies, peerDependencies } = this.#packageAround(site.target.path)?.manifest ?? {};
      return dependsOn({ dependencies, peerDependencies }, name) ? [site] : [];
    });
  });

  /** Whether such a package will go on holding the CommonJS build, for want of an ES build of its own that is used. */
  #isSharedDependency(name: string): boolean {
    return this.#dependentsOf(name).some(
      (site) =>
        !this.separateBuildOf(site) || this.requiredPackages.has(splitPackageSpecifier(site.specifier)?.name ?? ''),
    );
  }

  /** The other build of a package, if `import` gets one that shares no state with what `require` gets. */
  separateBuildOf(site: RequireSite): string | undefined {
    const imported = site.target.kind === 'package' ? this.#importsElsewhere(site)?.path : undefined;
    if (imported === undefined || site.target.kind !== 'package') return undefined;
    const wrapsCommonJs = [...this.#analysis.namesIn(imported).sources].some(
      (file) => !isDependencyOf(imported, file) && !this.#analysis.namesIn(file).isModule,
    );
    return wrapsCommonJs ? undefined : imported;
  }

  #installed(site: RequireSite, file: string): ImportInterop | Reason {
    const { usage, specifier, module } = site;
    const name = splitPackageSpecifier(specifier)?.name ?? specifier;
    if (this.#readsParent(file))
      return refusal('needs-require', site, 'it looks at `module.parent`, which `import` does not set');
    const elsewhere = this.#importsElsewhere(site);
    if (elsewhere && elsewhere.path === undefined)
      return refusal('dual-package', site, 'its package offers it only to `require`');
    if (this.separateBuildOf(site) && (this.requiredPackages.has(name) || this.#isSharedDependency(name))) {
      return refusal(
        'dual-package',
        site,
        '`import` would load a second copy, beside the one that other code requires',
      );
    }

    const required = this.#analysis.namesIn(file);
    if (required.isModule) return this.#existingModule(site, file);
    const { bundler } = this.#analysis.constraints.of(module).hosts;
    const imported = elsewhere?.path === undefined ? undefined : this.#analysis.namesIn(elsewhere.path);
    const { names } = imported ?? required;
    const hasName = (each: string): boolean =>
      names.has(each) &&
      (imported?.isModule === true || !this.#analysis.loadTime.packages.setLaterIn(file).has(each)) &&
      (imported?.isModule && each === 'default' ? required.names.has('__esModule') : this.#isUnpatched(site, each));
    // A bundler takes the `module` field's build, for `require` too.
    const hasModuleBuild = bundler !== undefined && this.#packageAround(file)?.manifest.module !== undefined;
    if (!imported?.isModule && !hasModuleBuild && !this.#hasOwnInterop(site, file))
      return { whole: 'default', hasName };

    if (!usage.whole && usage.writes.size === 0 && [...usage.members].every(hasName))
      return { whole: 'namespace', hasName };
    // Two builds of one source agree. Two entry files that were written apart need not.
    const isWrittenApart =
      this.separateBuildOf(site) !== undefined &&
      !BUILD_OUTPUT.test(relativePath(this.#packageAround(file)?.folder ?? '', file));
    const mayLackMembers = isWrittenApart && ![...usage.members].every(hasName);
    const defaultIsWhole =
      (imported?.names.has('default') ?? false) && !required.names.has('__esModule') && !mayLackMembers;
    return defaultIsWhole
      ? { whole: 'default', hasName }
      : refusal('dual-package', site, 'no import gives the value that `require` gives');
  }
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

function refusal(code: ReasonCode, { call, specifier }: RequireSite, why: string): Reason {
  return reasonAt(code, call, `\`require('${specifier}')\` stays: ${why}.`);
}

/** Webpack's own asset modules give `require` the URL. Loaders give it a module, whose default that is. */
function assetAccess({ module, specifier, usage }: RequireSite): ImportInterop {
  const hasLoader = ['file-loader', 'url-loader', 'raw-loader'].some((name) =>
    dependsOn(module.package.manifest, name),
  );
  const isModule =
    hasLoader || usage.members.has('default') || isStyleSheet(specifier) || /\.(?:vue|svelte)$/.test(specifier);
  return isModule ? { whole: 'namespace', hasName: (name) => name === 'default' } : DEFAULT_ONLY;
}
