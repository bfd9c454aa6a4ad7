import type { TSESTree } from '@typescript-eslint/types';

import { propertyWrites } from '../src/core/syntax/property-writes.js';

import { describePath, isAllowedPath } from './support/allowed-paths.js';
import { createRule } from './support/create-rule.js';
import { moduleStatements } from './support/module-statements.js';
import { optionsSchema, strings } from './support/schemas.js';

/** Setting `process.exitCode` or a variable of `process.env` is the normal way to use them. */
const isProcess = (specifier: string): boolean => specifier === 'node:process' || specifier === 'process';

export const noImportMutation = createRule<[{ allow?: string[] }?], 'mutation'>({
  name: 'no-import-mutation',
  meta: {
    type: 'suggestion',
    docs: { description: 'Disallow writing to the properties of what another module exports', recommended: false },
    schema: optionsSchema({ allow: strings('Paths that may be written to, along with all below them.') }),
    defaultOptions: [{ allow: [] }],
    messages: {
      mutation:
        "Changing `{{path}}` changes it for every importer of '{{specifier}}', and what they see depends on the order of loading. Work on a copy, or have that module export a function that makes the change.",
    },
  },
  create(context) {
    const { scopeManager } = context.sourceCode;
    if (!scopeManager) return {};
    const { allow = [] } = context.options[0] ?? {};

    return {
      'Program:exit'(program) {
        const reported = new Set<TSESTree.Node>();
        for (const declaration of moduleStatements(program).imports) {
          const specifier = declaration.source.value;
          if (isProcess(specifier)) continue;
          for (const { name, references } of scopeManager.getDeclaredVariables(declaration)) {
            for (const { node, path } of propertyWrites(references, scopeManager)) {
              if (reported.has(node) || isAllowedPath(allow, [name, ...path])) continue;
              reported.add(node);
              context.report({ node, messageId: 'mutation', data: { path: describePath([name, ...path]), specifier } });
            }
          }
        }
      },
    };
  },
});
