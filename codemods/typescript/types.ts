// The questions that only the checker can answer.

import { ts } from 'ts-morph';

import type { Node } from '../../src/core/syntax/nodes.js';
import type { Load, Module } from '../read/module.js';

import { compilerNodeAt, meaningOf } from './compiler.js';
import { NODE_OPTIONS } from './configs.js';
import type { Workspace } from './workspace.js';

export class Types {
  readonly #workspace: Workspace;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  #programOf(module: Module): ts.Program {
    const group = this.#workspace.groupOf(module.path);
    if (!group) throw new Error(`No tsconfig covers ${module.path}.`);
    return this.#workspace.program(group);
  }

  #checker(module: Module): ts.TypeChecker {
    return this.#programOf(module).getTypeChecker();
  }

  #symbolAt(module: Module, node: Node): ts.Symbol | undefined {
    const file = this.#programOf(module).getSourceFile(module.path);
    return file && this.#checker(module).getSymbolAtLocation(compilerNodeAt(file, node.range[0]));
  }

  /** The declaration that a name leads to, through any number of modules. Undefined if there is none to be found. */
  meaningAt(module: Module, name: Node): ts.Symbol | undefined {
    const symbol = this.#symbolAt(module, name);
    const meaning = symbol && meaningOf(this.#checker(module), symbol);
    return meaning?.declarations?.length ? meaning : undefined;
  }

  /** Whether a name is nothing at run time. */
  isType(module: Module, name: Node): boolean {
    const meaning = this.meaningAt(module, name);
    return meaning !== undefined && !(meaning.flags & ts.SymbolFlags.Value);
  }

  /** Whether a name has a meaning that a constant would not carry, as a class has. */
  isTypeToo(module: Module, name: Node): boolean {
    return Boolean((this.meaningAt(module, name)?.flags ?? 0) & (ts.SymbolFlags.Type | ts.SymbolFlags.Namespace));
  }

  /** A generic type's parameters, as they are declared and as they are passed on. */
  typeParametersAt(module: Module, name: Node): [declared: string, passed: string] {
    const [declaration] =
      this.meaningAt(module, name)?.declarations?.filter(
        (each) => 'typeParameters' in each && !ts.isFunctionLike(each),
      ) ?? [];
    const parameters = (declaration as ts.ClassDeclaration | undefined)?.typeParameters ?? [];
    if (parameters.length === 0) return ['', ''];
    const { text } = declaration?.getSourceFile() ?? { text: '' };
    return [
      `<${parameters.map(({ pos, end }) => text.slice(pos, end).trim()).join(', ')}>`,
      `<${parameters.map((each) => each.name.text).join(', ')}>`,
    ];
  }

  /** A `const enum` is inlined, and needs no export behind it. */
  isInlined(module: Module, name: Node): boolean {
    return (
      Boolean((this.meaningAt(module, name)?.flags ?? 0) & ts.SymbolFlags.ConstEnum) &&
      !this.#workspace.configOf(module).options.isolatedModules
    );
  }

  #exportsOf({ module, argument }: Load): Map<string, ts.Symbol> {
    const symbol = this.#symbolAt(module, argument);
    const checker = this.#checker(module);
    return new Map(
      (symbol ? checker.getExportsOfModule(symbol) : []).map((each) => [each.name, meaningOf(checker, each)]),
    );
  }

  valueExportsOf(load: Load): string[] {
    return [...this.#exportsOf(load)].flatMap(([name, { flags }]) =>
      flags & ts.SymbolFlags.Value && !(flags & ts.SymbolFlags.ConstEnum) ? [name] : [],
    );
  }

  exportsType(load: Load, name: string): boolean {
    return Boolean((this.#exportsOf(load).get(name)?.flags ?? 0) & ts.SymbolFlags.Type);
  }

  /** How the module's types describe it: with `export default`, with `export =`, or with neither. */
  declaredShapeOf({ module, argument }: Load): 'default' | 'assigned' | undefined {
    const exported = this.#symbolAt(module, argument)?.exports;
    if (exported?.has(ts.InternalSymbolName.ExportEquals)) return 'assigned';
    return exported?.has(ts.InternalSymbolName.Default) ? 'default' : undefined;
  }

  /** Whether its types come from a `declare module`, which means the same in either format. */
  isAmbient({ module, argument }: Load): boolean {
    return this.#symbolAt(module, argument)?.declarations?.every(ts.isModuleDeclaration) ?? false;
  }

  /** The other names under which a module exports its default. */
  aliasesOfDefault(load: Load): string[] {
    const exported = this.#exportsOf(load);
    return [...exported].flatMap(([name, meaning]) =>
      name !== 'default' && meaning === exported.get('default') ? [name] : [],
    );
  }

  /** The format of the types that an ES module will find for this specifier. Undefined if it finds none. */
  formatOfTypes({ module }: Load, specifier: string): 'module' | 'commonjs' | undefined {
    const { compiler } = this.#workspace;
    const found = compiler.resolve(specifier, module.path, NODE_OPTIONS, ts.ModuleKind.ESNext)?.resolvedFileName;
    if (found === undefined || !/\.[cm]?tsx?$/.test(found)) return undefined;
    return compiler.isModule(found) ? 'module' : 'commonjs';
  }

  /** Whether an import would have types, where a `require` needs none. */
  isTyped(load: Load, specifier: string): boolean {
    const checker = this.#checker(load.module);
    return (
      this.formatOfTypes(load, specifier) !== undefined ||
      checker.getAmbientModules().some(({ name }) => name === `"${load.specifier}"`)
    );
  }
}
