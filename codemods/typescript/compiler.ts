// ts-morph's compiler, run over planned files.

import fs from 'node:fs';
import path from 'node:path';

import { Project as MorphProject, ts } from 'ts-morph';

import { memoize } from '../../src/core/collections.js';
import { describedFile, isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import type { PlannedFiles } from '../plan/planned-files.js';

import { NODE_OPTIONS } from './configs.js';

const LIB_FOLDER = '/node_modules/typescript/lib';

let libraries: ts.ModuleResolutionHost | undefined;

/** ts-morph holds `lib.*.d.ts` in memory. */
function readLibrary(file: string): string | undefined {
  libraries ??= new MorphProject({ useInMemoryFileSystem: true }).getModuleResolutionHost();
  return file.startsWith(LIB_FOLDER) && libraries.fileExists(file) ? libraries.readFile(file) : undefined;
}

/** The programs of a workspace share most of their files, and so do the attempts. */
const parsedFiles = new Map<string, ts.SourceFile>();

export class Compiler {
  readonly files: PlannedFiles;
  readonly #sourcesByOutput: ReadonlyMap<string, string>;
  readonly #outputFolders: Set<string>;

  /** Build output counts as there, and stands for its source, so that an unbuilt or stale workspace makes no difference. */
  constructor(files: PlannedFiles, sourcesByOutput: ReadonlyMap<string, string>) {
    this.files = files;
    this.#sourcesByOutput = sourcesByOutput;
    const folders = new Set([...sourcesByOutput.keys()].map((file) => path.dirname(file)));
    this.#outputFolders = new Set([...folders].flatMap(foldersUpFrom));
  }

  readonly #realFolder = memoize((folder: string): string => {
    if (fs.existsSync(folder)) return fs.realpathSync(folder);
    return folder === path.dirname(folder) ? folder : this.#real(folder);
  });

  #real(file: string): string {
    return path.join(this.#realFolder(path.dirname(file)), path.basename(file));
  }

  #sourceOf(file: string): string | undefined {
    const source = this.#sourcesByOutput.get(describedFile(this.#real(file)));
    return source === undefined ? undefined : this.files.finalPathOf(source);
  }

  readonly #host = {
    fileExists: (file: string): boolean => this.#sourceOf(file) !== undefined || this.files.exists(this.#real(file)),
    readFile: (file: string): string | undefined => readLibrary(file) ?? this.files.text(this.#real(file)),
    directoryExists: (folder: string): boolean =>
      ts.sys.directoryExists(folder) || this.#outputFolders.has(this.#realFolder(path.resolve(folder))),
    getDirectories: (folder: string): string[] => ts.sys.getDirectories(folder),
    realpath: (file: string): string => (fs.existsSync(file) ? fs.realpathSync(file) : this.#real(file)),
    getCurrentDirectory: (): string => this.files.root,
  };

  readonly #cacheFor = memoize((options: ts.CompilerOptions) =>
    ts.createModuleResolutionCache(this.files.root, (name) => name, options),
  );

  resolve(
    specifier: string,
    importer: string,
    options: ts.CompilerOptions,
    mode?: ts.ResolutionMode,
  ): ts.ResolvedModuleFull | undefined {
    const cache = this.#cacheFor(options);
    const { resolvedModule: found } = ts.resolveModuleName(
      specifier,
      importer,
      options,
      this.#host,
      cache,
      undefined,
      mode,
    );
    const source = found && this.#sourceOf(found.resolvedFileName);
    if (source === undefined) return found;
    return { resolvedFileName: source, extension: path.extname(source), isExternalLibraryImport: false };
  }

  /** Whether the compiler, set for Node, takes a file for an ES module. */
  isModule(file: string): boolean {
    return ts.getImpliedNodeFormatForFile(file, undefined, this.#host, NODE_OPTIONS) === ts.ModuleKind.ESNext;
  }

  #sourceFile(
    file: string,
    settings: ts.ScriptTarget | ts.CreateSourceFileOptions,
    options: ts.CompilerOptions,
  ): ts.SourceFile | undefined {
    const text = this.#host.readFile(file);
    if (text === undefined) return undefined;
    const { impliedNodeFormat, languageVersion } =
      typeof settings === 'object' ? settings : { impliedNodeFormat: undefined, languageVersion: settings };
    // How a source is bound depends on its options.
    const binding = isDeclarationFile(file)
      ? []
      : [languageVersion, options.alwaysStrict, options.moduleDetection, options.jsx];
    const key = [file, impliedNodeFormat, ...binding].join();
    let parsed = parsedFiles.get(key);
    if (parsed?.text !== text)
      parsedFiles.set(key, (parsed = ts.createSourceFile(file, text, settings, !isDeclarationFile(file))));
    return parsed;
  }

  program(rootNames: string[], options: ts.CompilerOptions): ts.Program {
    return ts.createProgram(rootNames, options, {
      ...this.#host,
      getSourceFile: (file, settings) => this.#sourceFile(file, settings, options),
      getDefaultLibFileName: () => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`,
      getDefaultLibLocation: () => LIB_FOLDER,
      getCanonicalFileName: (file) => file,
      useCaseSensitiveFileNames: () => true,
      getNewLine: () => '\n',
      writeFile: () => undefined,
      resolveModuleNameLiterals: (literals, importer, _reference, _options, source) =>
        literals.map((literal) => ({
          resolvedModule: this.resolve(
            literal.text,
            importer,
            options,
            ts.getModeForUsageLocation(source, literal, options),
          ),
        })),
    });
  }
}

/** The innermost node of the compiler's tree that holds an offset. */
export function compilerNodeAt(source: ts.SourceFile, offset: number): ts.Node {
  let node: ts.Node = source;
  for (;;) {
    const child: ts.Node | undefined = node.forEachChild((each) =>
      each.pos <= offset && offset < each.end ? each : undefined,
    );
    if (!child) return node;
    node = child;
  }
}

/** What a name means in the end, past imports and re-exports. */
export function meaningOf(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}
