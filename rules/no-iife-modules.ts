import type { ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { namespaceInitializerAt, wrapperAt } from '../src/core/patterns/iife.js';
import { dottedName } from '../src/core/syntax/nodes.js';

import { adviceFor, type ConversionMessageId, conversionMessages } from './support/conversion.js';
import { createRule } from './support/create-rule.js';
import { globalBindings, globalReferences } from './support/global-references.js';
import { loaderUses } from './support/loader-formats.js';
import { hasModuleSyntax } from './support/module-statements.js';
import { hasBehaviour, memberAssignments, moduleKindOf } from './support/module-wrappers.js';

interface Pattern {
  kind: 'wrapper' | 'revealing' | 'namespace';
  loc: TSESTree.SourceLocation;
}

/** A namespace initializer is never longer than this, and most other statements are. */
const LONGEST_INITIALIZER = 200;

/** A quick look at the text, which spares nearly every statement the recogniser's walk. */
function mayBeInitializer({ range: [start, end] }: TSESTree.Node, text: string): boolean {
  return end - start <= LONGEST_INITIALIZER && /\{\s*\}/.test(text.slice(start, end));
}

/** A script may leave the filling of a guarded namespace to other scripts. A module has to fill it to be at fault. */
function initializesNamespace(
  statement: TSESTree.Node,
  body: TSESTree.Node[],
  scopes: ScopeManager,
  isScript: boolean,
): boolean {
  const initializer = namespaceInitializerAt(statement);
  if (!initializer || (!isScript && !initializer.isGuarded)) return false;
  if (isScript && initializer.isGuarded) return true;
  return memberAssignments(body).some(({ left, right }) => {
    const name = dottedName(left)?.replace(/^(?:window|self|globalThis)\./, '');
    return name?.startsWith(`${initializer.name}.`) && hasBehaviour(right, scopes);
  });
}

export const noIifeModules = createRule<[], Pattern['kind'] | ConversionMessageId>({
  name: 'no-iife-modules',
  meta: {
    type: 'suggestion',
    docs: {
      description: 'Disallow wrappers and namespace objects that stand in for modules',
      recommended: false,
      migration: true,
    },
    hasSuggestions: true,
    schema: [],
    messages: {
      wrapper: 'This function stands in for a module, whose top level is already private. {{nextStep}}',
      revealing: 'This function stands in for a module, and what it returns for `export`. {{nextStep}}',
      namespace: 'This object stands in for a module, and its members for `export`. {{nextStep}}',
      ...conversionMessages('A page must then load it with type="module".'),
    },
  },
  create(context) {
    return {
      'Program:exit'(program) {
        const { scopeManager: scopes, text } = context.sourceCode;
        if (!scopes) return;
        const isInModule = hasModuleSyntax(program) || /\.m[jt]s$/.test(context.filename);
        const isScript =
          !isInModule && !['require', 'module', 'exports'].some((name) => globalReferences(scopes).has(name));

        const patterns: Pattern[] = [];
        for (const statement of program.body) {
          if (statement.type === T.ImportDeclaration || statement.type === T.ExportNamedDeclaration) continue;
          const wrapper = wrapperAt(statement);
          const kind = wrapper && moduleKindOf(wrapper, scopes, isInModule);
          // Up to its body, which an editor would otherwise underline from top to bottom.
          if (kind) patterns.push({ kind, loc: { start: statement.loc.start, end: wrapper.fn.body.loc.start } });
          else if (mayBeInitializer(statement, text) && initializesNamespace(statement, program.body, scopes, isScript))
            patterns.push({ kind: 'namespace', loc: statement.loc });
        }
        // UMD's wrapper is for no-amd to report.
        if (patterns.length === 0 || loaderUses(program, globalBindings(scopes)).length > 0) return;

        const { nextStep, suggest } = adviceFor(context, 'iife');
        for (const { kind, loc } of patterns) context.report({ loc, messageId: kind, data: { nextStep }, suggest });
      },
    };
  },
});
