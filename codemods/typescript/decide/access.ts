// How the value that compiled code got from `require` can be had from an `import`.

import { builtinModules, createRequire } from 'node:module';
import path from 'node:path';

import { memoize } from '../../../src/core/collections.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { isInertBuiltin } from '../../decide/interop.js';
import { packageAround } from '../../decide/specifiers.js';
import { type Reason, reasonAt, type ReasonCode } from '../../plan/reasons.js';
import { exportedNamesOf, readModuleSyntax } from '../../read/module-syntax.js';
import { visibleNames } from '../../read/visible-names.js';
import { hasTypeScript } from '../configs.js';
import { useOf, wholeReferencesOf } from '../read/uses.js';
import type { Load, Source } from '../source.js';

import { namesBesideDefault } from './export-shape.js';
import type { Setting } from './setting.js';

export interface Access {
  /** The import that stands for all that `require` gave. */
  whole: 'default' | 'namespace';
  /** Whether a named import gives the same as reading that member. */
  hasName: (name: string) => boolean;
  /** The compiler's default import gave the `default` member, and not the whole. */
  unwrapsDefault: boolean;
  /** Its types are members of its default export, and no exports of their own. */
  hidesTypes?: boolean;
  /** Its types say that a default import is the whole module, and it is not. */
  isMistyped?: boolean;
  /** Only `require` gives the same. */
  refusal?: Reason;
}

const NATIVE: Access = { whole: 'namespace', hasName: () => true, unwrapsDefault: true };
const OPAQUE: Access = { whole: 'default', hasName: () => false, unwrapsDefault: false };

const builtinNames = memoize((name: string): string[] | undefined =>
  builtinModules.includes(name) && isInertBuiltin(name)
    ? Object.keys(createRequire(import.meta.url)(`node:${name}`) as object)
    : undefined,
);

export function refusal(code: ReasonCode, { node, specifier }: Load, why: string): Reason {
  return reasonAt(code, node, `${specifier} is loaded by \`require\`: ${why}.`);
}

export class Accesses {
  readonly #setting: Setting;

  constructor(setting: Setting) {
    this.#setting = setting;
  }

  readonly #namesIn = memoize((file: string) => visibleNames(this.#setting.project.resolver, file));

