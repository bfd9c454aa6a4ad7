import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { camelCase } from '../../../src/core/syntax/identifiers.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import type { LoadPlan } from '../../decide/load-plans.js';
import type { Load, Module } from '../../read/module.js';
import { replaceReference } from '../../read/repairs/strict-mode.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';
import type { ModuleEditor } from '../../rewrite/module-editor.js';
import { requoted } from '../../rewrite/specifiers.js';
import type { CompiledInterop } from '../interop.js';
import { newSpecifier } from '../specifiers.js';
import type { Types } from '../types.js';
import type { Workspace } from '../workspace.js';

/** The rewrite of one file's import syntax, under way. */
export interface Rewrite {
  context: RewriteContext;
  workspace: Workspace;
  types: Types;
  module: Module;
  edits: ModuleEditor;
  /** The result calls a `require` that the file has to make for itself. */
  callsRequire: boolean;
}

export interface CompiledPlan {
  kind: LoadPlan['kind'];
  interop: CompiledInterop;
}

/** Replaces a use of a variable, also where its name is a key, an exported name or a closing tag as well. */
export function replaceUse({ editor, text }: ModuleEditor, reference: Node, code: string): void {
  const name = text.slice(...reference.range);
  if (name === code) return;
  const { parent } = reference;
  if (parent?.type === T.ExportSpecifier && parent.range[1] === reference.range[1])
    editor.replace(reference.range, `${code} as ${name}`);
  else replaceReference(editor, reference, code);
  // The scope analyser knows only the opening tag.
  const closing = parent?.type === T.JSXOpeningElement ? parent.parent.closingElement?.name : undefined;
  if (closing && !editor.isReplaced(closing.range[0])) editor.replace(closing.range, code);
}

export function specifierCode({ context, workspace, edits }: Rewrite, load: Load, forRequire = false): string {
  const specifier = newSpecifier(context.analysis, workspace, load, (file) => finalPathOf(context, file), forRequire);
  const written = edits.textOf(load.argument);
  return specifier === load.specifier && /^(['"])[^'"]*\1$/.test(written)
    ? written
    : requoted(edits.syntax.text, load.argument, specifier, edits.style.quote);
}

/** The attributes that an import of this module needs in Node. */
export function attributesFor({ edits, module }: Rewrite, { target, timing, node }: Load): string | undefined {
  const hasOwn =
    node.type === T.ImportExpression ? node.options !== null : 'attributes' in node && node.attributes.length > 0;
  const isTypeOnly = 'importKind' in node && node.importKind === 'type';
  if (
    target.kind !== 'json' ||
    module.emit === 'bundled' ||
    hasOwn ||
    isTypeOnly ||
    (timing === 'erased' && module.path.endsWith('.d.ts'))
  )
    return undefined;

  return `{ type: ${edits.quote('json')} }`;
}

/** What follows `from`. */
export function fromCode(rewrite: Rewrite, load: Load): string {
  const attributes = attributesFor(rewrite, load);
  return specifierCode(rewrite, load) + (attributes === undefined ? '' : ` with ${attributes}`);
}

/** The names that a person would give to a module's value. */
export function namesForModule({ specifier, target }: Pick<Load, 'specifier' | 'target'>): string[] {
  const parts = specifier
    .replace(/^node:|\.(?:[cm]?[jt]s|json)$|\/(?:index(?:\.js)?)?$/g, '')
    .split('/')
    .filter((part) => /\w/.test(part));
  const name =
    camelCase(parts.at(-1) ?? ('path' in target ? path.basename(path.dirname(target.path)) : '')) || 'imported';
  if (target.kind === 'json') return [name === 'package' ? 'pkg' : name, `${name}Json`];
  return [name, `${name}Module`];
}
