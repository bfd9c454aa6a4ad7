import { createRequire } from 'node:module';

import type { Reference, ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type Globals from 'globals';

import { propertyName } from '../src/core/syntax/nodes.js';
import { type PropertyPath, propertyWrites, type PropertyWrite } from '../src/core/syntax/property-writes.js';

import { describePath, isAllowedPath } from './support/allowed-paths.js';
import { createRule } from './support/create-rule.js';
import { globalReferences } from './support/global-references.js';
import { optionsSchema, strings } from './support/schemas.js';

const GLOBAL_OBJECTS = new Set<string | undefined>(['window', 'global', 'globalThis', 'self']);
/** Properties that the platform reads, besides the event handlers. */
const SETTABLE = new Set(['location', 'name', 'status', 'opener', 'defaultStatus']);

let platform: Partial<Record<string, boolean>> | undefined;

/** Whether a browser, a worker or Node has a global of this name. The lists are loaded on first use. */
function isPlatformName(name: string): boolean {
  if (!platform) {
    const { builtin, browser, worker, serviceworker, nodeBuiltin } = createRequire(import.meta.url)(
      'globals',
    ) as typeof Globals;
    platform = { ...builtin, ...browser, ...worker, ...serviceworker, ...nodeBuiltin };
  }
  return Object.hasOwn(platform, name);
}

/** Uses of the global object, and of any global's `prototype`. */
function referencesToCheck(scopes: ScopeManager): Reference[] {
  const leadsToPrototype = ({ identifier: { parent } }: Reference): boolean =>
    parent.type === T.TSAsExpression || (parent.type === T.MemberExpression && propertyName(parent) === 'prototype');
  const references: Reference[] = [];
  globalReferences(scopes).forEach((uses, name) => {
    for (const use of uses) if (GLOBAL_OBJECTS.has(name) || leadsToPrototype(use)) references.push(use);
  });
  return references;
}

function problemWith(
  path: PropertyPath,
  { isDeletion }: PropertyWrite,
  isOnGlobalObject: boolean,
): 'shared' | 'replaced' | 'prototype' | undefined {
  const [name, next] = path;
  const isPlatform = name !== undefined && isPlatformName(name);
  if (isPlatform && next === 'prototype' && path.length > 2) return 'prototype';
  if (!isOnGlobalObject || isDeletion) return undefined;
  if (!isPlatform)
    return name !== undefined && (SETTABLE.has(name) || /^on(?:touch|gesture|orientation)[a-z]+$/.test(name))
      ? undefined
      : 'shared';
  return path.length > 1 || SETTABLE.has(name) || /^on[a-z]+$/.test(name) ? undefined : 'replaced';
}

export const noGlobalAssignments = createRule<[{ allow?: string[] }?], 'shared' | 'replaced' | 'prototype'>({
  name: 'no-global-assignments',
  meta: {
    type: 'suggestion',
    docs: {
      description: "Disallow sharing state through the global object or a builtin's prototype",
      recommended: false,
    },
    schema: optionsSchema({ allow: strings('Globals that may be written to, along with all below them.') }),
    defaultOptions: [{ allow: [] }],
    messages: {
      shared:
        '`{{path}}` is shared through the global object, where no import shows who needs it or when it is ready. Export it, and import it where it is used.',
      replaced:
        "Replacing `{{path}}` changes it for every module, other people's too. Export a wrapper instead, or list it under `allow` if this is a polyfill.",
      prototype:
        "`{{path}}` changes a builtin for every module, other people's too. Export a function instead, or list it under `allow` if this is a polyfill.",
    },
  },
  create(context) {
    const { scopeManager } = context.sourceCode;
    if (!scopeManager) return {};
    const { allow = [] } = context.options[0] ?? {};

    return {
      'Program:exit'() {
        const reported = new Set<TSESTree.Node>();
        for (const reference of referencesToCheck(scopeManager)) {
          const { name } = reference.identifier;
          for (const write of propertyWrites([reference], scopeManager)) {
            const written = [name, ...write.path];
            // `window.self.a` is `a`.
            const start = written.findIndex((step) => !GLOBAL_OBJECTS.has(step));
            const path = written.slice(Math.max(start, 0));
            const messageId = problemWith(path, write, GLOBAL_OBJECTS.has(name));
            if (!messageId || reported.has(write.node) || isAllowedPath(allow, path) || isAllowedPath(allow, written))
              continue;
            reported.add(write.node);
            context.report({ node: write.node, messageId, data: { path: describePath(written) } });
          }
        }
      },
    };
  },
});
