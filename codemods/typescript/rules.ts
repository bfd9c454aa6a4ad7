// What the compiler allows when imports and exports are decided.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { ts } from 'ts-morph';

import { memoize } from '../../src/core/collections.js';
import { isTypeScript } from '../../src/core/project/file-kinds.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { isDiscarded } from '../../src/core/syntax/nodes.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import type { Analysis } from '../analyze/analyze.js';
import type { CompilerRules } from '../decide/compiler-rules.js';
import type { ExportShape } from '../decide/export-shape.js';
import { type ImportInterop, type Interops, refusal } from '../decide/interop.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { hasTypeScript } from '../project/typescript-files.js';
import { wholeExportOf } from '../read/export-forms.js';
import { hasExports, hasExportStatements, type Load, type Module } from '../read/module.js';
import { referencesTo, usageOfLoad } from '../read/usage.js';

import { rootDirOf } from './configs.js';
import { defaultImporterOf, defaultImportOf } from './default-import.js';
import { type CompiledInterop, CompiledInterops, IS_OWN_DEFAULT, staysCompiled } from './interop.js';
import { isLiveExport } from './live-exports.js';
import { whatRejectsRequire } from './requiring-modules.js';
import { compilesDynamicImport, suffixForComputedImport } from './rewrite/dynamic-imports.js';
import { type CompiledBinding, compiledBindingsOf } from './source-compiler.js';
import { newSpecifier } from './specifiers.js';
import type { Types } from './types.js';
import { needsTypeScript } from './upgrade.js';
import type { Workspace } from './workspace.js';

export class TypeScriptRules implements CompilerRules {
  readonly analysis: Analysis;
  readonly workspace: Workspace;
  readonly types: Types;

  constructor(analysis: Analysis, workspace: Workspace, types: Types) {
    this.analysis = analysis;
    this.workspace = workspace;
    this.types = types;
  }

  readonly interopsOver = memoize(
    (shared: Interops) => new CompiledInterops(this.analysis, this.workspace, this.types, shared),
  );