  /** A named import of CommonJS is a copy made once, which a later patch does not reach. */
  #isUnpatched(load: Load): (name: string) => boolean {
    const patched = this.#patchedIn(this.#setting.sources.loadsOf(load));
    return (name) => name !== 'default' && !patched.has(name) && !patched.has('*');
  }

  readonly #patchedIn = memoize((loads: Load[]) => useOf(loads.flatMap(wholeReferencesOf)).patches);

  readonly of = memoize((load: Load): Access => {
    const access = this.#find(load);
    const { esModuleInterop = true } = load.source.group.config.options;
    // With no interop a default import was always the member, and a bundler supplies its own.
    const isPlain = !esModuleInterop && load.source.emit === 'commonjs';
    return isPlain ? { ...access, unwrapsDefault: true } : access;
  });

  #find(load: Load): Access {
    const { target, source } = load;
    const { sources, nodeTarget } = this.#setting;
    switch (target.kind) {
      case 'builtin': {
        const names = builtinNames(load.specifier.replace(/^node:/, ''));
        const isUnpatched = this.#isUnpatched(load);
        // The project's Node may be newer than ours, so only what Node is known to hide counts as missing.
        const isHidden = (name: string): boolean => load.specifier.endsWith('process') && !names?.includes(name);
        return { ...OPAQUE, hasName: (name) => isUnpatched(name) && !isHidden(name) };
      }
      case 'source': {
        const loaded = sources.sourceOf(load);
        return loaded ? this.#ownSource(load, loaded) : NATIVE;
      }
      case 'json': {
        if (source.emit === 'bundled' || load.timing === 'never') return OPAQUE;
        if (this.#setting.isCompiledByJest(source))
          return {
            ...OPAQUE,
            refusal: refusal(
              'not-importable',
              load,
              'Jest compiles this file to CommonJS, which has no import attributes',
            ),
          };
        if (!hasTypeScript(source.owner, '5.3'))
          return {
            ...OPAQUE,
            refusal: refusal('not-importable', load, 'TypeScript before 5.3 cannot import JSON into an ES module'),
          };
        return nodeTarget.jsonImports
          ? OPAQUE
          : { ...OPAQUE, refusal: refusal('not-importable', load, `Node ${nodeTarget.version} cannot import JSON`) };
      }
      case 'javascript':
        return this.#ownJavaScript(load, target.path);
      case 'package':
        return this.#installed(load, target.path);
      case 'other':
        return {
          ...OPAQUE,
          refusal: refusal('not-importable', load, `Node cannot import a ${path.extname(target.path)} file`),
        };
      case 'types':
        return NATIVE;
      default:
        // With nothing to inspect, imports stay as they are written.
        return {
          ...OPAQUE,
          whole: isRelative(load.specifier) ? 'namespace' : 'default',
          hasName: () => true,
          unwrapsDefault: isRelative(load.specifier),
        };
    }
  }

  #ownSource(load: Load, loaded: Source): Access {
    const isAssigned = loaded.wholeExport !== undefined && !loaded.hasModuleExports;
    const isNamed = loaded.hasModuleExports || loaded.loads.some(({ form }) => form === 'import');
    if (loaded.emit === 'commonjs' && !this.#setting.converts(loaded)) {
      const isPlain = isAssigned || !isNamed;
      return { ...OPAQUE, hasName: (name) => !isPlain && name !== 'default', unwrapsDefault: !isPlain };
    }
    if (!loaded.wholeExport) return NATIVE;
    if (!isAssigned) return { ...NATIVE, whole: load.form === 'import' ? 'namespace' : 'default' };
    const names = namesBesideDefault(this.#setting, loaded);
    return { ...OPAQUE, hasName: (name) => names.includes(name), hidesTypes: true };
  }

  #ownJavaScript(load: Load, file: string): Access {
    const before = this.#namesIn(file);
    if (before.isModule) return NATIVE;
    const { javaScript } = this.#setting;
    const finalPath = javaScript.finalPathOf(file);
    const syntax = readModuleSyntax(finalPath, javaScript.text(finalPath) ?? '');
    const names = 'program' in syntax ? exportedNamesOf(syntax) : [];
    if (names.length === 0) return this.#commonJs(load, file);
    const hasDefault = names.includes('default');
    const isUnpatched = this.#isUnpatched(load);
    return {
      whole: hasDefault ? 'default' : 'namespace',
      hasName: (name) => names.includes(name) && isUnpatched(name),
      unwrapsDefault: before.names.has('__esModule'),
    };
  }

  /** Bundles set the mark in ways that no lexer sees, and then the types tell. */
  #isCompiledModule(load: Load, file: string): boolean {
    const { names, sources } = this.#namesIn(file);
    const shape = this.#setting.sources.types.declaredShapeOf(load);
    // `module.exports = exports.default` comes after the mark, and drops it.
    const isReplaced = /^module\.exports\s*=\s*(?!__toCommonJS|require\()/m.test(readText(file));
    if (shape === 'assigned' || (isReplaced && shape !== 'default')) return false;
    if (isReplaced && /^module\.exports\s*=\s*exports\W+default/m.test(readText(file)))
      return /module\.exports\.default\s*=/.test(readText(file));
    return (
      names.has('__esModule') ||
      (shape === 'default' &&
        (names.has('default') || [file, ...sources].some((each) => readText(each).includes('__esModule'))))
    );
  }

  #commonJs(load: Load, file: string, imported = file): Access {
    const { names } = this.#namesIn(imported);
    const isUnpatched = this.#isUnpatched(load);
    const unwrapsDefault = this.#isCompiledModule(load, file);
    if (load.source.emit === 'bundled') return unwrapsDefault ? NATIVE : { ...OPAQUE, hasName: isUnpatched };
    const access: Access = {
      whole: 'default',
      hasName: (name) => names.has(name) && isUnpatched(name),
      unwrapsDefault,
    };
    if (!unwrapsDefault)
      access.isMistyped =
        this.#setting.sources.types.declaredShapeOf(load) === 'default' &&
        load.target.kind === 'package' &&
        this.#setting.sources.types.formatOfTypes(load, load.specifier) === 'commonjs';
    if (/^(?!\s*(?:\/\/|\/?\*)).*(?<![\w.$])module\.parent\b/m.test(readText(file))) {
      access.refusal = refusal('needs-require', load, 'it looks at `module.parent`, which `import` does not set');
    }
    return access;
  }

  /** Whether a CommonJS package that the project uses has this one as a peer, and so shares its `require` build. */
  readonly #isPeerOfCommonJs = memoize((name: string): boolean => {
    const { sources, project } = this.#setting;
    const loads = [...sources.byPath.values()].flatMap((source) => source.loads);
    return [...new Map(loads.map((load) => [load.specifier, load])).values()].some(
      ({ target, source, specifier, timing }) => {
        if (target.kind !== 'package' || timing === 'never') return false;
        if (!dependsOn({ peerDependencies: packageAround(target.path)?.manifest.peerDependencies }, name)) return false;
        const imported = project.resolver.resolve(source.path, specifier, 'import');
        return imported.kind !== 'file' || !this.#namesIn(imported.path).isModule;
      },
    );
  });

  #installed(load: Load, file: string): Access {
    const { project, sources } = this.#setting;
    const required = this.#namesIn(file);
    if (required.isModule)
      return required.names.has('module.exports') ? { ...OPAQUE, hasName: (name) => required.names.has(name) } : NATIVE;
    const { manifest = {} } = packageAround(file) ?? {};
    if (load.source.emit === 'bundled' && manifest.module !== undefined) {
      return { ...NATIVE, refusal: refusal('dual-package', load, 'a bundler may take another build of it') };
    }
    if (manifest.exports == null) return this.#commonJs(load, file);
    const resolution = project.resolver.resolve(load.source.path, load.specifier, 'import');
    if (resolution.kind !== 'file')
      return {
        ...this.#commonJs(load, file),
        refusal: refusal('dual-package', load, 'its package offers it only to `require`'),
      };
    const imported = this.#namesIn(resolution.path);
    if (!imported.isModule) return this.#commonJs(load, file, resolution.path);

    const unwrapsDefault = this.#isCompiledModule(load, file);
    const hasDefault = imported.names.has('default');
    const access: Access = {
      whole: hasDefault && !unwrapsDefault ? 'default' : 'namespace',
      hasName: (name) => imported.names.has(name) && (name !== 'default' || unwrapsDefault),
      unwrapsDefault,
      isMistyped:
        hasDefault &&
        sources.types.declaredShapeOf(load) === 'default' &&
        sources.types.formatOfTypes(load, load.specifier) === 'commonjs',
    };
    const wrapsCommonJs = [...imported.sources].some(
      (each) => packageAround(each)?.folder === packageAround(file)?.folder && !this.#namesIn(each).isModule,
    );
    if (!wrapsCommonJs && this.#isPeerOfCommonJs(splitPackageSpecifier(load.specifier)?.name ?? '')) {
      access.refusal = refusal(
        'dual-package',
        load,
        '`import` would load a second copy, beside the one that another package requires',
      );
    }
    return access;
  }
}
