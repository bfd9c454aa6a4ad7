import { parse as lex } from 'es-module-lexer';

import type { ScriptCode } from './component-scripts.js';
import type { Counted } from './module-requests.js';

export interface Scan {
  /** Every specifier that may count, unless `isComplete` is false. */
  specifiers: string[];
  isComplete: boolean;
  /** False when it takes a syntax tree to tell which of them really do. */
  isExact: boolean;
  /** The specifiers whose default export may be used, whatever counts. A `*` stands for a computed part. */
  mayTakeDefault: string[];
}

// An argument that starts with a name or a bracket is never a constant string.
const REQUIRE_CALL = /(?<![\w$.])require\s*\(\s*(?:(['"])([^'"\\\n]*)\1\s*\)|(?=['"`(/]))/g;
const DYNAMIC_IMPORT = /\bimport\s*\(\s*(?:\/\*.*?\*\/\s*)*(?:(['"`])([^'"`\\\n]*)\1\s*[,)]|(?=['"`(/]))/g;
const COMPUTED_IMPORT = /\bimport(?:\.meta\.glob\w*)?\s*\(\s*(?:\/\*.*?\*\/\s*)*\[?['"`]([^'"`\n$]*)(\$|['"]\s*\+)?/g;
// The first branch takes in a list of names, so that what kind of import it is can be told.
const IMPORT_LIKE =
  /(\b(?:import|export)\s*(type\s*)?\{[\w$\s,]*\}\s*from|\b(?:from|import))\s*(?:\/\*.*?\*\/\s*)?(?=(['"])(.*?)\3)/g;
const PLAIN_IMPORT =
  /(?:[\s;]|\/\/.*(?!.)|\/\*[^*]*\*+(?:[^*/][^*]*\*+)*\/)*((?:import|export)(?![\w$]|\s*(?:type|typeof|defer|source)\b)(?:[\w$\s,{}*]*\bfrom)?\s*)(['"])([^'"\\\n]*)\2/y;
const LONGEST_PLAIN_HEAD = 20_000;
const SIGN_OF_REQUEST = /from\s*(?:['"]|\/(?=[/*]))|import\s*(?:['"(]|\/(?=[/*])|\.(?=meta\.glob))|require\s*\(/g;
const TAKES_NO_DEFAULT = /^(?:import|export)\s*(?:type\s*)?(?:\{(?![^}]*default)|\*\s*from|['"]|$)/;

function addComputedImports(code: string, scan: Scan): void {
  for (const [, start = '', rest] of code.matchAll(COMPUTED_IMPORT))
    scan.mayTakeDefault.push(rest ? `${start}*` : start);
}

/** Reads imports that have only space and comments before them. Tells whether no other sign of one lies before `end`. */
function readPlainImports(code: string, end: number, scan: Scan): boolean {
  // The pattern needs stack in proportion to the text that it passes over.
  if (end > LONGEST_PLAIN_HEAD) return false;
  const head = code.slice(0, 2 * LONGEST_PLAIN_HEAD);
  const found: RegExpExecArray[] = [];
  PLAIN_IMPORT.lastIndex = 0;
  while (PLAIN_IMPORT.lastIndex < end) {
    const match = PLAIN_IMPORT.exec(head);
    if (!match) return false;
    found.push(match);
  }
  for (const match of found) {
    const specifier = match[3] ?? '';
    scan.specifiers.push(specifier);
    if (!TAKES_NO_DEFAULT.test(match[1] ?? '')) scan.mayTakeDefault.push(specifier);
  }
  return true;
}

function lexImports(code: string, { types }: Counted, scan: Scan): boolean {
  try {
    for (const entry of lex(code)[0]) {
      if (entry.type === 'dynamic' || entry.type === 'import-meta') continue;
      if (!entry.phase && (types || !entry.typeOnly)) scan.specifiers.push(entry.specifier);
      if (!TAKES_NO_DEFAULT.test(code.slice(entry.importStart, entry.start))) scan.mayTakeDefault.push(entry.specifier);
    }
    return true;
  } catch {
    return false;
  }
}

/** Lexes a file only as far as its last import, unless that cuts it off inside a comment or a block. */
function lexHead(code: string, importsEnd: number, counted: Counted, scan: Scan): boolean {
  const end = code.indexOf('\n', importsEnd);
  const isShort = end !== -1 && end * 2 < code.length;
  return (isShort && lexImports(code.slice(0, end), counted, scan)) || lexImports(code, counted, scan);
}

function matchImports(code: string, { types }: Counted, scan: Scan): void {
  for (const [, head = '', typeKeyword, , specifier = ''] of code.matchAll(IMPORT_LIKE)) {
    if (types || !typeKeyword) scan.specifiers.push(specifier);
    if (!TAKES_NO_DEFAULT.test(head)) scan.mayTakeDefault.push(specifier);
  }
}

function addCalls(code: string, pattern: RegExp, scan: Scan): void {
  for (const [, , specifier] of code.matchAll(pattern)) {
    scan.isExact = false;
    if (specifier === undefined) {
      scan.isComplete = false;
    } else {
      scan.specifiers.push(specifier);
      scan.mayTakeDefault.push(specifier);
    }
  }
}

/** Searching is several times quicker than lexing, and most files have nothing to find below their first lines. */
function findSigns(code: string): { importsEnd: number; hasCalls: boolean } {
  let [importsEnd, hasCalls] = [0, false];
  SIGN_OF_REQUEST.lastIndex = 0;
  while (SIGN_OF_REQUEST.test(code)) {
    const end = SIGN_OF_REQUEST.lastIndex;
    const last = code[end - 1];
    if (last === '/') return { importsEnd: code.length, hasCalls: true };
    if (last === '(' || last === '.') hasCalls = true;
    else importsEnd = end;
  }
  return { importsEnd, hasCalls };
}

/** A quick look at a module, without a syntax tree. */
export function scanSpecifiers({ code, isTypeScript, hasJsx }: ScriptCode, counted: Counted): Scan {
  const isComplete = !counted.dynamic || !/\bimport\s+defer\b/.test(code);
  const scan: Scan = { specifiers: [], isComplete, isExact: false, mayTakeDefault: [] };
  const { importsEnd, hasCalls } = findSigns(code);
  const isRead = readPlainImports(code, importsEnd, scan) || (!hasJsx && lexHead(code, importsEnd, counted, scan));
  // The lexer does not know JSX. Matching the text finds too much there, but misses nothing.
  if (isRead) scan.isExact = isComplete && (!isTypeScript || counted.types === true);
  else matchImports(code, counted, scan);
  if (!hasCalls) return scan;

  addComputedImports(code, scan);
  addCalls(code, REQUIRE_CALL, scan);
  if (counted.dynamic || counted.types) addCalls(code, DYNAMIC_IMPORT, scan);
  return scan;
}
