// Reads tsconfigs as the project's own compiler would.

import path from 'node:path';

import { parse as parseJson, type ParseError } from 'jsonc-parser';
import { ts } from 'ts-morph';

import { reachable } from '../../src/core/collections.js';
import { isJsonObject, type Json, type JsonObject } from '../../src/core/packages/manifest.js';
import { compiledFile, isDeclarationFile, isTypeScript } from '../../src/core/project/file-kinds.js';
import { foldersUpFrom, isWithin } from '../../src/core/project/paths.js';
import type { ToolRun } from '../../src/tools/tool.js';
import { tsc } from '../../src/tools/tsc.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import type { Reason } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import { isFixturePath } from '../project/file-roles.js';
import { hasTypeScript } from '../project/typescript-files.js';

export interface Config {
  path: string;
  project: Project;
  owner: Package;
  /** The config and those that it extends, the one that counts most first. */
  chain: string[];
  /** As written, with `extends` applied. */
  written: ts.CompilerOptions;
  /** With the defaults of the project's compiler spelled out. */
  options: ts.CompilerOptions;
  fileNames: string[];
  problem?: Reason;
}

/** Under these, the compiler resolves as it will after the migration. */
export const NODE_OPTIONS = { module: ts.ModuleKind.NodeNext, moduleResolution: ts.ModuleResolutionKind.NodeNext };

const UNREADABLE_BASE = new Set([5083, 6053, 18000]);

/** Whether it leaves `import` and `export` as they are, whatever the package's "type". */
export function isModuleFormat(options: ts.CompilerOptions): boolean {
  return (options.module ?? ts.ModuleKind.ESNext) >= ts.ModuleKind.ES2015 && !isNodeFormat(options);
}

export function isNodeFormat({ module = ts.ModuleKind.CommonJS }: ts.CompilerOptions): boolean {
  return module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
}

/* eslint-disable @typescript-eslint/no-deprecated -- These are the settings that projects come with. */
/** TypeScript 6, which ts-morph brings, has other defaults than the versions before it. */
export function withDefaults(written: ts.CompilerOptions, owner: Package): ts.CompilerOptions {
  const options = { ...written, ignoreDeprecations: '6.0' };
  if (hasTypeScript(owner, '6.0')) return options;
  const isNode = isNodeFormat(written);
  const newest = written.module === ts.ModuleKind.NodeNext ? ts.ScriptTarget.ESNext : ts.ScriptTarget.ES2022;
  const target = written.target ?? (isNode ? newest : ts.ScriptTarget.ES5);
  const module = written.module ?? (target > ts.ScriptTarget.ES5 ? ts.ModuleKind.ES2015 : ts.ModuleKind.CommonJS);
  const isModern = isNode || module === ts.ModuleKind.Preserve;
  const esModuleInterop = written.esModuleInterop ?? isModern;
  return {
    strict: false,
    types: ['*'],
    noUncheckedSideEffectImports: false,
    allowSyntheticDefaultImports: esModuleInterop || written.moduleResolution === ts.ModuleResolutionKind.Bundler,
    alwaysStrict: written.strict ?? false,
    ...(isModern ? {} : { moduleResolution: ts.ModuleResolutionKind.Node10 }),
    ...options,
    target,
    module,
    esModuleInterop,
  };
}
/* eslint-enable @typescript-eslint/no-deprecated */

export function readJsonc(files: PlannedFiles, file: string): JsonObject {
  const value = parseJson(files.text(file) ?? '', [], { allowTrailingComma: true }) as Json | undefined;
  return isJsonObject(value) ? value : {};
}

export function readTsconfigFile(project: Project, files: PlannedFiles, file: string): Config {
  const text = files.text(file) ?? '';
  const source = ts.parseJsonText(file, text) as ts.TsConfigSourceFile;
  const host: ts.ParseConfigHost = {
    useCaseSensitiveFileNames: true,
    readDirectory: (...request) => ts.sys.readDirectory(...request),
    fileExists: (name) => files.exists(path.resolve(name)),
    readFile: (name) => files.text(path.resolve(name)),
  };
  const { options, fileNames, errors } = ts.parseJsonSourceFileConfigFileContent(
    source,
    host,
    path.dirname(file),
    undefined,
    file,
  );
  const owner = project.packageOf(file);
  const syntaxErrors: ParseError[] = [];
  parseJson(text, syntaxErrors, { allowTrailingComma: true, allowEmptyContent: true });
  const missing = errors.find(({ code }) => UNREADABLE_BASE.has(code));
  const bases = (source.extendedSourceFiles ?? []).map((base) => path.resolve(base));
  const config: Config = {
    path: file,
    project,
    owner,
    // Of the files in one `extends` list, the last counts most.
    chain: [file, ...(Array.isArray(readJsonc(files, file).extends) ? bases.reverse() : bases)],
    written: { ...options },
    options: withDefaults(options, owner),
    fileNames: fileNames.map((name) => files.finalPathOf(path.resolve(name))),
  };
  if (syntaxErrors[0])
    config.problem = { code: 'syntax-error', offset: syntaxErrors[0].offset, message: 'It is not valid JSON.' };
  else if (missing) {
    const message = `What it extends cannot be read: ${ts.flattenDiagnosticMessageText(missing.messageText, ' ')}`;
    config.problem = { code: 'needs-install', offset: Math.max(text.indexOf('"extends"'), 0), message };
  }
  return config;
}

