import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import {
  MODULE_VARIABLES,
  type ModuleVariable,
  moduleVariableReferences,
} from '../src/core/commonjs/module-variables.js';
import { isTypeOnly } from '../src/core/graph/module-requests.js';
import { amdRequests } from '../src/core/patterns/amd.js';
import { isDeclarationFile } from '../src/core/project/file-kinds.js';
import { callOf, memberOf, propertyName } from '../src/core/syntax/nodes.js';
import { isErased } from '../src/core/typescript/import-use.js';

import { adviceFor, type ConversionMessageId, conversionMessages } from './support/conversion.js';
import { createRule } from './support/create-rule.js';
import { globalBindings } from './support/global-references.js';

interface Use {
  node: TSESTree.Node;
  name: string;
}

const MODULE_FORMS: Partial<Record<string, string>> = {
  require: '`import`',
  'import = require': '`import`',
  'module.exports': '`export`',
  exports: '`export`',
  'export =': '`export`',
  __dirname: '`import.meta.dirname`',
  __filename: '`import.meta.filename`',
};

function useOf(name: ModuleVariable, identifier: TSESTree.Node): Use | undefined {
  const { parent } = identifier;
  // Asking whether it exists is safe in a module.
  if ((parent?.type === T.UnaryExpression && parent.operator === 'typeof') || isErased(identifier)) return undefined;
  if (name !== 'module') return { node: identifier, name };
  const member = memberOf(identifier);
  const property = member && propertyName(member);
  // Bundlers give `module.hot` to ES modules too.
  return member && property !== 'hot' ? { node: member, name: `module.${property ?? 'exports'}` } : undefined;
}

export const noCommonjs = createRule<[], 'commonjs' | ConversionMessageId>({
  name: 'no-commonjs',
  meta: {
    type: 'suggestion',
    docs: {
      description: 'Disallow `require`, `module.exports` and the rest of CommonJS',
      recommended: false,
      migration: true,
    },
    hasSuggestions: true,
    schema: [],
    messages: {
      commonjs: '`{{name}}` is CommonJS, and an ES module has {{form}} instead. {{nextStep}}',
      ...conversionMessages(),
    },
  },
  create(context) {
    const { filename, sourceCode } = context;
    const { scopeManager } = sourceCode;
    // A declaration file must match the JavaScript that it describes.
    if (!scopeManager || /\.c[jt]s$/.test(filename) || isDeclarationFile(filename)) return {};
    const uses: Use[] = [];

    return {
      TSExternalModuleReference({ parent }) {
        if (!isTypeOnly(parent) && !isErased(parent)) uses.push({ node: parent, name: 'import = require' });
      },
      TSExportAssignment(node) {
        if (node.parent.type === T.Program) uses.push({ node, name: 'export =' });
      },
      'Program:exit'() {
        const bindings = globalBindings(scopeManager);
        for (const name of MODULE_VARIABLES) {
          const identifiers = moduleVariableReferences(bindings, name);
          if (identifiers.length === 0) continue;
          const amdCalls = new Set<TSESTree.Node | undefined>(amdRequests(bindings));
          uses.push(
            ...identifiers.filter((node) => !amdCalls.has(callOf(node))).flatMap((node) => useOf(name, node) ?? []),
          );
        }
        if (uses.length === 0) return;

        const { nextStep, suggest } = adviceFor(context, 'commonjs');
        for (const { node, name } of uses) {
          const form = MODULE_FORMS[name] ?? '`import.meta`';
          context.report({ node, messageId: 'commonjs', data: { name, form, nextStep }, suggest });
        }
      },
    };
  },
});
