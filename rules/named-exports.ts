import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { exportsOf } from '../src/core/graph/module-exports.js';
import { isEntryPoint } from '../src/core/packages/entry-points.js';
import { isDeclarationFile } from '../src/core/project/file-kinds.js';
import { matchesFile } from '../src/core/project/globs.js';
import { moduleName } from '../src/core/syntax/module-name.js';
import { needsDefaultExport } from '../src/tools/queries/default-export-files.js';

import { createRule } from './support/create-rule.js';
import { isEmbedded, lintedFile } from './support/linted-file.js';
import { lintedModule } from './support/linted-module.js';
import { moduleStatements } from './support/module-statements.js';
import { flag, optionsSchema, strings } from './support/schemas.js';

interface Options {
  allow?: string[];
  allowEntryPoints?: boolean;
}

/** An edit that exports the default under the name that it already has. */
interface Renaming {
  name: string;
  range: TSESTree.Range;
  text: string;
}

function renameDeclaration(
  node: TSESTree.ExportDefaultDeclaration,
  keyword: TSESTree.Token,
  text: string,
): Renaming | undefined {
  const { declaration } = node;
  const [start, end] = keyword.range;
  if (declaration.type === T.Identifier) {
    const { name, range } = declaration;
    const isPlain = text.slice(end, range[0]).trim() === '';
    return isPlain ? { name, range: [start, range[1]], text: `{ ${name} }` } : undefined;
  }
  const isNamed = declaration.type.endsWith('Declaration') && 'id' in declaration;
  if (!isNamed || declaration.id?.type !== T.Identifier) return undefined;
  return { name: declaration.id.name, range: [start, text[end] === ' ' ? end + 1 : end], text: '' };
}

function renameSpecifier({ local, exported }: TSESTree.ExportSpecifier): Renaming | undefined {
  const name = moduleName(local);
  return name === 'default' ? undefined : { name, range: [local.range[1], exported.range[1]], text: '' };
}

export const namedExports = createRule<[Options?], 'defaultExport' | 'exportByName'>({
  name: 'named-exports',
  meta: {
    type: 'suggestion',
    docs: { description: 'Require named exports, except where a tool demands a default export', recommended: true },
    hasSuggestions: true,
    schema: optionsSchema({
      allow: strings('Globs of files that may have a default export.'),
      allowEntryPoints: flag("Allow a default export in the files that package.json offers to the package's users."),
    }),
    defaultOptions: [{ allow: [], allowEntryPoints: false }],
    messages: {
      defaultExport:
        'A default export has no fixed name, so each importer picks its own, and searches and renames miss them. Export it by name: `esmith named-exports` does that and updates the importers.',
      exportByName: 'Export it as `{{name}}`. Nothing in the project imports the default.',
    },
  },
  create(context) {
    const { sourceCode } = context;
    const { allow = [], allowEntryPoints } = context.options[0] ?? {};

    const canRename = ({ name }: Renaming, statement: TSESTree.Node): boolean => {
      const { file, layout, project } = lintedFile(context);
      if (isEmbedded(context) || isEntryPoint(layout, file) || project.defaultImporters.mayExist(file)) return false;
      const module = lintedModule(context);
      if (!module || exportsOf(module).named.has(name)) return false;
      // Overloads would all have to change, and `export { name }` cannot export a global.
      const defaults = module.statements.filter(({ type }) => type === T.ExportDefaultDeclaration);
      const isDeclared = (sourceCode.getScope(statement).set.get(name)?.defs.length ?? 0) > 0;
      return defaults.length <= 1 && (isDeclared || statement.type === T.ExportNamedDeclaration);
    };

    const check = (statement: TSESTree.Node, { loc }: TSESTree.Node | TSESTree.Token, renaming?: Renaming): void => {
      // Declarations describe a module that is written elsewhere, and must match it.
      if (statement.parent?.type === T.TSModuleBlock || isDeclarationFile(context.filename)) return;
      const { file, layout } = lintedFile(context);
      if (needsDefaultExport(layout, file) || matchesFile(layout, allow, file)) return;
      if (allowEntryPoints && isEntryPoint(layout, file)) return;

      const suggest =
        renaming && canRename(renaming, statement)
          ? [
              {
                messageId: 'exportByName' as const,
                data: { name: renaming.name },
                fix: () => ({ range: renaming.range, text: renaming.text }),
              },
            ]
          : [];
      context.report({ loc, messageId: 'defaultExport', suggest });
    };

    return {
      ExportDefaultDeclaration(node) {
        const keyword = sourceCode.getFirstToken(node, ({ value }) => value === 'default');
        if (keyword) check(node, keyword, renameDeclaration(node, keyword, sourceCode.text));
      },
      'Program:exit'(program) {
        for (const node of moduleStatements(program).exports) {
          if (node.type === T.ExportAllDeclaration) {
            if (node.exported && moduleName(node.exported) === 'default') check(node, node.exported);
            continue;
          }
          for (const specifier of node.specifiers)
            if (moduleName(specifier.exported) === 'default')
              check(node, specifier.exported, renameSpecifier(specifier));
        }
      },
    };
  },
});
