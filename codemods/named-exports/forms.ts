// What a default export is, and so what it can become.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isBindingName } from '../../src/core/syntax/identifiers.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { withAssertions, withoutAssertions } from '../../src/core/syntax/module-syntax.js';
import {
  isFunction,
  isWritten,
  memberOf,
  type Node,
  ownThisExpressions,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import type { ObjectMember } from '../rewrite/spread-object.js';

import type { EsModule } from './modules.js';
import type { DefaultUse } from './uses.js';

export function isNeverReassigned({ references }: Variable): boolean {
  return references.every((reference) => !reference.isWrite() || reference.init);
}

export function isDeclaration({ type }: Node): boolean {
  return (
    type === T.FunctionDeclaration ||
    type === T.ClassDeclaration ||
    type === T.TSDeclareFunction ||
    type === T.TSInterfaceDeclaration
  );
}

/** The variable that the default export is, if it always has the same value as that. */
export function variableBehind({ defaultExport: node, syntax: { bindings } }: EsModule): Variable | undefined {
  if (node?.type === T.ExportSpecifier) return node.parent.source ? undefined : bindings.variableOf(node.local);
  if (node?.type !== T.ExportDefaultDeclaration) return undefined;
  const { declaration } = node;
  if (declaration.type !== T.Identifier)
    return isDeclaration(declaration) && 'id' in declaration && declaration.id
      ? bindings.variableOf(declaration.id)
      : undefined;
  const variable = bindings.variableOf(declaration);
  return variable && isNeverReassigned(variable) ? variable : undefined;
}

/** The names under which the module exports a variable, `default` aside. */
export function namesOfVariable({ identifiers, references, name }: Variable): string[] {
  const isExported = identifiers.some(
    ({ parent }) =>
      (parent.type === T.VariableDeclarator ? parent.parent : parent).parent?.type === T.ExportNamedDeclaration,
  );
  const listed = references.flatMap(({ identifier: { parent } }) =>
    parent.type === T.ExportSpecifier ? [moduleName(parent.exported)] : [],
  );
  return [...(isExported ? [name] : []), ...listed].filter((each) => isBindingName(each));
}

/** An object that is only a list of exports. `declaration` is the statement that declares it, if the export only names it. */
export interface ObjectOfExports {
  object: TSESTree.ObjectExpression;
  declaration: TSESTree.VariableDeclaration | undefined;
  members: ObjectMember[];
}

function objectBehind(module: EsModule): Pick<ObjectOfExports, 'object' | 'declaration'> | undefined {
  const { defaultExport: node } = module;
  if (node?.type !== T.ExportDefaultDeclaration) return undefined;
  if (node.declaration.type === T.ObjectExpression) return { object: node.declaration, declaration: undefined };
  const variable = variableBehind(module);
  const declarator = variable?.defs[0]?.node;
  if (
    declarator?.type !== T.VariableDeclarator ||
    declarator.init?.type !== T.ObjectExpression ||
    declarator.id.type !== T.Identifier ||
    declarator.id.typeAnnotation
  )
    return undefined;
  const isAlone =
    variable?.references.length === 2 &&
    declarator.parent.declarations.length === 1 &&
    declarator.parent.parent.type === T.Program;
  // `const api = { get() {…} }; export default api` is meant as one object, so it is only renamed.
  const isList = declarator.init.properties.every((each) => each.type === T.Property && each.shorthand);
  return isAlone && isList ? { object: declarator.init, declaration: declarator.parent } : undefined;
}

export function usesReceiver({ syntax }: EsModule, node: Node | undefined): boolean {
  const value = node && withoutAssertions(node);
  if (!isFunction(value) || value.type === T.ArrowFunctionExpression) return false;
  return ownThisExpressions(value).length > 0 || /\bsuper\b/.test(syntax.text.slice(...value.range));
}

function memberFor(module: EsModule, property: TSESTree.ObjectLiteralElement): ObjectMember | undefined {
  if (property.type !== T.Property || property.kind !== 'init' || property.computed) return undefined;
  const { bindings } = module.syntax;
  const name = propertyName(property);
  const variable = property.value.type === T.Identifier ? bindings.variableOf(property.value) : undefined;
  if (name === undefined || !isBindingName(name) || usesReceiver(module, property.value)) return undefined;
  const isNameFree = !bindings.top.set.has(name) && !bindings.free.has(name);
  const isExportFree =
    !module.names.includes(name) || (variable !== undefined && namesOfVariable(variable).includes(name));
  return isExportFree && (variable || isNameFree) ? { name, node: property, variable } : undefined;
}

/** The names that a user reads from the value, with undefined for anything else that it does with it. */
function membersReadAt(reference: Node): (string | undefined)[] {
  const { parent } = reference;
  const member = memberOf(reference);
  if (member) return [isWritten(withAssertions(member)) ? undefined : propertyName(member)];
  if (parent?.type === T.JSXMemberExpression) return [parent.property.name];
  if (parent?.type === T.TSQualifiedName) return [parent.right.name];
  const pattern = parent?.type === T.VariableDeclarator && parent.id.type === T.ObjectPattern ? parent.id : undefined;
  return pattern?.properties.map((each) => (each.type === T.Property ? propertyName(each) : undefined)) ?? [undefined];
}

export function referencesOf({ user, node }: DefaultUse & { kind: 'import' }): Node[] {
  return user.syntax.bindings.variableOf(node.local)?.references.map(({ identifier }) => identifier) ?? [];
}

/** The members of `export default { a, b }`, if its users only read them. */
export function objectOfExports(module: EsModule, uses: DefaultUse[]): ObjectOfExports | undefined {
  const found = objectBehind(module);
  const members = found?.object.properties.map((property) => memberFor(module, property)) ?? [];
  if (!found || members.length === 0 || !members.every((member) => member !== undefined)) return undefined;
  const names = new Set<string | undefined>(members.map(({ name }) => name));
  const onlyReads = (use: DefaultUse): boolean =>
    use.kind === 'import' &&
    referencesOf(use)
      .flatMap(membersReadAt)
      .every((name) => names.has(name));
  // If nothing imports it, an object of literal values is more likely data than a list of exports.
  const isList = uses.length > 0 || members.every(({ variable }) => variable);
  return isList && names.size === members.length && uses.every(onlyReads) ? { ...found, members } : undefined;
}