/** The files that a config lists, and those of its package that they bring into the compilation. */
function withImportedFiles(project: Project, files: PlannedFiles, config: Config): Config {
  const host = { fileExists: (name: string) => files.exists(name), readFile: (name: string) => files.text(name) };
  const cache = ts.createModuleResolutionCache(project.root, (name) => name, config.options);
  const fileNames = reachable(config.fileNames, (file) => {
    if (!isTypeScript(file)) return [];
    const { importedFiles, referencedFiles } = ts.preProcessFile(files.text(file) ?? '');
    const imported = importedFiles.flatMap(({ fileName }) => {
      const { resolvedModule } = ts.resolveModuleName(fileName, file, config.options, host, cache);
      return resolvedModule && !resolvedModule.isExternalLibraryImport
        ? [path.resolve(resolvedModule.resolvedFileName)]
        : [];
    });
    return [...referencedFiles.map(({ fileName }) => path.resolve(file, '..', fileName)), ...imported].filter(
      (each) =>
        files.exists(each) &&
        project.packageOf(each) === project.packageOf(file) &&
        (isTypeScript(each) || each.endsWith('.json') || config.options.allowJs),
    );
  });
  // What belongs to a referenced project is compiled there.
  return readJsonc(files, config.path).references === undefined ? { ...config, fileNames: [...fileNames] } : config;
}

const asFile = (place: string): string => (place.endsWith('.json') ? place : path.join(place, 'tsconfig.json'));

export function configsNamedBy({ args, hasFlag, valuesOf, folder }: ToolRun): string[] {
  const places = hasFlag('-b', '--build')
    ? args.filter(({ value }) => !value.startsWith('-'))
    : valuesOf('-p', '--project');
  return places.map(({ value }) => asFile(path.resolve(folder, value)));
}

/** The configs that are there to be compiled with, and not only to be extended. */
export function findConfigs(project: Project, files: PlannedFiles): Config[] {
  const named = new Set(
    [...project.packages.values()].flatMap((owner) => project.tools.useOf(tsc, owner).runs.flatMap(configsNamedBy)),
  );
  const isConfig = (file: string): boolean =>
    /^tsconfig\b.*\.json$|\.tsconfig\.json$/.test(path.basename(file)) || named.has(file);
  const found = new Set(project.files.filter((file) => isConfig(file) && !isFixturePath(project.nameOf(file))));
  for (const file of found) {
    for (const reference of [readJsonc(files, file).references].flat()) {
      if (!isJsonObject(reference) || typeof reference.path !== 'string') continue;
      const referenced = asFile(path.resolve(file, '..', reference.path));
      named.add(referenced);
      if (isWithin(project.root, referenced) && files.exists(referenced)) found.add(referenced);
    }
  }
  const configs = [...found].map((file) => readTsconfigFile(project, files, file));
  const bases = new Set(configs.flatMap(({ chain }) => chain.slice(1)));
  const isInUse = ({ path: file, written }: Config): boolean =>
    !bases.has(file) ||
    named.has(file) ||
    path.basename(file) === 'tsconfig.json' ||
    ((written.outDir ?? written.declarationDir) !== undefined && !/base|common|shared/.test(path.basename(file)));
  return configs.filter(isInUse).map((config) => withImportedFiles(project, files, config));
}

/** The folder whose layout the output copies. */
export function rootDirOf(
  { path: file, owner, options, fileNames }: Config,
  isCommon = !hasTypeScript(owner, '6.0'),
): string {
  if (options.rootDir !== undefined) return path.resolve(options.rootDir);
  if (options.composite || !isCommon) return path.dirname(file);
  const sources = fileNames.filter((name) => !isDeclarationFile(name));
  const holdsAll = (folder: string): boolean => sources.every((name) => isWithin(folder, name));
  return foldersUpFrom(path.dirname(sources[0] ?? file)).find(holdsAll) ?? path.dirname(file);
}

export function outFileOf({ options }: Config): string | undefined {
  return options.outFile && path.resolve(options.outFile);
}

/** The name that a file has once it is compiled. */
export function compiledName(file: string, { options }: Config): string {
  return compiledFile(file, options.jsx === ts.JsxEmit.Preserve);
}

/** Each of the config's files that it writes out, as `[output, source]`. */
export function emittedBy(config: Config): [output: string, source: string][] {
  const { noEmit, emitDeclarationOnly, outDir } = config.options;
  if (noEmit || emitDeclarationOnly || outFileOf(config) !== undefined) return [];
  const rootDir = rootDirOf(config);
  return config.fileNames
    .filter((file) => !isDeclarationFile(file) && isWithin(rootDir, file))
    .map((file) => [path.resolve(outDir ?? rootDir, path.relative(rootDir, compiledName(file, config))), file]);
}

/** Each file that the config compiles TypeScript to, with its source. */
export function outputsOf(config: Config): [output: string, source: string][] {
  return emittedBy(config).filter(([, source]) => isTypeScript(source));
}

export function manifestCopiesOf(config: Config): string[] {
  return emittedBy(config).flatMap(([copy, source]) =>
    copy !== source && path.basename(copy) === 'package.json' ? [copy] : [],
  );
}
