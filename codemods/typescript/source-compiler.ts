// What the read phase asks of the compiler: which files it compiles, what their specifiers lead to, and what it erases.

import { isBuiltin } from 'node:module';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { ts } from 'ts-morph';

import { groupBy } from '../../src/core/collections.js';
import { isBareImport } from '../../src/core/graph/module-requests.js';
import { describedFile, isDeclarationFile, isInstalled, isTypeScript } from '../../src/core/project/file-kinds.js';
import { isWithin } from '../../src/core/project/paths.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import { isInDecoratorMetadata } from '../../src/core/typescript/decorator-metadata.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import { entryPathsOf } from '../project/entry-points.js';
import type { Emit, ImportBinding, LoadSyntax, Module, Target } from '../read/module.js';
import type { SourceCompiler } from '../read/read-module.js';
import { classify } from '../read/targets.js';
import { bindingsOf, referencesTo } from '../read/usage.js';

import { compiledName, type Config, emittedBy } from './configs.js';
import type { Types } from './types.js';
import type { Workspace } from './workspace.js';

/** Whether the compiler writes this type's name into a decorated member's metadata. */
export function isMetadata({ options }: Config, reference: Node): boolean {
  const { emitDecoratorMetadata, strictNullChecks, strict = true } = options;
  let holder = reference.parent;
  while (holder?.type === T.TSQualifiedName) holder = holder.parent;
  return (
    emitDecoratorMetadata === true &&
    holder?.type === T.TSTypeReference &&
    isInDecoratorMetadata(holder, strictNullChecks ?? strict)
  );
}

/** `isValue` tells whether the compiled code mentions the variable. */
export type CompiledBinding = ImportBinding & { isValue: boolean };

export function compiledBindingsOf(
  config: Config,
  { syntax, path: file }: Module,
  load: LoadSyntax,
): CompiledBinding[] {
  const { verbatimModuleSyntax, jsxFactory = 'React' } = config.options;
  return bindingsOf(load, syntax.bindings).map((binding) => {
    const { node, variable } = binding;
    const isType = [load.node, node].some((each) => 'importKind' in each && each.importKind === 'type');
    const isFactory = file.endsWith('x') && variable.name === jsxFactory.split('.')[0] && /<\/|\/>/.test(syntax.text);
    const isUsed = referencesTo(variable).some((reference) => !isErased(reference) || isMetadata(config, reference));
    const isKept = verbatimModuleSyntax === true || load.node.parent.type === T.ExportNamedDeclaration;
    return { ...binding, isValue: !isType && (isUsed || isFactory || isKept) };
  });
}

export class WorkspaceCompiler implements SourceCompiler {
  readonly sources: string[];
  readonly #workspace: Workspace;
  readonly #types: Types;
  /** With `allowJs`, JavaScript has outputs too. */
  readonly #sourcesByOutput: Map<string, string>;
  readonly #outputs: Map<string, [output: string, source: string][]>;

