import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isDiscarded, type Node } from '../syntax/nodes.js';
import { isInDecoratorMetadata } from '../typescript/decorator-metadata.js';
import { isErased } from '../typescript/import-use.js';

import { LoadTimeCode } from './load-time-code.js';
import type { LocatedRequest, ModuleSyntax } from './module-requests.js';

/** Gives, for a request of the module, a name that it takes from the target and reads before it has finished loading. */
export function loadTimeReads(module: ModuleSyntax): (request: LocatedRequest) => string | undefined {
  const { statements, scopes, emit, moduleParts } = module;
  let code: LoadTimeCode | undefined;

  const isRead = (identifier: Node): boolean => {
    const { parent } = identifier;
    if (parent?.type === T.ExportSpecifier) return false;
    if (emit?.emitsDecoratorMetadata && parent?.type === T.TSTypeReference)
      return isInDecoratorMetadata(parent, emit.strictNullChecks);
    return (code ??= new LoadTimeCode(statements, scopes, moduleParts)).includes(identifier) && !isErased(identifier);
  };
  const isReadAtLoad = ({ references }: Variable): boolean => references.some(({ identifier }) => isRead(identifier));

  return ({ node: { parent: ancestor } }) => {
    // `require` hands over the exports as they are at that moment, and they may be replaced afterwards.
    if (ancestor?.type === T.CallExpression) return isDiscarded(ancestor) ? undefined : 'require()';
    const declaration = ancestor?.type === T.TSExternalModuleReference ? ancestor.parent : ancestor;
    return declaration && scopes.getDeclaredVariables(declaration).find(isReadAtLoad)?.name;
  };
}
