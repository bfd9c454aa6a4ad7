import type { TSESTree } from '@typescript-eslint/types';

import { Bindings } from './bindings.js';
import { blankFlowTypes } from './flow.js';
import { BEYOND_PLAIN_JAVASCRIPT, findJavaScriptScopes } from './javascript-scopes.js';
import { analyzeScopes, type Comment, type ParsedSource, parseSource, type SyntaxProblem } from './parse.js';

/** A JavaScript file, parsed, with its scopes. */
export interface Syntax {
  text: string;
  program: TSESTree.Program;
  comments: Comment[];
  bindings: Bindings;
  sourceType: 'module' | 'commonjs';
  hasFlowTypes: boolean;
  /** Every node of a type, in source order. */
  all: <Type extends TSESTree.AST_NODE_TYPES>(type: Type) => Extract<TSESTree.Node, { type: Type }>[];
}

export function indexNodes(byType: ParsedSource['byType']): Syntax['all'] {
  return ((type: string) => byType.get(type) ?? []) as Syntax['all'];
}

/** Tries each source type in turn, and then each again as Flow. If none fits, gives the problem of the one that got furthest. */
export function readSyntax(text: string, sourceTypes: Syntax['sourceType'][]): Syntax | SyntaxProblem {
  const problems: SyntaxProblem[] = [];
  const attempt = (code: string | undefined): Syntax | undefined => {
    if (code === undefined) return undefined;
    for (const sourceType of sourceTypes) {
      const {
        program,
        byType,
        comments,
        problems: [problem],
      } = parseSource(code, { language: 'jsx', sourceType });
      const isModule = program.body.some(({ type }) => /^(?:Import|Export)/.test(type));
      if (problem) problems.push(problem);
      else if (sourceType === 'module' || !isModule) {
        const isPlain = !BEYOND_PLAIN_JAVASCRIPT.some((type) => byType.has(type));
        const bindings = new Bindings(
          isPlain ? findJavaScriptScopes(program, sourceType) : analyzeScopes(program, sourceType).scopes,
        );
        return { text, program, comments, bindings, sourceType, hasFlowTypes: code !== text, all: indexNodes(byType) };
      }
    }
    return undefined;
  };
  const furthest = (): SyntaxProblem | undefined => problems.toSorted((a, b) => b.offset - a.offset)[0];
  return (
    attempt(text) ??
    attempt(problems[0]?.isPastLimit ? undefined : blankFlowTypes(text)) ??
    furthest() ?? { message: 'It has import or export', offset: 0 }
  );
}
