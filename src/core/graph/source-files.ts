import type { Disk } from '../project/disk.js';
import { isComponent, isDeclarationFile, isTypeScript } from '../project/file-kinds.js';
import { remember } from '../project/remember.js';
import { analyzeScopes, type ParsedSource, parseSource } from '../syntax/parse.js';
import type { EmitSettings } from '../typescript/emit-settings.js';

import { componentScript, type ScriptCode } from './component-scripts.js';
import { loadTimeReads } from './load-time-reads.js';
import { exportsOf, type ModuleExports } from './module-exports.js';
import { type Counted, type ModuleRequest, moduleRequests } from './module-requests.js';
import { type Scan, scanSpecifiers } from './scan-specifiers.js';

export interface SavedRequest extends ModuleRequest {
  /** Where the specifier is in the file. */
  offset: number;
  /** A name from the target that is read while the file loads. */
  readAtLoad?: string;
}

export interface ModuleFacts {
  requests: SavedRequest[];
  exports: ModuleExports;
}

const NO_EXPORTS: ModuleExports = { named: new Map(), stars: [] };

export function scriptOf(file: string, text: string): ScriptCode {
  if (isComponent(file)) return componentScript(file, text);
  return { code: text, isTypeScript: isTypeScript(file), hasJsx: file.endsWith('sx') };
}

/** A slice of a string keeps the whole string alive, and these are kept long after the text is needed. */
export function detached(strings: string[]): string[] {
  if (strings.length === 0) return strings;
  // Joining makes one new string, and the parts of that keep only each other alive.
  const copies = [...strings, ''].join('\0').split('\0').slice(0, -1);
  return copies.length === strings.length ? copies : strings;
}

export function parseScript(file: string, { code, isTypeScript, hasJsx }: ScriptCode): ParsedSource {
  // Read as TSX, JavaScript may hold JSX and most of Flow's annotations.
  const language = isTypeScript && !hasJsx ? 'ts' : 'tsx';
  return parseSource(code, { language: isDeclarationFile(file) ? 'dts' : language, sourceType: 'unambiguous' });
}

function analyze(file: string, script: ScriptCode, emit: EmitSettings, counted: Counted): ModuleFacts {
  const { code, isTypeScript, moduleParts } = script;
  const { program, problems } = parseScript(file, script);
  // Flow, or a half-typed file: its imports are still likely to be what they seem.
  if (problems.length > 0 && program.body.length === 0) return guess(script);

  const module = {
    text: code,
    statements: program.body,
    scopes: analyzeScopes(program, 'module'),
    emit: isTypeScript ? emit : undefined,
    moduleParts,
  };
  const readOf = loadTimeReads(module);
  const requests = moduleRequests(module, counted).map((request) => ({
    specifier: request.specifier,
    onlyForValues: request.onlyForValues,
    onlyExportsNamespace: request.onlyExportsNamespace,
    offset: request.node.range[0],
    readAtLoad: readOf(request),
  }));
  // Exports are asked for only to tell types from values.
  return { requests, exports: isTypeScript ? exportsOf(module) : NO_EXPORTS };
}

function guess({ code, isTypeScript }: ScriptCode): ModuleFacts {
  // Any import in TypeScript may be erased, and a report needs evidence.
  const matches = isTypeScript
    ? []
    : [...code.matchAll(/^(?:import|export)\s+(?!type(?:of)?\s)(?:[\w$\s{},*]*?\bfrom\s*)?(['"])(.+?)\1/gm)];
  const specifiers = detached(matches.map(([, , specifier = '']) => specifier));
  return {
    requests: specifiers.map((specifier, index) => ({ specifier, offset: matches[index]?.index ?? 0 })),
    exports: NO_EXPORTS,
  };
}

const keyOf = ({ types, dynamic }: Counted): string => (types ? 'types' : 'values') + (dynamic ? ', dynamic' : '');

/** What each file on disk imports and exports, as plain data. No text or syntax tree is kept. */
export class SourceFiles {
  readonly #disk: Disk;
  readonly #answers = new Map<string, Map<string, unknown>>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  has(file: string): boolean {
    return this.#answers.has(file);
  }

  forget(file: string): void {
    this.#answers.delete(file);
  }

  /** Quick, but may find too much. */
  scan(file: string, counted: Counted): Scan {
    return this.ask(file, keyOf(counted), (script) => {
      const scan = scanSpecifiers(script, counted);
      scan.specifiers = detached(scan.specifiers);
      scan.mayTakeDefault = detached(scan.mayTakeDefault);
      return scan;
    });
  }

  /** Exact, but parses the file. */
  facts(file: string, emit: EmitSettings, counted: Counted): ModuleFacts {
    return this.ask(file, `${keyOf(counted)} ${JSON.stringify(emit)}`, (script) => {
      try {
        return analyze(file, script, emit, counted);
      } catch {
        // Scope analysis recurses, and generated code can nest deeper than the stack.
        return guess(script);
      }
    });
  }

  /** Computes something from a file's code, and caches it under `question` until the file changes. */
  ask<Answer>(file: string, question: string, answer: (script: ScriptCode) => Answer): Answer {
    const answers = remember(this.#answers, file, () => new Map<string, unknown>());
    return remember(answers, question, () => answer(scriptOf(file, this.#disk.read(file) ?? ''))) as Answer;
  }
}
