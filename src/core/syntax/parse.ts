import { createRequire } from 'node:module';

import type * as ScopeAnalysis from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import type * as Oxc from 'oxc-parser';

import { appendTo } from '../collections.js';

import { DEEPEST_TREE, pastLimits, TOO_DEEP } from './limits.js';
import { forEachChild } from './walk.js';

// Loaded on first use: most lint runs never parse a file themselves, and these take a tenth of a second.
const require = createRequire(import.meta.url);
const oxc = (): typeof Oxc => require('oxc-parser') as typeof Oxc;
const scopeAnalysis = (): typeof ScopeAnalysis => require('@typescript-eslint/scope-manager') as typeof ScopeAnalysis;

export type Language = 'js' | 'jsx' | 'ts' | 'tsx' | 'dts';

export interface ParseOptions {
  language: Language;
  sourceType: 'module' | 'commonjs' | 'script' | 'unambiguous';
  /** Also finds what needs scopes to see: a name declared twice, sloppy syntax in a module. */
  earlyErrors?: boolean;
}

export interface Comment {
  type: 'Line' | 'Block';
  value: string;
  start: number;
  end: number;
}

export interface SyntaxProblem {
  message: string;
  offset: number;
  /** The text is too large or too deep, and may well be valid. */
  isPastLimit?: boolean;
}

export interface ParsedSource {
  /** Nodes have `range` and `parent`, but no `loc`. Offsets count UTF-16 units, as strings do. */
  program: TSESTree.Program;
  byType: Map<string, TSESTree.Node[]>;
  comments: Comment[];
  problems: SyntaxProblem[];
}

/** JavaScript files may hold JSX whatever their extension, and allowing it changes the meaning of no other syntax. */
export function languageOf(file: string): Language {
  if (/\.d\.[cm]?ts$/.test(file)) return 'dts';
  if (/\.[cm]?ts$/.test(file)) return 'ts';
  return file.endsWith('.tsx') ? 'tsx' : 'jsx';
}

function oxcOptions({ language, sourceType, earlyErrors = false }: ParseOptions): Oxc.ParserOptions {
  return { lang: language, sourceType, preserveParens: false, showSemanticErrors: earlyErrors };
}

let wantsRawTransfer = false;

/**
 * From now on, trees are built straight from the parser's memory, several times as fast as by way of JSON. Not for the
 * rules: the buffer's size sets off a full garbage collection, which would stall an editor.
 */
export function preferRawTransfer(): void {
  wantsRawTransfer = true;
}

function parseTree(text: string, options: ParseOptions): Oxc.ParseResult {
  // The scope analyser expects TypeScript's fields on every node.
  const all: Oxc.ParserOptions = { ...oxcOptions(options), astType: 'ts', range: true };
  if (wantsRawTransfer && oxc().rawTransferSupported()) {
    try {
      return oxc().parseSync('source', text, { ...all, rawTransfer: true });
    } catch {
      // It reserves gigabytes of addresses, which `ulimit -v` may refuse.
      wantsRawTransfer = false;
    }
  }
  return oxc().parseSync('source', text, all);
}

function problemsOf({ errors }: Oxc.ParseResult): SyntaxProblem[] {
  return errors.map(({ message, labels }) => ({ message, offset: labels.at(-1)?.start ?? 0 }));
}

/** Also lists the nodes by type, in source order, which saves a second walk. Gives a node that lies too deep, if there is one. */
function linkParents(program: TSESTree.Program, byType: ParsedSource['byType']): TSESTree.Node | undefined {
  let parent: TSESTree.Node = program;
  let depth = 0;
  let tooDeep: TSESTree.Node | undefined;
  const link = (node: TSESTree.Node): void => {
    if (++depth > DEEPEST_TREE) tooDeep ??= node;
    if (tooDeep) return;
    const outer = parent;
    node.parent = outer;
    appendTo(byType, node.type, node);
    parent = node;
    forEachChild(node, link);
    parent = outer;
    depth--;
  };
  byType.set(program.type, [program]);
  forEachChild(program, link);
  return tooDeep;
}

function unparsed(problem: SyntaxProblem, options: ParseOptions): ParsedSource {
  return { ...parseSource('', options), problems: [{ ...problem, isPastLimit: true }] };
}

export function parseSource(text: string, options: ParseOptions): ParsedSource {
  const problem = pastLimits(text);
  if (problem) return unparsed(problem, options);
  const result = parseTree(text, options);
  const program = result.program as unknown as TSESTree.Program;
  const byType: ParsedSource['byType'] = new Map();
  const deep = linkParents(program, byType);
  if (deep) return unparsed({ message: TOO_DEEP, offset: deep.range[0] }, options);
  return { program, byType, comments: result.comments, problems: problemsOf(result) };
}

/** Far quicker than `parseSource`, since no tree is built. Only for text that is known to be within the limits. */
export function findSyntaxProblems(text: string, options: ParseOptions): SyntaxProblem[] {
  return problemsOf(oxc().parseSync('source', text, oxcOptions(options)));
}

/** As quick as `findSyntaxProblems`, and for the same text. */
export function findComments(text: string, options: ParseOptions): Comment[] {
  return oxc().parseSync('source', text, oxcOptions(options)).comments;
}

/** Why JavaScript would not load as an ES module, if it would not. */
export function problemAsModule(text: string): SyntaxProblem | undefined {
  return findSyntaxProblems(text, { language: 'jsx', sourceType: 'module', earlyErrors: true })[0];
}

/** In `commonjs`, as in ESLint, the top level is a function scope below the global one. */
export function analyzeScopes(
  program: TSESTree.Program,
  sourceType: 'module' | 'commonjs',
): ScopeAnalysis.ScopeManager {
  return scopeAnalysis().analyze(program, {
    sourceType: sourceType === 'module' ? 'module' : 'script',
    globalReturn: sourceType === 'commonjs',
    lib: [],
  });
}
