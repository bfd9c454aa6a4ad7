import path from 'node:path';

import type { TsconfigCompilerOptions, TsconfigResult } from 'oxc-resolver';

import { isJsonObject, type JsonObject, parseJsonWithComments } from '../packages/manifest.js';
import type { Disk } from '../project/disk.js';
import { describedFile } from '../project/file-kinds.js';
import { relativePath } from '../project/folders.js';

/** The compiler options that bear on modules, with `extends` applied. Paths are absolute. */
export interface Tsconfig extends TsconfigCompilerOptions {
  path: string;
  allowImportingTsExtensions: boolean;
  isolatedModules: boolean;
  noEmit: boolean;
  preserveConstEnums: boolean;
  rootDir: string | undefined;
}

/** `chain` yields a config and then, depth first, those it extends. */
function mergeOptions(chain: Iterator<string, undefined>, disk: Disk): JsonObject {
  const { value: file } = chain.next();
  if (file === undefined) return {};
  const config = parseJsonWithComments(disk.read(file) ?? '');
  if (!isJsonObject(config)) return {};

  const inherited = [config.extends ?? []].flat().map(() => mergeOptions(chain, disk));
  const own = isJsonObject(config.compilerOptions) ? config.compilerOptions : {};
  if (typeof own.rootDir === 'string' && !own.rootDir.startsWith('$'))
    own.rootDir = path.resolve(file, '..', own.rootDir);
  return Object.assign({}, ...inherited, own) as JsonObject;
}

/** Adds the options that the resolver has no use for, and so leaves out. */
export function readTsconfig(file: string, { tsconfig, tsconfigFilePaths }: TsconfigResult, disk: Disk): Tsconfig {
  const folder = path.dirname(file);
  const options = mergeOptions(tsconfigFilePaths.values(), disk);
  return {
    ...tsconfig.compilerOptions,
    path: file,
    allowImportingTsExtensions: options.allowImportingTsExtensions === true,
    isolatedModules: options.isolatedModules === true,
    noEmit: options.noEmit === true || options.emitDeclarationOnly === true,
    preserveConstEnums: options.preserveConstEnums === true,
    rootDir: typeof options.rootDir === 'string' ? options.rootDir.replace('${configDir}', () => folder) : undefined,
  };
}

/** The keys of `paths` that match a specifier. */
export function matchingAliases(tsconfig: Tsconfig | undefined, specifier: string): string[] {
  return Object.keys(tsconfig?.paths ?? {}).filter((alias) => {
    const [before = '', after] = alias.split('*');
    return after === undefined ? alias === specifier : specifier.startsWith(before) && specifier.endsWith(after);
  });
}

/** The places where `paths` and `baseUrl` would have the compiler look for a specifier. */
export function aliasTargets(tsconfig: Tsconfig | undefined, specifier: string): string[] {
  const mapped = matchingAliases(tsconfig, specifier).flatMap((alias) => {
    const [before = '', after = ''] = alias.split('*');
    const wildcard = specifier.slice(before.length, specifier.length - after.length);
    return (tsconfig?.paths?.[alias] ?? []).map((target) => target.replace('*', () => wildcard));
  });
  return tsconfig?.baseUrl === undefined ? mapped : [...mapped, path.join(tsconfig.baseUrl, specifier)];
}

/** Where the source of a file in `outDir` may be, still under the output's extension. */
export function sourcesOfOutput(tsconfig: Tsconfig | undefined, output: string): string[] {
  if (tsconfig?.outDir === undefined) return [];
  const inside = relativePath(tsconfig.outDir, describedFile(output));
  if (inside.startsWith('../')) return [];
  const folder = path.dirname(tsconfig.path);
  const roots = tsconfig.rootDir === undefined ? [path.join(folder, 'src'), folder] : [tsconfig.rootDir];
  return roots.map((root) => path.join(root, inside));
}
