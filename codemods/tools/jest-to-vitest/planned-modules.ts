// The modules as the migration leaves them. A mock has to fit the imports that are there in the end.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../../src/core/collections.js';
import { isCode, isTypeScript } from '../../../src/core/project/file-kinds.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { readModuleSyntax } from '../../../src/core/syntax/module-syntax.js';
import { dottedName, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { keyOf } from '../../decide/interop.js';
import { type Aliases, readAliases } from '../../project/aliases.js';
import { findLoadSyntax } from '../../read/loads.js';
import type { LoadSyntax, Target } from '../../read/module.js';
import { resolveTarget } from '../../read/targets.js';
import type { RewriteContext } from '../../rewrite/context.js';
import { type MockCall, readMockCalls } from '../jest/mock-calls.js';

import { Obstacle } from './obstacle.js';

export interface Resolved {
  specifier: string;
  target: Target;
  /** The same for each way to name one module. */
  key: string;
  /** Set for code of the project. */
  own: string | undefined;
}

export type PlannedLoad = LoadSyntax & Resolved & { file: string };

/** Files go by the paths that they have on disk. */
export class PlannedModules {
  readonly #context: RewriteContext;
  readonly #aliases: Aliases;
  readonly #oldPaths: Map<string, string>;

  constructor(context: RewriteContext) {
    this.#context = context;
    this.#aliases = readAliases(context.analysis.project);
    this.#oldPaths = new Map([...context.decisions.paths.renames].map(([module, newPath]) => [newPath, module.path]));
  }

  /** The file as it reads now. */
  parse(file: string): Syntax {
    const { files } = this.#context;
    const finalPath = files.finalPathOf(file);
    const syntax = readModuleSyntax(finalPath, files.text(finalPath) ?? '');
    if ('program' in syntax) return syntax;
    throw new Obstacle(file, `This file does not parse: ${syntax.message}`, files.offsetBefore(file, syntax.offset));
  }

  /** The file as it read before any call of Jest was rewritten. */
  readonly syntaxOf = memoize((file: string): Syntax => this.parse(file));

  resolve(file: string, specifier: string): Resolved {
    const { project } = this.#context.analysis;
    const renamed = isRelative(specifier) && this.#oldPaths.get(path.resolve(path.dirname(file), specifier));
    const target = resolveTarget({ project, aliases: this.#aliases }, file, renamed || specifier, 'require');
    const isOwn = (target.kind === 'module' || target.kind === 'other') && isCode(target.path);
    const own = isOwn && !target.path.includes('node_modules') ? target.path : undefined;
    return { specifier, target, key: keyOf(target, specifier), own };
  }

  readonly loadsOf = memoize((file: string): PlannedLoad[] => {
    const syntax = this.syntaxOf(file);
    const requires = syntax
      .all(T.CallExpression)
      .filter(({ callee }) => dottedName(callee) === 'require')
      .map((node) => ({ form: 'require' as const, node, argument: node.arguments[0] }));
    return [...findLoadSyntax(syntax).filter(({ form }) => form !== 'require' && form !== 'type'), ...requires].flatMap(
      (load) => {
        const specifier = staticString(load.argument);
        const isErased = load.form === 'import' && load.node.importKind === 'type';
        return specifier === undefined || isErased ? [] : { ...load, ...this.resolve(file, specifier), file };
      },
    );
  });

  readonly mockCallsOf = memoize((file: string): (Omit<MockCall, 'specifier'> & Resolved)[] =>
    readMockCalls(this.syntaxOf(file)).map((call) => ({ ...call, ...this.resolve(file, call.specifier ?? '') })),
  );

  /** The roots, and all the code of the project that they load, less what is behind the modules in `replaced`. */
  loadedFrom(roots: string[], replaced = new Set<string>()): string[] {
    return [
      ...reachable(roots, (file) =>
        [...this.loadsOf(file), ...this.mockCallsOf(file).filter(({ specifier }) => specifier !== '')].flatMap(
          ({ own }) => (own === undefined || replaced.has(own) ? [] : own),
        ),
      ),
    ];
  }

  isModule(file: string): boolean {
    const { analysis, decisions } = this.#context;
    const module = analysis.modules.get(file);
    if (module && decisions.conversions.has(module)) return true;
    const { program, bindings } = this.syntaxOf(file);
    if (program.body.some(({ type }) => /^(?:Import|Export)/.test(type))) return true;
    const isPlain = !['require', 'module', 'exports'].some((name) => bindings.free.has(name));
    return isPlain && (isTypeScript(file) || this.hasModuleType(analysis.project.scopeOf(file).folder));
  }

  hasModuleType(folder: string): boolean {
    return /"type"\s*:\s*"module"/.test(this.#context.files.text(path.join(folder, 'package.json')) ?? '');
  }

  /** Whether what `require` gave for a module is the default export of its import. */
  isDefault({ target, own }: Resolved): boolean {
    const { analysis, decisions } = this.#context;
    const module = own === undefined ? undefined : analysis.modules.get(own);
    const shape = module && decisions.conversions.get(module)?.shape;
    if (own !== undefined) return shape ? shape.kind === 'value' : !this.isModule(own);
    if (target.kind !== 'package') return target.kind === 'json';
    const imported = analysis.project.resolver.resolve(target.path, this.#nameOf(target), 'import');
    const { names, isModule } = analysis.namesIn(imported.kind === 'file' ? imported.path : target.path);
    return !isModule && !names.has('__esModule');
  }

  #nameOf({ name, path: file }: Target & { kind: 'package' }): string {
    const main = this.#context.analysis.project.resolver.resolve(file, name, 'require');
    return main.kind === 'file' && main.path === file ? name : file;
  }

  /** For a place in the file as it reads now. */
  offsetOnDisk(file: string, node: Node | undefined): number {
    return node ? this.#context.files.offsetBefore(file, node.range[0]) : 0;
  }
}
