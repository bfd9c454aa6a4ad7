import type { Disk } from '../project/disk.js';
import { isComponent, isTypeScript } from '../project/file-kinds.js';
import { remember } from '../project/remember.js';
import { analyzeScopes, parseSource } from '../syntax/parse.js';
import type { EmitSettings } from '../typescript/emit-settings.js';

import { componentScript, type Script } from './component-scripts.js';
import { exportsOf, type ModuleExports } from './module-exports.js';
import { loadTimeRequests, type ModuleRequest } from './module-requests.js';
import { type Scan, scanSpecifiers } from './scan-specifiers.js';

export interface ModuleFacts {
  requests: ModuleRequest[];
  exports: ModuleExports;
}

export function scriptOf(file: string, text: string): Script {
  if (isComponent(file)) return componentScript(file, text);
  return { code: text, isTypeScript: isTypeScript(file), hasJsx: file.endsWith('sx') };
}

/** A slice of a string keeps the whole string alive, and these are kept long after the text is needed. */
const detached = <Data>(data: Data): Data => structuredClone(data);

function analyze(script: Script, emit: EmitSettings): ModuleFacts {
  const { code, isTypeScript, hasJsx } = script;
  // Read as TSX, JavaScript may hold JSX and most of Flow's annotations.
  const language = isTypeScript && !hasJsx ? 'ts' : 'tsx';
  const { program, problems } = parseSource(code, { language, sourceType: 'unambiguous' });
  // Flow, or a half-typed file: its imports are still likely to be what they seem.
  if (problems.length > 0 && program.body.length === 0) return guess(script);

  const module = {
    text: code,
    statements: program.body,
    scopes: analyzeScopes(program, 'module'),
    emit: isTypeScript ? emit : undefined,
  };
  const requests = loadTimeRequests(module).map(({ specifier, onlyForValues }) => ({ specifier, onlyForValues }));
  return { requests, exports: exportsOf(module) };
}

function guess({ code, isTypeScript }: Script): ModuleFacts {
  // Any import in TypeScript may be erased, and a report needs evidence.
  const matches = isTypeScript
    ? []
    : [...code.matchAll(/^(?:import|export)\s+(?!type(?:of)?\s)(?:[\w$\s{},*]*?\bfrom\s*)?(['"])(.+?)\1/gm)];
  return { requests: matches.map(([, , specifier = '']) => ({ specifier })), exports: { named: new Map(), stars: [] } };
}

/** What each file on disk imports and exports, as plain data. No text or syntax tree is kept. */
export class SourceFiles {
  readonly #disk: Disk;
  readonly #scans = new Map<string, Scan | undefined>();
  readonly #facts = new Map<string, Map<string, ModuleFacts>>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  has(file: string): boolean {
    return this.#scans.has(file) || this.#facts.has(file);
  }

  forget(file: string): void {
    this.#scans.delete(file);
    this.#facts.delete(file);
  }

  /** Quick, but may find too much. */
  scan(file: string): Scan | undefined {
    return remember(this.#scans, file, () => detached(scanSpecifiers(this.#read(file))));
  }

  /** Exact, but parses the file. */
  facts(file: string, emit: EmitSettings): ModuleFacts {
    const bySettings = remember(this.#facts, file, () => new Map<string, ModuleFacts>());
    return remember(bySettings, JSON.stringify(emit), () => {
      const script = this.#read(file);
      try {
        return detached(analyze(script, emit));
      } catch {
        // Scope analysis recurses, and generated code can nest deeper than the stack.
        return detached(guess(script));
      }
    });
  }

  #read(file: string): Script {
    return scriptOf(file, this.#disk.read(file) ?? '');
  }
}
