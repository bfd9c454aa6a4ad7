// Follows a config that is code to its values: through its export, its constants and its spreads.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Json, JsonObject } from '../packages/manifest.js';
import { soleValueOf } from '../syntax/bindings.js';
import { importedName } from '../syntax/module-name.js';
import { dottedName, lastName, type Node, propertyName } from '../syntax/nodes.js';
import { staticString } from '../syntax/static-string.js';
import type { Syntax } from '../syntax/syntax.js';

import type { Setting } from './config.js';

/** Constants may name each other in a circle. */
const DEEPEST = 20;

/** What a constant or a spread stands for. Anything else is given back. */
export function followed(setting: Setting, depth = 0): Setting {
  if (!setting.code || setting.kind !== 'computed' || depth > DEEPEST) return setting;
  const { node, syntax, read } = setting.code;
  const variable = syntax.bindings.variableOf(node);
  const value = node.type === T.SpreadElement ? node.argument : soleValueOf(variable);
  return value ? followed(read(value), depth + 1) : setting;
}

/** What a config file gives its tool. */
export function exportedValue(config: Setting): Setting {
  if (config.code?.node.type !== T.Program) return config;
  const [value] = config.code.node.body.flatMap((node): Node[] => {
    if (node.type === T.ExportDefaultDeclaration) return [node.declaration];
    const expression = node.type === T.ExpressionStatement ? node.expression : undefined;
    const isExport = expression?.type === T.AssignmentExpression && dottedName(expression.left) === 'module.exports';
    return isExport ? [expression.right] : [];
  });
  return value ? followed(config.code.read(value)) : config;
}

/** The function's own name, and the arguments, if the value is a call. */
export function callIn({ code }: Setting): { name: string; args: Setting[] } | undefined {
  if (code?.node.type !== T.CallExpression) return undefined;
  return { name: lastName(code.node.callee) ?? '', args: code.node.arguments.map(code.read) };
}

/** A value that is taken from another module, as in `plugin.configs.recommended`. */
export interface Origin {
  specifier: string;
  members: string[];
}

function originOfNode(syntax: Syntax, node: Node, depth: number): Origin | undefined {
  const from = (object: Node | null | undefined, ...members: (string | undefined)[]): Origin | undefined => {
    const origin = object && depth < DEEPEST ? originOfNode(syntax, object, depth + 1) : undefined;
    return origin && { ...origin, members: [...origin.members, ...members.map((name) => name ?? '?')] };
  };
  if (node.type === T.MemberExpression) return from(node.object, propertyName(node));
  if (node.type === T.CallExpression) {
    const isRequire = /^require(?:\.resolve)?$/.test(dottedName(node.callee) ?? '');
    const specifier = isRequire ? staticString(node.arguments[0]) : undefined;
    return specifier === undefined ? from(node.callee) : { specifier, members: [] };
  }
  const [definition] = syntax.bindings.variableOf(node)?.defs ?? [];
  const [holder, declaration] = [definition?.name.parent, definition?.parent];
  if (declaration?.type === T.ImportDeclaration) {
    const name = holder?.type === T.ImportSpecifier ? importedName(holder) : undefined;
    return { specifier: declaration.source.value, members: name === undefined ? [] : [name] };
  }
  if (holder?.type === T.Property && holder.parent.parent.type === T.VariableDeclarator)
    return from(holder.parent.parent.init, propertyName(holder));
  return holder?.type === T.VariableDeclarator ? from(holder.init) : undefined;
}

export function originOf(setting: Setting): Origin | undefined {
  const { code } = followed(setting);
  return code && originOfNode(code.syntax, code.node, 0);
}

/** As much of the value as can be read. Undefined stands for what is computed. */
export function dataOf(given: Setting, depth = 0): Json | undefined {
  const { kind, value, children } = followed(given);
  if (kind === 'scalar') return value;
  if (kind === 'computed' || depth > DEEPEST) return undefined;
  const values = children.map((child) => dataOf(child, depth + 1));
  const isSpread = (index: number): boolean => children[index]?.code?.node.type === T.SpreadElement;
  if (kind === 'list') return values.flatMap<Json>((each, index) => (isSpread(index) ? (each ?? []) : [each ?? null]));
  const parts = children.map(({ key }, index) => (key ? { [key.name]: values[index] } : values[index]));
  return Object.assign({}, ...parts) as JsonObject;
}

/** Whether `dataOf` gives all of the value. */
export function isAllData(given: Setting, depth = 0): boolean {
  const { kind, children } = followed(given);
  return kind !== 'computed' && depth <= DEEPEST && children.every((child) => isAllData(child, depth + 1));
}
