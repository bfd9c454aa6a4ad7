// The questions that only the checker can answer.

import { ts } from 'ts-morph';

import type { Node } from '../../../src/core/syntax/nodes.js';
import { compilerNodeAt, meaningOf } from '../compiler.js';
import { NODE_OPTIONS } from '../configs.js';
import type { Load, Source } from '../source.js';
import type { Workspace } from '../workspace.js';

export class Types {
  readonly #workspace: Workspace;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  #checker({ group }: Source): ts.TypeChecker {
    return this.#workspace.program(group).getTypeChecker();
  }

  #symbolAt(source: Source, node: Node): ts.Symbol | undefined {
    const file = this.#workspace.program(source.group).getSourceFile(source.path);
    return file && this.#checker(source).getSymbolAtLocation(compilerNodeAt(file, node.range[0]));
  }

  /** The declaration that a name leads to, through any number of modules. Undefined if there is none to be found. */
  meaningAt(source: Source, name: Node): ts.Symbol | undefined {
    const symbol = this.#symbolAt(source, name);
    const meaning = symbol && meaningOf(this.#checker(source), symbol);
    return meaning?.declarations?.length ? meaning : undefined;
  }

  /** Whether a name is nothing at run time. */
  isType(source: Source, name: Node): boolean {
    const meaning = this.meaningAt(source, name);
    return meaning !== undefined && !(meaning.flags & ts.SymbolFlags.Value);
  }

  /** Whether a name has a meaning that a constant would not carry, as a class has. */
  isTypeToo(source: Source, name: Node): boolean {
    return Boolean((this.meaningAt(source, name)?.flags ?? 0) & (ts.SymbolFlags.Type | ts.SymbolFlags.Namespace));
  }

  /** A generic type's parameters, as they are declared and as they are passed on. */
  typeParametersAt(source: Source, name: Node): [declared: string, passed: string] {
    const [declaration] =
      this.meaningAt(source, name)?.declarations?.filter(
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
  isInlined(source: Source, name: Node): boolean {
    return (
      Boolean((this.meaningAt(source, name)?.flags ?? 0) & ts.SymbolFlags.ConstEnum) &&
      !source.group.config.options.isolatedModules
    );
  }

  #exportsOf({ source, argument }: Load): Map<string, ts.Symbol> {
    const module = this.#symbolAt(source, argument);
    const checker = this.#checker(source);
    return new Map(
      (module ? checker.getExportsOfModule(module) : []).map((each) => [each.name, meaningOf(checker, each)]),
    );
  }

  /** Whether a source's export is a `let` or a `var`, there or in the module that it comes from. */
  exportsVariable(source: Source, name: string): boolean {
    const checker = this.#checker(source);
    const file = this.#workspace.program(source.group).getSourceFile(source.path);
    const module = file && checker.getSymbolAtLocation(file);
    const exported = module && checker.tryGetMemberInModuleExports(name, module);
    const { flags = 0, valueDeclaration } = exported ? meaningOf(checker, exported) : {};
    if (!valueDeclaration || !(flags & ts.SymbolFlags.Variable)) return false;
    return !(ts.getCombinedNodeFlags(valueDeclaration) & ts.NodeFlags.Const);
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
  declaredShapeOf({ source, argument }: Load): 'default' | 'assigned' | undefined {
    const exported = this.#symbolAt(source, argument)?.exports;
    if (exported?.has(ts.InternalSymbolName.ExportEquals)) return 'assigned';
    return exported?.has(ts.InternalSymbolName.Default) ? 'default' : undefined;
  }

  /** The other names under which a module exports its default. */
  twinsOfDefault(load: Load): string[] {
    const exported = this.#exportsOf(load);
    return [...exported].flatMap(([name, meaning]) =>
      name !== 'default' && meaning === exported.get('default') ? [name] : [],
    );
  }

  /** The format of the types that an ES module will find for this specifier. Undefined if it finds none. */
  formatOfTypes({ source }: Load, specifier: string): 'module' | 'commonjs' | undefined {
    const { compiler } = this.#workspace;
    const found = compiler.resolve(specifier, source.path, NODE_OPTIONS, ts.ModuleKind.ESNext)?.resolvedFileName;
    if (found === undefined || !/\.[cm]?tsx?$/.test(found)) return undefined;
    return compiler.isModule(found) ? 'module' : 'commonjs';
  }

  /** Whether an import would have types, where a `require` needs none. */
  isTyped(load: Load, specifier: string): boolean {
    const checker = this.#checker(load.source);
    return (
      this.formatOfTypes(load, specifier) !== undefined ||
      checker.getAmbientModules().some(({ name }) => name === `"${load.specifier}"`)
    );
  }
}
