// What a file does with what it imports.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { importedName } from '../../../src/core/syntax/module-name.js';
import {
  dottedName,
  isDiscarded,
  isWritten,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { isInDecoratorMetadata } from '../../../src/core/typescript/decorator-metadata.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { withAssertions } from '../../read/module-syntax.js';
import type { ImportBinding, Load, LoadOf, Source } from '../source.js';

export interface Use {
  members: Set<string>;
  /** The members that are assigned or stubbed, with `*` for any, each with one place. */
  patches: Map<string, Node>;
  /** The value itself is called, enumerated or passed on. */
  isWhole: boolean;
}

const PATCHERS =
  /(?:^|\.)(?:stub|spy|spyOn|replace|replaceProperty|method|mock)$|^(?:Object|Reflect)\.(?:assign|defineProperty|set)$/;

export function referencesTo(variable: Variable): Node[] {
  // The scope analyser counts a JSX tag as a use of the `React` that it compiles to.
  return variable.references
    .map(({ identifier }): Node => identifier)
    .filter((node) => !variable.identifiers.some((name) => name === node));
}

/** Whether the compiler writes this type's name into a decorated member's metadata. */
export function isMetadata({ group }: Source, reference: Node): boolean {
  const { emitDecoratorMetadata, strictNullChecks, strict = true } = group.config.options;
  let holder = reference.parent;
  while (holder?.type === T.TSQualifiedName) holder = holder.parent;
  return (
    emitDecoratorMetadata === true &&
    holder?.type === T.TSTypeReference &&
    isInDecoratorMetadata(holder, strictNullChecks ?? strict)
  );
}

export function useOf(references: Node[]): Use {
  const use: Use = { members: new Set(), patches: new Map(), isWhole: false };
  for (const reference of references.filter((each) => !isErased(each))) {
    const value = withAssertions(reference);
    const { parent } = value;
    const member = memberOf(value);
    if (member) {
      const name = propertyName(member);
      if (isWritten(withAssertions(member))) use.patches.set(name ?? '*', member);
      if (name === undefined) use.isWhole = true;
      else use.members.add(name);
    } else if (parent?.type === T.JSXMemberExpression || parent?.type === T.TSQualifiedName) {
      use.members.add(parent.type === T.TSQualifiedName ? parent.right.name : parent.property.name);
    } else if (parent?.type === T.VariableDeclarator && parent.id.type === T.ObjectPattern) {
      for (const property of parent.id.properties) {
        const name = property.type === T.Property ? propertyName(property) : undefined;
        if (name === undefined) use.isWhole = true;
        else use.members.add(name);
      }
    } else if (!isDiscarded(value)) {
      use.isWhole = true;
      const isPatched =
        parent?.type === T.CallExpression &&
        parent.arguments[0] === value &&
        PATCHERS.test(dottedName(parent.callee) ?? '');
      if (isPatched) use.patches.set(staticString(parent.arguments[1]) ?? '*', parent);
    }
  }
  return use;
}

export function bindingsOf({ source, node }: Pick<LoadOf<'import' | 'equals'>, 'source' | 'node'>): ImportBinding[] {
  const { bindings, text } = source.syntax;
  const { verbatimModuleSyntax, jsxFactory = 'React' } = source.group.config.options;
  const declared = node.type === T.ImportDeclaration ? node.specifiers : [node];
  return declared.flatMap((each) => {
    const variable = bindings.variableOf('local' in each ? each.local : each.id);
    if (!variable) return [];
    const isType = node.importKind === 'type' || ('importKind' in each && each.importKind === 'type');
    const isFactory = source.path.endsWith('x') && variable.name === jsxFactory.split('.')[0] && /<\/|\/>/.test(text);
    const isUsed = referencesTo(variable).some((reference) => !isErased(reference) || isMetadata(source, reference));
    const isValue =
      !isType &&
      (isUsed || isFactory || verbatimModuleSyntax === true || node.parent.type === T.ExportNamedDeclaration);
    return { node: each, variable, imported: 'local' in each ? importedName(each) : undefined, isValue };
  });
}

/** The expressions that stand for the module that a load gives, as a whole. */
export function wholeReferencesOf(load: Load): Node[] {
  if (load.form === 'import' || load.form === 'equals') {
    const hasDefault = load.target.kind === 'source';
    return bindingsOf(load)
      .filter(({ imported }) => imported === undefined || (imported === 'default' && !hasDefault))
      .flatMap(({ variable }) => referencesTo(variable));
  }
  const awaited = load.form === 'dynamic' && load.node.parent.type === T.AwaitExpression ? load.node.parent : undefined;
  if (load.form !== 'require' && !awaited) return [];
  const value = withAssertions(awaited ?? load.node);
  const id = value.parent?.type === T.VariableDeclarator ? value.parent.id : undefined;
  const variable = id?.type === T.Identifier ? load.source.syntax.bindings.variableOf(id) : undefined;
  return variable ? referencesTo(variable) : [value];
}
