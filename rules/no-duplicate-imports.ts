import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isBareImport, isTypeOnly, moduleRequests } from '../src/core/graph/module-requests.js';
import { isInstalled } from '../src/core/project/file-kinds.js';
import { remember } from '../src/core/project/remember.js';
import { splitSuffix } from '../src/core/resolution/url-suffix.js';
import { propertyName } from '../src/core/syntax/nodes.js';
import { hasPlatformVariants } from '../src/tools/queries/complete-specifier.js';

import { commentsAbove, endWithComments, isLineDirective } from './support/comments.js';
import { createRule } from './support/create-rule.js';
import { lintedFile } from './support/linted-file.js';
import { lintedModule } from './support/linted-module.js';
import { mergeInto } from './support/merge-imports.js';
import { moduleStatements } from './support/module-statements.js';
import { combine, hasBarrier, removeStatement, statementBlocks } from './support/move-statements.js';
import { flag, optionsSchema } from './support/schemas.js';

type Import = TSESTree.ImportDeclaration;

const hasNamespace = ({ specifiers }: Import): boolean => specifiers.at(-1)?.type === T.ImportNamespaceSpecifier;

/** Imports of one module can be written as one only if they have the same form. Undefined for one that must stand alone. */
function formOf(node: Import, text: string, inlineTypes: boolean): string | undefined {
  const [first] = node.specifiers;
  const { attributes = [], phase, importKind = 'value' } = node as Partial<Import>;
  const settings = attributes
    .map(({ key, value }) => `${propertyName({ key, computed: false }) ?? ''}=${value.raw.slice(1, -1)}`)
    .sort();
  // A bare import pins the order of loading, and TypeScript erases `import {}`.
  if (!first) return isBareImport(node, text) ? `bare ${settings.join()}` : undefined;
  if (phase || (isTypeOnly(node) && first.type === T.ImportDefaultSpecifier)) return undefined;
  if (hasNamespace(node)) return `namespace ${importKind} ${settings.join()}`;
  return `${inlineTypes && importKind === 'type' ? 'value' : importKind} ${settings.join()}`;
}

export const noDuplicateImports = createRule<[{ inlineTypes?: boolean }?], 'duplicate' | 'otherSpelling'>({
  name: 'no-duplicate-imports',
  meta: {
    type: 'suggestion',
    docs: {
      description: 'Disallow importing one module in several statements that could be one',
      recommended: true,
    },
    fixable: 'code',
    schema: optionsSchema({
      inlineTypes: flag('Also merge `import type { A }` into an import of values, as `{ type A }`.'),
    }),
    defaultOptions: [{ inlineTypes: false }],
    messages: {
      duplicate:
        "'{{specifier}}' is also imported on line {{line}}. Merge the two, so that a reader sees all that is taken from it.",
      otherSpelling:
        "'{{specifier}}' is the same file as '{{other}}' on line {{line}}. Merge the two, so that a search finds every import of it.",
    },
  },
  create(context) {
    const { sourceCode } = context;
    const { inlineTypes = false } = context.options[0] ?? {};

    /** A package's subpaths may be one file here and different files in another build, so only the specifier counts. */
    const identityOf = ({ source: { value } }: Import): string => {
      const { file, layout } = lintedFile(context);
      const target = layout.resolve(file, value);
      if (target === undefined || isInstalled(target) || value.startsWith('#'))
        return value.replace(/^node:(?!test|sqlite|sea)/, '');
      return value.includes('?') || value.includes('#') ? target + splitSuffix(value).suffix : target;
    };

    const isSameModule = (a: Import, b: Import): boolean => {
      const { file, layout } = lintedFile(context);
      const target = layout.resolve(file, a.source.value);
      return a.source.value === b.source.value || target === undefined || !hasPlatformVariants(layout, file, target);
    };

    /** The compiler may erase `kept`, and then merging would load the module before what stands between the two. */
    const wouldLoadSooner = (block: TSESTree.Node[], kept: Import, other: Import): boolean => {
      const between = block.slice(block.indexOf(kept) + 1, block.indexOf(other));
      if (between.every((node) => node.type === T.ImportDeclaration && node.specifiers.length > 0)) return false;
      const module = lintedModule(context);
      const loaded = new Set(module ? moduleRequests(module).map(({ node }) => node) : []);
      return loaded.has(other.source) && !loaded.has(kept.source);
    };

    const canMerge = (block: TSESTree.Node[], kept: Import, other: Import): boolean => {
      const hasComments =
        commentsAbove(other, sourceCode).length > 0 ||
        sourceCode.getCommentsInside(other).length > 0 ||
        endWithComments(other, sourceCode) > other.range[1];
      if (hasComments || hasNamespace(other) || commentsAbove(kept, sourceCode).some(isLineDirective)) return false;
      const [upper, lower] = kept.range[0] < other.range[0] ? [kept, other] : [other, kept];
      return !hasBarrier(sourceCode, block, upper, lower) && !wouldLoadSooner(block, kept, other);
    };

    const checkBlock = (block: TSESTree.Node[]): void => {
      const groups = new Map<string, Import[]>();
      for (const node of block.filter((each) => each.type === T.ImportDeclaration)) {
        const form = formOf(node, sourceCode.text, inlineTypes);
        if (form !== undefined) remember(groups, `${form} ${identityOf(node)}`, (): Import[] => []).push(node);
      }

      const edits: TSESLint.RuleFix[] = [];
      const duplicates = [...groups.values()].flatMap((group) => {
        const kept = group.find((node) => !isTypeOnly(node)) ?? group[0];
        if (!kept) return [];
        const others = group.filter((node) => node !== kept && isSameModule(kept, node));
        const merged = others.filter((other) => canMerge(block, kept, other));
        if (merged.length > 0) edits.push(...mergeInto(kept, merged, sourceCode));
        for (const node of merged)
          edits.push(removeStatement(sourceCode, node, [node.range[0], endWithComments(node, sourceCode)]));
        return others.map((node) => ({ node, kept, isMerged: merged.includes(node) }));
      });

      const edit = combine(edits, sourceCode.text);
      for (const { node, kept, isMerged } of duplicates) {
        const data = { specifier: node.source.value, other: kept.source.value, line: kept.loc.start.line };
        const messageId = data.specifier === data.other ? 'duplicate' : 'otherSpelling';
        context.report({ node: node.source, messageId, data, fix: () => (isMerged ? edit : null) });
      }
    };

    return {
      'Program:exit'(program) {
        const { imports } = moduleStatements(program);
        if (imports.length < 2 || new Set(imports.map(identityOf)).size === imports.length) return;
        statementBlocks(sourceCode, context.filename).forEach(checkBlock);
      },
    };
  },
});
