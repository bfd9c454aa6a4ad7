import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isComponent, isDeclarationFile } from '../src/core/project/file-kinds.js';
import { mayBeUsedBefore } from '../src/core/syntax/early-use.js';
import { moduleName } from '../src/core/syntax/module-name.js';

import { createRule } from './support/create-rule.js';
import { lintedCycles } from './support/linted-module.js';
import { moduleStatements } from './support/module-statements.js';
import { isSvelteModuleScript } from './support/svelte.js';

function declarationOf({ defs }: Variable): TSESTree.VariableDeclaration | undefined {
  for (const { node } of defs) if (node.type === T.VariableDeclarator) return node.parent;
  return undefined;
}

function isReassigned({ references, defs }: Variable): boolean {
  const isRedeclared = defs.filter(({ node }) => node.type === T.VariableDeclarator).length > 1;
  return isRedeclared || references.some((reference) => reference.isWrite() && reference.init !== true);
}

export const noMutableExports = createRule({
  name: 'no-mutable-exports',
  meta: {
    type: 'suggestion',
    docs: { description: 'Disallow exporting `let` and `var` bindings', recommended: true },
    fixable: 'code',
    schema: [],
    messages: {
      useConst:
        '`{{name}}` is exported with `{{kind}}`, so importers cannot count on it keeping its value. Declare it with `const`.',
      reassigned:
        '`{{name}}` is exported and reassigned, so its value changes under its importers. Keep it private and export a function that returns it.',
      rearrange:
        '`{{name}}` is exported with `{{kind}}`, so importers cannot count on it keeping its value. Give it a `const` declaration of its own, with a value, that runs before any use.',
    },
  },
  create(context) {
    const { sourceCode, filename, physicalFilename } = context;
    const { scopeManager } = sourceCode;
    if (!scopeManager) return {};
    const exported = new Set<Variable>();
    let isOnCycle: boolean | undefined;

    const canBeConst = (declaration: TSESTree.VariableDeclaration): boolean => {
      const { parent, kind, declarations } = declaration;
      if (parent.type !== T.Program && parent.type !== T.ExportNamedDeclaration) return false;
      if (declarations.some(({ init }) => !init) || scopeManager.getDeclaredVariables(declaration).some(isReassigned))
        return false;
      // Markup and `eval` can assign without leaving a reference.
      if (isComponent(physicalFilename) || scopeManager.globalScope?.set.get('eval')?.references.length) return false;
      if (scopeManager.globalScope?.through.some(({ identifier }) => identifier.name === 'eval')) return false;
      if (kind === 'let') return true;

      // Read early, by this file or by one that it imports, a `var` is undefined but a `const` throws.
      const isReadEarly = declarations.some((declarator) =>
        scopeManager
          .getDeclaredVariables(declarator)
          .some((variable) => mayBeUsedBefore(variable, declarator.range[1], scopeManager)),
      );
      return !isReadEarly && !(isOnCycle ??= lintedCycles(context, {}).length > 0);
    };

    const check = (variable: Variable): void => {
      const declaration = declarationOf(variable);
      if (!declaration || declaration.declare || (declaration.kind !== 'let' && declaration.kind !== 'var')) return;

      const { kind, range } = declaration;
      const node = variable.defs.find(({ parent }) => parent === declaration)?.name ?? declaration;
      const data = { name: variable.name, kind };
      if (isReassigned(variable)) context.report({ node, messageId: 'reassigned', data });
      else if (!canBeConst(declaration)) context.report({ node, messageId: 'rearrange', data });
      else
        context.report({
          node,
          messageId: 'useConst',
          data,
          fix: (fixer) => fixer.replaceTextRange([range[0], range[0] + kind.length], 'const'),
        });
    };

    const collect = (node: TSESTree.ExportNamedDeclaration): void => {
      const { declaration, specifiers, parent } = node;
      const declares = declaration?.type === T.VariableDeclaration && declaration.kind !== 'const';
      if (node.source || node.exportKind === 'type' || (!declares && specifiers.length === 0)) return;
      // A namespace's members are properties of an object, and a Svelte component's are its props.
      if (parent.type === T.TSModuleBlock) return;
      if (physicalFilename.endsWith('.svelte') && !isSvelteModuleScript(parent)) return;

      if (declares) for (const variable of scopeManager.getDeclaredVariables(declaration)) exported.add(variable);
      const scope = sourceCode.getScope(node);
      for (const { local, exportKind } of specifiers) {
        const variable = scope.set.get(moduleName(local));
        if (variable && exportKind !== 'type') exported.add(variable);
      }
    };

    return {
      'Program:exit'(program) {
        for (const node of moduleStatements(program).exports) if (node.type === T.ExportNamedDeclaration) collect(node);
        if (exported.size > 0 && !isDeclarationFile(filename)) exported.forEach(check);
      },
    };
  },
});
