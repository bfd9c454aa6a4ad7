import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../src/core/syntax/bindings.js';
import { isIdentifierName } from '../../src/core/syntax/identifiers.js';
import { withAssertions } from '../../src/core/syntax/module-syntax.js';
import { enclosingFunction, isDiscarded, memberOf, type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../src/core/syntax/tokens.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import type { Load } from '../read/module.js';
import { declaratorOf, referencesTo } from '../read/usage.js';

import type { ImportInterop } from './interop.js';

/** Stands for the namespace among imported names. */
export const NAMESPACE = '*';

export interface ImportedBinding {
  imported: string;
  local: TSESTree.Identifier;
}

/** The statement or declarator that is an import in all but syntax. */
export interface ImportForm {
  holder: TSESTree.ExpressionStatement | TSESTree.VariableDeclarator;
  bindings: ImportedBinding[];
}

export function wholeName({ whole }: ImportInterop): string {
  return whole === 'default' ? 'default' : NAMESPACE;
}

/** A `var` is undefined until its line has run, and an import never is. */
function isReadBefore(variable: Variable, call: Node): boolean {
  return readsOf(variable).some(
    (read) => read.range[0] < call.range[0] && enclosingFunction(read) === enclosingFunction(call),
  );
}

/** `require('a') as typeof import('a')`, and the same as an annotation, say what an import says by itself. */
function restatesModule(node: Node): boolean {
  const type = 'typeAnnotation' in node ? node.typeAnnotation : undefined;
  return type?.type === T.TSTypeQuery && type.exprName.type === T.TSImportType && !type.exprName.qualifier;
}

function declaredFormOf({ form, node: call, module }: Load, interop: ImportInterop): ImportForm | undefined {
  if (form !== 'require') return undefined;
  if (isDiscarded(call)) return { holder: call.parent as TSESTree.ExpressionStatement, bindings: [] };
  const asserted = withAssertions(call);
  const value = restatesModule(asserted) ? asserted : call;
  const member = memberOf(value);
  const holder = declaratorOf(member ?? value);
  // An import has no place for Flow's `const a: Type = …` or `(require('a'): Type)`.
  const isTyped = (node: Node): boolean =>
    module.syntax.hasFlowTypes && module.syntax.text[skipTrivia(module.syntax.text, node.range[1])] === ':';
  if (!holder || isTyped(holder.id) || isTyped(member ?? call)) return undefined;

  if (holder.id.typeAnnotation && !(holder.id.type === T.Identifier && restatesModule(holder.id.typeAnnotation)))
    return undefined;
  if (holder.parent.parent.type === T.ExportNamedDeclaration) return undefined;
  const bind = (imported: string | undefined, local: Node, isWhole = false): ImportedBinding[] => {
    const variable = module.syntax.bindings.variableOf(local);
    if (
      imported === undefined ||
      local.type !== T.Identifier ||
      !variable ||
      isReassigned(variable) ||
      isReadBefore(variable, call) ||
      variable.name === 'exports'
    )
      return [];
    return isWhole || (isIdentifierName(imported) && interop.hasName(imported)) ? [{ imported, local }] : [];
  };
  const { id } = holder;
  if (id.type === T.ObjectPattern && !member) {
    const bindings = id.properties.flatMap((property) =>
      property.type === T.Property && !property.computed ? bind(propertyName(property), property.value) : [],
    );
    return bindings.length === id.properties.length ? { holder, bindings } : undefined;
  }
  const bindings = member ? bind(propertyName(member), id) : bind(wholeName(interop), id, true);
  return bindings.length > 0 ? { holder, bindings } : undefined;
}

/** Undefined where the call is part of a larger expression, or its variables cannot be imports. */
export function importFormOf(load: Load, interop: ImportInterop): ImportForm | undefined {
  const form = declaredFormOf(load, interop);
  if (!form || load.module.language === 'js') return form;
  // The compiler drops an import whose values are not used, and the module's effects with it.
  const uses = load.module.syntax.bindings.declaredBy(form.holder).flatMap(referencesTo);
  if (uses.length === 0) return { ...form, bindings: [] };
  return uses.every(isErased) ? undefined : form;
}
