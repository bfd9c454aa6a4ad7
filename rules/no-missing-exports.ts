import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { isTypeOnly } from '../src/core/graph/module-requests.js';
import { isComponent, isDeclarationFile, isTypeScript } from '../src/core/project/file-kinds.js';
import { splitSuffix } from '../src/core/resolution/url-suffix.js';
import { importedName, moduleName } from '../src/core/syntax/module-name.js';
import { closest } from '../src/core/text/closest.js';
import { emitSettingsOf } from '../src/core/typescript/emit-settings.js';
import { isErased, reachesOutput } from '../src/core/typescript/import-use.js';
import { hasPlatformVariants } from '../src/tools/queries/complete-specifier.js';
import { runsInNode } from '../src/tools/queries/tooling.js';

import { createRule } from './support/create-rule.js';
import { isExample, lintedFile } from './support/linted-file.js';
import { addMembersTaken, type WantedName } from './support/namespace-members.js';
import { specifierListener } from './support/specifier-listener.js';

type MessageId = 'noName' | 'noDefault' | 'hiddenInCommonJs' | 'namedJson';

function namesWantedBy(importNode: TSESTree.Node, sourceCode: Readonly<TSESLint.SourceCode>): WantedName[] {
  const wanted: WantedName[] = [];
  if (importNode.type === T.ImportDeclaration) {
    for (const specifier of importNode.specifiers) {
      const name = importedName(specifier);
      if (name !== undefined)
        wanted.push({ name, node: 'imported' in specifier ? specifier.imported : specifier.local });
      else
        for (const { identifier } of sourceCode.getDeclaredVariables(specifier)[0]?.references ?? [])
          addMembersTaken(identifier, wanted);
    }
  } else if (importNode.type === T.ExportNamedDeclaration) {
    for (const { local } of importNode.specifiers) wanted.push({ name: moduleName(local), node: local });
  } else if (importNode.type === T.ImportExpression && importNode.parent.type === T.AwaitExpression) {
    addMembersTaken(importNode.parent, wanted);
  }
  const probed = wanted.filter(({ isProbed }) => isProbed).map(({ name }) => name);
  return probed.length > 0 ? wanted.filter(({ name }) => !probed.includes(name)) : wanted;
}

/** Whether the import has a bundler make something else of the file, such as its text. */
function isTransformed(importNode: TSESTree.Node, specifier: string): boolean {
  if (splitSuffix(specifier).suffix !== '') return true;
  if (importNode.type === T.ImportExpression) return Boolean(importNode.options);
  const { attributes = [], phase } = importNode as Partial<TSESTree.ImportDeclaration>;
  return String(phase) === 'source' || attributes.some(({ value }) => value.value !== 'json');
}

export const noMissingExports = createRule<[], MessageId>({
  name: 'no-missing-exports',
  meta: {
    type: 'problem',
    docs: { description: 'Disallow importing a name that the module does not export', recommended: true },
    schema: [],
    messages: {
      noName: "'{{specifier}}' does not export `{{name}}`.{{hint}}",
      noDefault: "'{{specifier}}' has no default export.{{hint}}",
      hiddenInCommonJs:
        "'{{specifier}}' is CommonJS, and Node cannot see `{{name}}` among its exports. Import its default, and take `{{name}}` from that.",
      namedJson: 'Node gives a JSON file only a default export. Import that, and take `{{name}}` from it.',
    },
  },
  create(context) {
    if (isExample(context)) return {};
    const { sourceCode } = context;
    let isRunByNode: boolean | undefined;

    /** Whether the name is still asked for once the compiler has erased the types. */
    const isNeededAtRunTime = ({ node }: WantedName, importNode: TSESTree.Node): boolean => {
      const { file, layout } = lintedFile(context);
      const clause = node.parent ?? node;
      if (isTypeOnly(importNode) || isTypeOnly(clause) || isDeclarationFile(file)) return false;
      if (!isTypeScript(file) && !isComponent(file)) return true;
      const emit = emitSettingsOf(file, layout.tsconfigOf(file));
      if (clause.parent !== importNode) return !isErased(node);
      if (emit.keepsEveryImport) return true;
      const { scopeManager } = sourceCode;
      const [variable] = scopeManager?.getDeclaredVariables(clause) ?? [];
      return Boolean(
        variable && scopeManager && reachesOutput(variable, scopeManager, { ...emit, keepsUnusedValues: false }),
      );
    };

    /** The two ways in which Node is stricter than a bundler. Tells whether the target is one of them. */
    const checkAsNode = (
      specifier: string,
      wanted: WantedName[],
      importNode: TSESTree.Node,
      target: string,
    ): boolean => {
      const { project } = lintedFile(context);
      const visible = target.endsWith('.json')
        ? { names: new Set(['default']), isOpen: false }
        : project.exportNames.ofCommonJs(target);
      const messageId = target.endsWith('.json') ? 'namedJson' : 'hiddenInCommonJs';
      for (const each of visible && !visible.isOpen ? wanted : []) {
        if (visible?.names.has(each.name) || !isNeededAtRunTime(each, importNode)) continue;
        context.report({ node: each.node, messageId, data: { specifier, name: each.name } });
      }
      return visible !== undefined;
    };

    const report = (specifier: string, { name, node }: WantedName, target: string): void => {
      const { names } = lintedFile(context).project.exportNames.of(target);
      const local =
        name === 'default' && node.parent?.type === T.ImportDefaultSpecifier ? node.parent.local.name : name;
      const likely = names.has(local) ? local : closest(local, names);
      let hint = names.has('default')
        ? ' It has a default export: did you mean that?'
        : ' Export it there, or import it from where it is.';
      if (name === 'default')
        hint =
          likely === undefined
            ? ' Import names from it, or all of it with `* as`.'
            : ` Did you mean \`{ ${likely} }\`?`;
      else if (likely !== undefined) hint = ` Did you mean \`${likely}\`?`;
      context.report({ node, messageId: name === 'default' ? 'noDefault' : 'noName', data: { specifier, name, hint } });
    };

    const check = (specifier: string, importNode: TSESTree.Node): void => {
      const wanted = namesWantedBy(importNode, sourceCode);
      if (wanted.length === 0 || isTransformed(importNode, specifier)) return;
      const { file, layout, project } = lintedFile(context);
      const { exportNames } = project;
      const builds = exportNames.buildsOf(file, specifier);
      const [first] = builds;
      if (first === undefined || first === file) return;

      isRunByNode ??= runsInNode(layout, file, sourceCode.text);
      if (isRunByNode && checkAsNode(specifier, wanted, importNode, first)) return;
      const targets = isRunByNode ? [first] : builds;
      const missing = wanted.filter(
        ({ name }) => !targets.some((target) => exportNames.atAGlance(target).names.has(name)),
      );
      if (missing.length === 0 || hasPlatformVariants(layout, file, first)) return;
      const { showsTypes } = exportNames.atAGlance(first);
      const declarations =
        isTypeScript(file) && !isTypeScript(first) ? layout.resolveAs('types', file, specifier) : undefined;
      for (const each of missing) {
        if (!showsTypes && !isNeededAtRunTime(each, importNode)) continue;
        if (!targets.every((target) => exportNames.lacks(target, each.name))) continue;
        // The compiler inlines a `const enum`, which only the declarations have.
        const mayBeInlined =
          declarations !== undefined && /^[A-Z]/.test(each.name) && !exportNames.lacks(declarations, each.name);
        if (!mayBeInlined) report(specifier, each, first);
      }
    };

    return specifierListener((_node, specifier, importNode) => {
      check(specifier, importNode);
    });
  },
});
