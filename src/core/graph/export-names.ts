import { createRequire } from 'node:module';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import type * as CommonJsLexer from 'cjs-module-lexer';
import { parse as lex } from 'es-module-lexer';

import { isCode, isComponent, isDeclarationFile, isInstalled, isTypeScript } from '../project/file-kinds.js';
import type { ProjectFiles } from '../project/project-files.js';
import { remember } from '../project/remember.js';
import { isRelative } from '../resolution/specifier.js';
import { analyzeScopes } from '../syntax/parse.js';

import type { ScriptCode } from './component-scripts.js';
import { exportsOf } from './module-exports.js';
import { detached, parseScript, type SourceFiles } from './source-files.js';

/** The names that a file itself exports, and the specifiers whose names it passes on. */
interface OwnNames {
  names: string[];
  stars: string[];
  /** Whether there may be names that cannot be seen. */
  isOpen: boolean;
}

export interface ExportedNames {
  names: ReadonlySet<string>;
  isOpen: boolean;
  /** Whether types are among them. JavaScript has its types elsewhere, and `declare module` can add to a package's. */
  showsTypes: boolean;
}

type Reading = 'lexed' | 'parsed' | 'commonjs';

const UNKNOWN: OwnNames = { names: [], stars: [], isOpen: true };
const EXPORTED_DECLARATION =
  /^export (?:default\b|(?:declare |abstract |async )*(?:const|let|var|function\*?|class|interface|type|enum|namespace) ([\w$]+))/gm;
const OTHER_FORMAT = /\bmodule\s*[.[]|\bexports\b|\bdefine\s*\(/;

/** Quick, and may miss names, so it can only show that a name exists. */
function lexNames({ code }: ScriptCode): OwnNames & { hasModuleSyntax: boolean } {
  try {
    const [, exports, , hasModuleSyntax] = lex(code);
    const own = { names: [] as string[], stars: [] as string[], isOpen: true, hasModuleSyntax };
    for (const entry of exports) {
      if (entry.type === 'reexport-all') own.stars.push(entry.from);
      else own.names.push(entry.name);
    }
    return { ...own, names: detached(own.names), stars: detached(own.stars) };
  } catch {
    // The lexer gives up on JSX and on some TypeScript.
    const names = Array.from(code.matchAll(EXPORTED_DECLARATION), ([, name = 'default']) => name);
    return { ...UNKNOWN, names: detached(names), hasModuleSyntax: true };
  }
}

/** Slow, and needed to show that a name does not exist. */
function parseNames(file: string, script: ScriptCode): OwnNames {
  try {
    const { program, problems } = parseScript(file, script);
    const types = new Set<T>(program.body.map(({ type }) => type));
    const hasExports = [T.ExportNamedDeclaration, T.ExportDefaultDeclaration, T.ExportAllDeclaration].some((type) =>
      types.has(type),
    );
    if (problems.length > 0 || types.has(T.TSExportAssignment)) return UNKNOWN;
    if (!hasExports && (isDeclarationFile(file) || isComponent(file) || OTHER_FORMAT.test(script.code))) return UNKNOWN;

    const scopes = analyzeScopes(program, 'module');
    const { named, stars } = exportsOf({ text: script.code, statements: program.body, scopes, emit: undefined });
    // A declaration file exports all that it declares, and the compiler may make up a default for it.
    const declared = isDeclarationFile(file)
      ? ['default', ...(scopes.globalScope?.childScopes[0]?.set.keys() ?? [])]
      : [];
    return { names: [...named.keys(), ...declared], stars, isOpen: false };
  } catch {
    // Nested deeper than the stack allows.
    return UNKNOWN;
  }
}

/** With the lexer that Node itself uses. */
function commonJsNames({ code }: ScriptCode): OwnNames {
  try {
    const { exports, reexports } = (createRequire(import.meta.url)('cjs-module-lexer') as typeof CommonJsLexer).parse(
      code,
    );
    return { names: detached(['default', 'module.exports', ...exports]), stars: detached(reexports), isOpen: false };
  } catch {
    return UNKNOWN;
  }
}

/** Which names can be imported from the files on disk, through `export *` too. */
export class ExportNames {
  readonly #projectFiles: ProjectFiles;
  readonly #sources: SourceFiles;
  readonly #gathered: Record<Reading, Map<string, ExportedNames>> = {
    lexed: new Map(),
    parsed: new Map(),
    commonjs: new Map(),
  };

  constructor(projectFiles: ProjectFiles, sources: SourceFiles) {
    this.#projectFiles = projectFiles;
    this.#sources = sources;
  }

  /** Quick, and may miss names. */
  atAGlance(file: string): ExportedNames {
    return this.#gather(file, 'lexed');
  }

  /** True only where it is certain. */
  lacks(file: string, name: string): boolean {
    const { names, isOpen } = this.of(file);
    return !isOpen && !names.has(name);
  }

  /** The names of an ES module. */
  of(file: string): ExportedNames {
    return this.#gather(file, 'parsed');
  }

  /** The names that Node finds in a CommonJS file. Undefined if Node would not take the file for CommonJS. */
  ofCommonJs(file: string): ExportedNames | undefined {
    const mayBeCommonJs =
      file.endsWith('.js') && this.#projectFiles.packages.enclosing(file)?.manifest.type !== 'module';
    const isCommonJs =
      file.endsWith('.cjs') || (mayBeCommonJs && !this.#sources.ask(file, 'lexed', lexNames).hasModuleSyntax);
    return isCommonJs ? this.#gather(file, 'commonjs') : undefined;
  }

  /** The files that one tool or another could take for a specifier, since a package may have several builds. */
  buildsOf(importer: string, specifier: string): string[] {
    const projectFiles = this.#projectFiles;
    const file = projectFiles.resolveToSource(importer, specifier);
    if (file === undefined) return [];
    const isPlain = isRelative(specifier) || (!isInstalled(file) && !specifier.startsWith('#'));
    if (isPlain || projectFiles.substitutesFor(importer, specifier)) return [file];
    const others = (['import', 'browser'] as const).flatMap(
      (mode) => projectFiles.resolveAs(mode, importer, specifier) ?? [],
    );
    // The first answer may have come from a `require` condition, which no `import` would take.
    return others.length > 0 ? [...new Set(others)] : [file];
  }

  #ownNames(file: string, reading: Reading): OwnNames {
    if (!isCode(file) && !isDeclarationFile(file)) return UNKNOWN;
    if (reading === 'lexed') return this.#sources.ask(file, reading, lexNames);
    return this.#sources.ask(
      file,
      reading,
      reading === 'parsed' ? (script) => parseNames(file, script) : commonJsNames,
    );
  }

  #gather(entry: string, reading: Reading): ExportedNames {
    return remember(this.#gathered[reading], entry, () => {
      const names = new Set(isComponent(entry) ? ['default'] : []);
      let isOpen = false;
      // A Set's iterator also visits what is added on the way.
      const files = new Set([entry]);
      for (const file of files) {
        const own = this.#ownNames(file, reading);
        isOpen ||= own.isOpen;
        for (const name of own.names) if (name !== 'default' || file === entry) names.add(name);
        for (const specifier of own.stars) {
          const targets =
            reading === 'commonjs'
              ? [this.#projectFiles.resolveAs('require', file, specifier) ?? []].flat()
              : this.buildsOf(file, specifier);
          isOpen ||= targets.length === 0;
          for (const target of targets) files.add(target);
        }
      }
      return { names, isOpen, showsTypes: [...files].every((file) => isTypeScript(file) && !isInstalled(file)) };
    });
  }
}
