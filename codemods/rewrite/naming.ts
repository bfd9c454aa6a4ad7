// The names that a person would give to a module's value.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { camelCase, capitalize } from '../../src/core/syntax/identifiers.js';
import { callOf, isClass, isFunction, lastName, type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { wholeExportOf } from '../read/export-forms.js';
import type { Module, Load } from '../read/module.js';

/** `lib/body-parser.js` and `body-parser/index.js` both give `bodyParser`. */
export function nameOfFile({ path: file, package: owner }: Module): string {
  const { name, dir } = path.parse(file);
  if (name !== 'index') return camelCase(name);
  const isTop =
    dir === owner.folder || (path.dirname(dir) === owner.folder && /^(?:lib|src)$/.test(path.basename(dir)));
  if (!isTop) return camelCase(path.basename(dir));
  return typeof owner.manifest.name === 'string' ? camelCase(path.basename(owner.manifest.name)) : 'api';
}

function ownName(module: Module): string[] {
  const whole = wholeExportOf(module);
  const value = whole?.alias ?? whole?.value;
  const identifier = isFunction(value) || isClass(value) ? value.id : value;
  return identifier?.type === T.Identifier ? [identifier.name] : [];
}

/** A reader would take a variable of this name for the language's own. */
export function isWellKnown(name: string): boolean {
  return /^(?:Array|Date|Error|JSON|Map|Object|Promise|Set|Symbol)$/.test(name);
}

/** A made-up name must not hide a global that the file may come to use. */
export function isGlobalName(name: string): boolean {
  return (
    name in globalThis || /^(?:window|document|location|history|navigator|self|localStorage|WebSocket)$/.test(name)
  );
}

/** The key or the member that the value is stored under. */
export function nameFromContext(node: Node): string[] {
  const { parent } = node;
  if (parent?.type === T.Property && parent.value === node) return [propertyName(parent) ?? []].flat();
  const isStored = parent?.type === T.AssignmentExpression && parent.left.type === T.MemberExpression;
  return isStored ? [lastName(parent.left) ?? []].flat() : [];
}

export function namesForImport({ node: call, specifier, target }: Load, loaded: Module | undefined): string[] {
  const parts = specifier
    .replace(/^node:|\.\w+$|\/(?:index(?:\.js)?)?$/g, '')
    .split('/')
    .filter((part) => /\w/.test(part));
  const base = (loaded ? nameOfFile(loaded) : camelCase(parts.at(-1) ?? '')) || 'imported';
  const longer = loaded || parts.length < 2 ? [] : [camelCase(parts.slice(-2).join('-'))];
  if (target.kind === 'json') return [...nameFromContext(call), base === 'package' ? 'pkg' : base, `${base}Json`];
  if (target.kind === 'other') return [...nameFromContext(call), base, `${base}Url`];
  const isConstructed = call.parent.type === T.NewExpression && call.parent.callee === call;
  return [
    ...nameFromContext(call),
    ...(loaded ? ownName(loaded) : []),
    ...(isConstructed ? [capitalize(base)] : []),
    ...(target.kind === 'builtin' ? longer : []),
    base,
    ...(callOf(call) && !/^(?:has|is|get|make|create)[A-Z]/.test(base) ? [`create${capitalize(base)}`] : []),
    ...longer,
    `${base}Module`,
  ];
}
