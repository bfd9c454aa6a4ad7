import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { needsDefaultExport } from '../src/core/frameworks/default-export-files.js';
import { isDeclarationFile } from '../src/core/project/file-kinds.js';
import { moduleName } from '../src/core/syntax/module-name.js';

import { createRule } from './support/create-rule.js';
import { lintedFile } from './support/linted-file.js';

export const namedExports = createRule({
  name: 'named-exports',
  meta: {
    type: 'suggestion',
    docs: { description: 'Require named exports, except where a tool demands a default export', recommended: true },
    schema: [],
    messages: {
      defaultExport:
        'A default export has no fixed name, so each importer picks its own, and searches and renames miss them. Export it by name: `esmith named-exports` does that and updates the importers.',
    },
  },
  create(context) {
    const check = (statement: TSESTree.Node, { loc }: TSESTree.Node | TSESTree.Token): void => {
      // Declarations describe a module that is written elsewhere, and must match it.
      if (statement.parent?.type === T.TSModuleBlock || isDeclarationFile(context.filename)) return;
      const { file, project } = lintedFile(context);
      if (!needsDefaultExport(project.layout, file)) context.report({ loc, messageId: 'defaultExport' });
    };

    return {
      ExportDefaultDeclaration(node) {
        check(node, context.sourceCode.getFirstToken(node, ({ value }) => value === 'default') ?? node);
      },
      ExportSpecifier(node) {
        if (moduleName(node.exported) === 'default') check(node.parent, node.exported);
      },
      ExportAllDeclaration(node) {
        if (node.exported && moduleName(node.exported) === 'default') check(node, node.exported);
      },
    };
  },
});
