import path from 'node:path';

import { type NapiResolveOptions, ResolverFactory } from 'oxc-resolver';

/** Whose rules to follow: Node's two loaders exactly, or what a compiler or bundler would accept. */
export type ResolutionMode = 'require' | 'import' | 'source';

export type Resolution = { kind: 'builtin' } | { kind: 'file'; path: string } | { kind: 'missing' };

const MODES: Record<ResolutionMode, NapiResolveOptions> = {
  require: { conditionNames: ['node', 'module-sync', 'require'], extensions: ['.js', '.json', '.node'] },
  import: { conditionNames: ['node', 'module-sync', 'import'], extensions: ['.js', '.json', '.node'], fullySpecified: true },
  source: {
    tsconfig: 'auto',
    conditionNames: ['node', 'import', 'require'],
    extensions: ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.json'],
    extensionAlias: {
      '.js': ['.js', '.ts', '.tsx'],
      '.jsx': ['.jsx', '.tsx'],
      '.mjs': ['.mjs', '.mts'],
      '.cjs': ['.cjs', '.cts'],
    },
  },
};

/** Finds the real file behind a specifier. It remembers what it saw on disk. */
export class Resolver {
  readonly #factories = new Map<ResolutionMode, ResolverFactory>();

  resolve(importer: string, specifier: string, mode: ResolutionMode): Resolution {
    const factory = this.#factory(mode);
    // For require, a `#` inside a path is part of the name. A NUL before it tells the library so.
    const request = mode === 'require' ? specifier.replaceAll(/(?!^)#/g, '\0#') : specifier;
    const result =
      mode === 'source' ? factory.resolveFileSync(importer, request) : factory.sync(path.dirname(importer), request);
    if (result.builtin) return { kind: 'builtin' };
    return result.path === undefined ? { kind: 'missing' } : { kind: 'file', path: result.path };
  }

  #factory(mode: ResolutionMode): ResolverFactory {
    let factory = this.#factories.get(mode);
    if (!factory) {
      factory = new ResolverFactory({ builtinModules: true, nodePath: false, ...MODES[mode] });
      this.#factories.set(mode, factory);
    }
    return factory;
  }
}
