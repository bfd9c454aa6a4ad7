import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

/** The specifier in the type `import('a')`. Older parsers have no `source` there, only a literal type. */
export function importTypeSource(node: TSESTree.TSImportType): TSESTree.Node | undefined {
  const { source } = node as { source?: TSESTree.Node };
  if (source) return source;
  const { argument } = node as { argument?: TSESTree.Node };
  return argument?.type === T.TSLiteralType ? argument.literal : undefined;
}
