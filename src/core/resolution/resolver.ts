import path from 'node:path';

import { type NapiResolveOptions, type ResolveResult, ResolverFactory, type TsconfigResult } from 'oxc-resolver';

import { isInstalled, isTypeScript } from '../project/file-kinds.js';
import { remember } from '../project/remember.js';

import { splitSuffix } from './url-suffix.js';

/**
 * Whose rules to follow: Node's two loaders exactly, or what a compiler or bundler would accept as a `source`.
 * `browser` picks the build of a package that a bundler would, and `types` the declarations that TypeScript would.
 */
export type ResolutionMode = 'require' | 'import' | 'source' | 'browser' | 'types';

export type Resolution = { kind: 'builtin' } | { kind: 'file'; path: string } | { kind: 'missing' };

export const SOURCE_CONDITIONS = ['node', 'import', 'require'];

const JAVASCRIPT = ['.js', '.jsx', '.mjs', '.cjs'];
const TYPESCRIPT = ['.ts', '.tsx', '.mts', '.cts'];
const OTHERS = ['.json', '.vue', '.svelte'];
const SOURCE: NapiResolveOptions = {
  tsconfig: 'auto',
  conditionNames: SOURCE_CONDITIONS,
  mainFields: ['main', 'module'],
};

const PROFILES = {
  require: { conditionNames: ['node', 'module-sync', 'require'], extensions: ['.js', '.json', '.node'] },
  import: {
    conditionNames: ['node', 'module-sync', 'import'],
    extensions: ['.js', '.json', '.node'],
    fullySpecified: true,
  },
  // Where a source and its output lie side by side, each language means its own.
  javascript: {
    ...SOURCE,
    extensions: [...JAVASCRIPT, ...TYPESCRIPT, ...OTHERS],
    extensionAlias: {
      '.js': ['.js', '.ts', '.tsx', '.jsx'],
      '.jsx': ['.jsx', '.tsx'],
      '.mjs': ['.mjs', '.mts'],
      '.cjs': ['.cjs', '.cts'],
    },
  },
  typescript: {
    ...SOURCE,
    extensions: ['.ts', '.tsx', ...JAVASCRIPT, '.mts', '.cts', ...OTHERS],
    extensionAlias: {
      '.js': ['.ts', '.tsx', '.js', '.jsx'],
      '.jsx': ['.tsx', '.jsx'],
      '.mjs': ['.mts', '.mjs'],
      '.cjs': ['.cts', '.cjs'],
    },
  },
  declarations: {
    ...SOURCE,
    extensions: ['.d.ts', '.d.mts', '.d.cts'],
    extensionAlias: { '.js': ['.d.ts'], '.mjs': ['.d.mts'], '.cjs': ['.d.cts'] },
  },
  browser: {
    conditionNames: ['browser', 'module', 'import'],
    mainFields: ['browser', 'module', 'main'],
    extensions: [...JAVASCRIPT, ...OTHERS],
  },
  types: { conditionNames: ['types', ...SOURCE_CONDITIONS] },
} satisfies Record<string, NapiResolveOptions>;

type Profile = keyof typeof PROFILES;

/** The names that the last part of a specifier can stand for in a source, in the order that they are tried. */
export function fileNamesFor(name: string, isInTypeScript: boolean): string[] {
  const { extensions, extensionAlias } = isInTypeScript ? PROFILES.typescript : PROFILES.javascript;
  const dot = name.lastIndexOf('.');
  const aliases = dot > 0 ? (extensionAlias as Partial<Record<string, string[]>>)[name.slice(dot)] : undefined;
  if (aliases) return aliases.map((extension) => name.slice(0, dot) + extension);
  return [name, ...extensions.map((extension) => name + extension)];
}

/** Finds the real file behind a specifier. It remembers what it saw on disk. */
export class Resolver {
  readonly #factories = new Map<Profile, ResolverFactory>();
  readonly #conditions: string[];
  /** What Node's loaders find. The files of one folder keep asking for the same, and a native call is slow. */
  readonly #known = new Map<string, Resolution>();

  /** `conditions` are matched in `exports` and `imports` maps as well as the usual ones. */
  constructor(conditions: string[] = []) {
    this.#conditions = conditions;
  }

  resolve(importer: string, written: string, mode: ResolutionMode): Resolution {
    // `..` can only be a folder, but the library would first try a file of the folder's name.
    const specifier = /(?:^|\/)\.\.?$/.test(written) ? `${written}/` : written;
    if (mode === 'source') return this.#resolveSource(importer, specifier);
    if (mode === 'types') return toResolution(this.#factory(mode).resolveDtsSync(importer, specifier));
    const folder = path.dirname(importer);
    return remember(this.#known, `${mode}\0${folder}\0${specifier}`, () => {
      // For require, a `#` inside a path is part of the name. A NUL before it tells the library so.
      const request = mode === 'require' ? specifier.replaceAll(/(?!^)#/g, '\0#') : specifier;
      return toResolution(this.#factory(mode).sync(folder, request));
    });
  }

  /** The tsconfig or jsconfig that governs a file, through references too. Undefined if none does, or it is broken. */
  findTsconfig(file: string): TsconfigResult | undefined {
    try {
      return this.#factory('typescript').findTsconfigSync(file) ?? undefined;
    } catch {
      return undefined;
    }
  }

  #resolveSource(importer: string, specifier: string): Resolution {
    const request = splitSuffix(specifier).path;
    if (!isTypeScript(importer)) return this.#resolveAs('javascript', importer, request);

    const found = this.#resolveAs('typescript', importer, request);
    if (found.kind === 'missing') return this.#resolveAs('declarations', importer, request);
    // A package may ship its sources, but it is the output that runs.
    const isShippedSource = found.kind === 'file' && isInstalled(found.path) && isTypeScript(found.path);
    return isShippedSource ? this.#resolveAs('javascript', importer, request) : found;
  }

  #resolveAs(profile: Profile, importer: string, request: string): Resolution {
    const factory = this.#factory(profile);
    const result = factory.resolveFileSync(importer, request);
    // A broken tsconfig fails every request. Given only a folder, the library does not look for one.
    return toResolution(/tsconfig/i.test(result.error ?? '') ? factory.sync(path.dirname(importer), request) : result);
  }

  #factory(profile: Profile): ResolverFactory {
    return remember(this.#factories, profile, () => {
      const settings: NapiResolveOptions = PROFILES[profile];
      const isForBrowser = this.#conditions.includes('browser');
      const usual = settings.conditionNames?.filter((name) => name !== 'node' || !isForBrowser) ?? [];
      const conditionNames = [...this.#conditions, ...usual];
      const options = { builtinModules: true, nodePath: false, ...settings, conditionNames };
      // A clone shares what its original has read from disk.
      const isClone = profile === 'javascript' || profile === 'declarations';
      return isClone ? this.#factory('typescript').cloneWithOptions(options) : new ResolverFactory(options);
    });
  }
}

function toResolution(result: ResolveResult): Resolution {
  if (result.builtin) return { kind: 'builtin' };
  return result.path === undefined ? { kind: 'missing' } : { kind: 'file', path: result.path };
}