  constructor(workspace: Workspace, types: Types) {
    this.#workspace = workspace;
    this.#types = types;
    this.sources = [...workspace.filesByPackage.values()].flat();
    const emitted = workspace.configs.flatMap(emittedBy);
    this.#sourcesByOutput = new Map(
      emitted.filter(([output, source]) => output !== source && !source.endsWith('.json')),
    );
    this.#outputs = groupBy(this.#sourcesByOutput, ([, source]) => source);
  }

  readonly emitOf = (file: string): Emit | undefined => this.#workspace.emitOf(file);

  readonly outputsOf = (file: string): string[] => (this.#outputs.get(file) ?? []).map(([output]) => output);

  readonly isBuilt = (file: string): boolean => this.#workspace.isBuilt(file);

  #classify(found: string, specifier: string): Target {
    const { project, files } = this.#workspace;
    const described = describedFile(found);
    const file = this.#sourcesByOutput.get(described) ?? (files.exists(described) ? described : found);
    if (!isTypeScript(file)) return classify(project, file, specifier);
    const isOwn = isWithin(project.root, file) && !isInstalled(file.slice(project.root.length));
    return { kind: isOwn && !isDeclarationFile(file) ? 'module' : 'types', path: file };
  }

  /** What the specifier led to when the compiled file required it. */
  readonly resolve = (importer: string, specifier: string): Target => {
    if (isBuiltin(specifier)) return { kind: 'builtin', name: specifier.replace(/^node:/, '') };
    const workspace = this.#workspace;
    const required = workspace.project.resolver.resolve(importer, specifier, 'require');
    const atRunTime = required.kind === 'file' ? this.#classify(required.path, specifier) : undefined;
    if (atRunTime && !isRelative(specifier) && required.kind === 'file' && isInstalled(required.path)) return atRunTime;
    const options = (workspace.groupOf(importer)?.config ?? workspace.configs[0])?.options ?? {};
    const compiled = workspace.compiler.resolve(specifier, importer, options, ts.ModuleKind.CommonJS)?.resolvedFileName;
    const found =
      compiled === undefined || isInstalled(compiled)
        ? workspace.layout.resolveToSource(importer, specifier)
        : path.resolve(compiled);
    const target = found === undefined ? undefined : this.#classify(found, specifier);
    if (target?.kind === 'types' && !isRelative(specifier) && isInstalled(target.path)) return { kind: 'missing' };
    return (target?.kind === 'types' ? atRunTime : undefined) ?? target ?? atRunTime ?? { kind: 'missing' };
  };

  /** The output that a specifier will find once the project is built. */
  #unbuiltOutput(importer: string, specifier: string): string | undefined {
    const { packages } = this.#workspace.project;
    const { name, subpath = '' } = splitPackageSpecifier(specifier) ?? {};
    const named = [...packages.values()].find(({ manifest }) => name !== undefined && manifest.name === name);
    const place = isRelative(specifier)
      ? path.resolve(importer, '..', specifier)
      : named && path.resolve(named.folder, `.${subpath}`);
    if (place === undefined) return undefined;
    const owner = packages.get(place);
    const mapped = named?.manifest.exports == null ? undefined : this.resolve(importer, specifier);
    return [
      ...(owner ? entryPathsOf(owner) : [place, `${place}.js`, path.join(place, 'index.js')]),
      ...(mapped?.kind === 'module' ? this.outputsOf(mapped.path) : []),
    ].find((file) => this.#sourcesByOutput.has(file));
  }

  readonly targetFromJavaScript = (
    importer: string,
    specifier: string,
    found: string | undefined,
  ): Target | undefined => {
    const config = found === undefined ? undefined : this.#workspace.groupOf(found)?.config;
    if (found !== undefined && config && !isDeclarationFile(found)) {
      // JavaScript that is compiled along with the source lies beside its output, as it does beside the source now.
      return /\.[cm]?tsx?$/.test(specifier)
        ? { kind: 'module', path: found }
        : { kind: 'module', path: found, output: compiledName(found, config) };
    }
    const output = found ?? this.#unbuiltOutput(importer, specifier);
    const source = output === undefined ? undefined : this.#sourcesByOutput.get(output);
    if (source !== undefined) return { kind: 'module', path: source, output };
    // The next build will not make it again.
    return found !== undefined && this.isBuilt(found) ? { kind: 'missing' } : undefined;
  };

  readonly isErased = (module: Module, load: LoadSyntax): boolean => {
    const { node } = load;
    if (isDeclarationFile(module.path) || ('exportKind' in node && node.exportKind === 'type')) return true;
    if (node.type === T.ImportExpression || node.type === T.ExportAllDeclaration) return false;
    if (node.type === T.ImportDeclaration && isBareImport(node, module.syntax.text)) return false;
    const names =
      node.type === T.ExportNamedDeclaration
        ? node.specifiers.map(({ exported }) => exported)
        : compiledBindingsOf(this.#workspace.configOf(module), module, load).flatMap(({ isValue, variable }) =>
            isValue ? variable.identifiers : [],
          );
    if (names.length === 0) return load.form !== 'export-from';
    // `export { Options } from './options'` loads nothing.
    const isNothing = (name: Node): boolean => this.#types.isType(module, name) || this.#types.isInlined(module, name);
    return module.emit === 'commonjs' && load.form !== 'import-equals' && names.every(isNothing);
  };
}