  #bindingsOf(load: Load): CompiledBinding[] {
    return compiledBindingsOf(this.workspace.configOf(load.module), load.module, load);
  }

  /** The value that the import takes, and that the package's build for `import` lacks. */
  #missingExport(load: Load, interop: CompiledInterop): string | undefined {
    const isValue = ({ variable }: CompiledBinding): boolean =>
      !variable.identifiers.some(
        (name) => this.types.isType(load.module, name) || this.types.isInlined(load.module, name),
      );
    const lacks = ({ imported }: CompiledBinding): boolean =>
      imported !== undefined && !interop.hasName(imported) && (imported !== 'default' || interop.unwrapsDefault);
    return this.#bindingsOf(load).find((binding) => binding.isValue && lacks(binding) && isValue(binding))?.imported;
  }

  /** Whether the import gives the same where a default import is the `default` member, and where it is the whole. */
  #isPortable(load: Load, interop: CompiledInterop): boolean {
    const { whole, members } = usageOfLoad(load, load.module.syntax.bindings, true);
    const hasAlias = (): boolean => this.types.aliasesOfDefault(load).some(interop.hasName);
    return this.#bindingsOf(load).every(({ imported, isValue }) =>
      imported === 'default' && hasAlias()
        ? true
        : imported === undefined
          ? !whole && [...members].every(interop.hasName)
          : interop.hasName(imported) || (!isValue && imported !== 'default'),
    );
  }

  /** Whether Node, asked for another package of the workspace, gets a build that keeps its format. */
  #isBuiltAsCommonJs({ module, target, specifier }: Load): boolean {
    const { constraints, moduleOf } = this.analysis;
    const loaded = moduleOf(target);
    if (loaded?.emit !== 'commonjs' || loaded.package === module.package || isRelative(specifier)) return false;
    const hasImportEntry = JSON.stringify(loaded.package.manifest.exports ?? {}).includes('"import"');
    return (
      !hasImportEntry &&
      (constraints.has(loaded, 'outputsCommonJs') || loaded.outputs.some((file) => constraints.isBuilt(file)))
    );
  }

  /** An export that changes, and that the load takes by its name. */
  #liveNameIn(load: Load): string | undefined {
    const { node } = load;
    const names =
      node.type === T.ExportNamedDeclaration
        ? node.specifiers.map(({ local }) => moduleName(local))
        : node.type === T.ExportAllDeclaration && !node.exported
          ? this.types.valueExportsOf(load)
          : this.#bindingsOf(load).flatMap(({ imported, isValue }) => (isValue ? (imported ?? []) : []));
    return names.find((name) => isLiveExport(this.analysis, load, name));
  }

  readonly interopOf = (load: Load, shared: Interops): ImportInterop | Reason => {
    const { module, target, form } = load;
    const interop = this.interopsOver(shared).of(load);
    if (module.emit === 'bundled') return interop;
    const missing =
      form === 'import' &&
      target.kind === 'package' &&
      interop.whole === 'namespace' &&
      this.#missingExport(load, interop);
    if (missing) return refusal('dual-package', load, `the build that \`import\` finds has no export \`${missing}\``);
    const live = form === 'export-from' && interop.whole === 'default' ? this.#liveNameIn(load) : undefined;
    if (live !== undefined)
      return refusal('needs-require', load, `\`${live}\` changes later, and an import from CommonJS is a copy`);
    const takesDefault = this.#bindingsOf(load).some(({ imported, isValue }) => isValue && imported === 'default');
    if (takesDefault && this.#isBuiltAsCommonJs(load))
      return refusal(
        'needs-require',
        load,
        'its package goes on being built as CommonJS, whose default import is all of its exports',
      );
    const hasTwoDefaults =
      target.kind === 'package' &&
      interop.unwrapsDefault &&
      shared.separateBuildOf(load) !== undefined &&
      !IS_OWN_DEFAULT.test(readText(target.path));
    if (
      takesDefault &&
      hasTwoDefaults &&
      this.analysis.constraints.has(module, 'requiresPackages') &&
      !interop.isMistyped
    )
      return refusal('dual-package', load, 'in a CommonJS bundle, its default import would be all of its exports');
    const runtime = this.analysis.constraints.lacks(module, 'nodeInterop');
    const differs =
      runtime &&
      interop.whole === 'default' &&
      interop.unwrapsDefault &&
      target.kind !== 'builtin' &&
      form !== 'export-from';
    if (differs && !this.#isPortable(load, interop) && !staysCompiled(this.analysis, load))
      return refusal(
        'needs-require',
        load,
        `no import gives the same value in Node and in the CommonJS that ${runtime.name} compiles`,
      );
    return interop.refusal ?? interop;
  };

  readonly whyRequired = (load: Load): Reason | undefined => {
    const { module, target, specifier, node } = load;
    const group = this.workspace.groupOf(module.path);
    const config = this.workspace.configOf(module);
    const { noImplicitAny, strict = true, allowJs, composite, noEmit } = config.options;
    if (!('path' in target))
      return target.kind === 'missing'
        ? refusal('unresolved-require', load, 'it is not there to be inspected')
        : undefined;
    const importsTypes = module.loads.some((other) => other.timing === 'erased' && other.specifier === specifier);
    if (load.timing === 'lazy' && target.kind === 'package' && importsTypes)
      return refusal('lazy-require', load, 'the file imports only its types, so that it loads late');
    const joinsProgram = target.kind === 'json' || (target.kind === 'module' && (isTypeScript(target.path) || allowJs));
    const isNew =
      joinsProgram && isRelative(specifier) && !noEmit && !group?.isLeftOut && !config.fileNames.includes(target.path);
    if (isNew && (composite || !isWithin(rootDirOf(config), target.path)))
      return refusal('not-importable', load, 'an import would make it part of the compilation, and move the output');
    const needsTypes = (noImplicitAny ?? strict) && !joinsProgram && !isDiscarded(node);
    const isTyped =
      !needsTypes ||
      this.types.isTyped(
        load,
        newSpecifier(this.analysis, this.workspace, load, (file) => file),
      );
    return isTyped
      ? undefined
      : refusal('untyped-require', load, 'it has no types, so the compiler would reject an import');
  };

  readonly whyDynamicImportIsRequired = (load: Load, shared: Interops): Reason | undefined => {
    const { constraints, project } = this.analysis;
    const { module, target, node, usage } = load;
    if (!compilesDynamicImport(this.workspace, module) || constraints.has(module, 'keepsModuleVariables'))
      return undefined;
    if (target.kind === 'computed') {
      if (suffixForComputedImport(project, load) !== undefined) return undefined;
      return reasonAt(
        'computed-require',
        node,
        'This `import()` found its file as `require` does, and the name is known only at run time.',
      );
    }
    const interop = this.interopsOver(shared).of(load);
    const runtime = constraints.lacks(module, 'nodeInterop');
    const needsUnwrapping =
      interop.whole === 'default' &&
      interop.unwrapsDefault &&
      (usage.whole || ![...usage.members].every(interop.hasName));
    if (!runtime || !needsUnwrapping || target.kind === 'builtin') return interop.refusal;
    return refusal(
      'needs-require',
      load,
      `no import gives the same value in Node and in the CommonJS that ${runtime.name} compiles`,
    );
  };

  /** `const { a } = await import()` declares no types and makes a copy, and a file with exports may well have a user. */
  readonly mayAwait = (load: Load): boolean => {
    const { module, form, timing } = load;
    const { target = ts.ScriptTarget.ESNext } = this.workspace.configOf(module).options;
    const hasTypeUses = this.#bindingsOf(load).some(({ variable }) => referencesTo(variable).some(isErased));
    if (this.#liveNameIn(load) !== undefined) return false;
    return (
      timing === 'lazy' ||
      (form !== 'export-from' && !hasTypeUses && !hasExportStatements(module) && target >= ts.ScriptTarget.ES2017)
    );
  };

  /** A package that is kept may have any runner and any Node. */
  readonly canRequire = (user: Module, loaded: Module): boolean => {
    const { constraints } = this.analysis;
    if (user.emit === 'bundled' || constraints.ignoresPackageType(user)) return true;
    const isLeftAlone =
      constraints.keptPackages.has(user.package) || (constraints.of(user).isOutOfScope && !user.path.endsWith('.cts'));
    return isLeftAlone ? loaded.emit !== 'commonjs' : whatRejectsRequire(this.workspace, user) === undefined;
  };

  readonly adjustShape = (module: Module, shape: ExportShape): ExportShape | Reason => {
    const importer = defaultImporterOf(this.analysis, module);
    if (importer && defaultImportOf(this.analysis, module) === 'replaced') {
      const message = `${this.analysis.project.nameOf(importer.path)} gets all of its exports from a default import, and would get only its default.`;
      return reasonAt('imported-as-commonjs', undefined, message);
    }
    const whole = wholeExportOf(module);
    if (!shape.hasModuleExportsAlias) return shape;
    // A program that `main` names had nothing to give.
    if (!hasExports(module) && this.analysis.usersOf(module).length === 0)
      return { kind: 'none', hasModuleExportsAlias: false };
    if (whole?.value.type === T.Identifier && this.types.isType(module, whole.value))
      return { ...shape, hasModuleExportsAlias: false };
    if (hasTypeScript(module.package, '5.6')) return shape;
    return reasonAt(
      'old-typescript',
      whole?.statement,
      `To give \`require()\` this value, an ES module ${needsTypeScript(this.analysis.project, module.package, '5.6')}`,
    );
  };
}
