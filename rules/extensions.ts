import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { completeSpecifier } from '../src/core/resolution/complete-specifier.js';
import { staticString } from '../src/core/syntax/static-string.js';
import { quoted } from '../src/core/text/code-style.js';
import { compilesToRequire } from '../src/core/typescript/output.js';

import { createRule } from './support/create-rule.js';
import { lintedFile } from './support/linted-file.js';

/** Writes `value` in the quotes that `literal` has. */
function requote(literal: string, value: string): string {
  return literal.startsWith('`') ? `\`${value.replaceAll(/[\\`]|\$\{/g, '\\$&')}\`` : quoted(value, literal.charAt(0));
}

export const extensions = createRule({
  name: 'extensions',
  meta: {
    type: 'problem',
    docs: { description: 'Require specifiers that Node and browsers can load as written', recommended: true },
    fixable: 'code',
    hasSuggestions: true,
    schema: [],
    messages: {
      extension: "'{{written}}' has no file extension, so Node and browsers cannot load it. Write '{{complete}}'.",
      file: "'{{written}}' is a folder, which Node and browsers cannot load. Write '{{complete}}'.",
      severalBuilds:
        "'{{written}}' is a folder, which Node and browsers cannot load. Its package.json may send bundlers to another build, so check that '{{complete}}' is the one you want.",
      bundlerNeedsSource:
        "'{{written}}' does not name a file, so Node and browsers cannot load it, and this project's bundler may not find '{{complete}}'. Set `allowImportingTsExtensions` in tsconfig.json, and `--fix` will name the source file.",
      write: "Write '{{complete}}'.",
    },
  },
  create(context) {
    const check = (node: TSESTree.Node | null | undefined, form: 'static' | 'dynamic' = 'static'): void => {
      if (node?.type !== T.Literal && node?.type !== T.TemplateLiteral) return;
      const written = staticString(node);
      if (written === undefined) return;

      const { file, project } = lintedFile(context);
      const completion = completeSpecifier(project.layout, file, written);
      if (!completion || compilesToRequire(project.layout, file, form)) return;

      const { specifier: complete, lacks, doubt } = completion;
      const data = { written, complete };
      const fix: TSESLint.ReportFixFunction = (fixer) =>
        fixer.replaceText(node, requote(context.sourceCode.getText(node), complete));
      if (doubt) context.report({ node, messageId: doubt, data, suggest: [{ messageId: 'write', data, fix }] });
      else context.report({ node, messageId: lacks, data, fix });
    };

    return {
      'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration'({ source }: { source: TSESTree.Node | null }) {
        check(source);
      },
      ImportExpression({ source }) {
        check(source, 'dynamic');
      },
      // Older versions of the TypeScript parser have no `source` here, only a literal type.
      'TSImportType > Literal.source, TSImportType > TSLiteralType.argument > Literal'(node: TSESTree.Literal) {
        check(node);
      },
    };
  },
});
