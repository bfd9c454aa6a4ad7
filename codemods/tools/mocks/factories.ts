// A mock's factory gave `require` the value of `module.exports`. For an import it has to give the module's namespace.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { freshName } from '../../../src/core/syntax/identifiers.js';
import { isFunction, type Node, ownReturns, ownThisExpressions, propertyName } from '../../../src/core/syntax/nodes.js';
import { indentationAt, startsLine } from '../../../src/core/text/lines.js';
import { indent } from '../../../src/core/text/reindent.js';
import { keyOf } from '../../decide/interop.js';
import type { Module } from '../../read/module.js';
import { declaratorOf } from '../../read/usage.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { SyntaxEditor } from '../../rewrite/module-editor.js';

/** What the importers of a mocked module take from it. */
export interface Imported {
  /** They take its old value as the default. */
  needsDefault: boolean;
  /** They may take members from the namespace. */
  needsMembers: boolean;
  /** The names among those that must be there, or an import would not link. */
  names: string[];
}

/** The expressions that a factory gives. Undefined if it is not written out. */
export function resultsOf(factory: Node): Node[] | undefined {
  if (!isFunction(factory)) return undefined;
  if (factory.body.type !== T.BlockStatement) return [factory.body];
  const results = ownReturns(factory).flatMap(({ argument }) => argument ?? []);
  return results.length > 0 ? results : undefined;
}

/** Whether a namespace with the same members behaves as the object does. */
export function isPlainObject(value: Node): value is TSESTree.ObjectExpression {
  return (
    value.type === T.ObjectExpression &&
    value.properties.every(
      (each) =>
        each.type === T.SpreadElement ||
        (each.kind === 'init' &&
          (each.value.type !== T.FunctionExpression || ownThisExpressions(each.value).length === 0)),
    )
  );
}

/** `users` are the modules that may load the mocked one. */
export function importedFrom(
  { decisions }: RewriteContext,
  users: Iterable<Module>,
  key: string,
): Imported | undefined {
  const imported: Imported = { needsDefault: false, needsMembers: false, names: [] };
  let isImported = false;
  for (const load of [...users].flatMap(({ loads }) => loads)) {
    const plan = decisions.conversions.get(load.module)?.loads.get(load);
    if (!plan || plan.kind === 'require' || keyOf(load.target, load.specifier) !== key) continue;
    isImported = true;
    const { whole, hasName } = plan.interop;
    // A member that is read off the whole module may be missing.
    const holder = declaratorOf(load.node)?.id;
    const names = holder?.type === T.Identifier ? [] : [...load.usage.members].filter(hasName);
    imported.names = [...new Set([...imported.names, ...names])];
    imported.needsDefault ||= whole === 'default';
    imported.needsMembers ||= whole === 'namespace' || names.length > 0;
  }
  return isImported ? imported : undefined;
}

/** The namespace for a value, which may be written more than once. */
export function namespaceOf(value: string, { needsDefault, needsMembers }: Imported, missing: string[]): string {
  const members = [
    ...(needsMembers ? [`...${value}`] : []),
    ...missing.map((name) => `${name}: ${value}.${name}`),
    ...(needsDefault ? [`default: ${value}`] : []),
  ];
  return `{ ${members.join(', ')} }`;
}

/** The names that a factory is not seen to give. `isComplete` tells a spread that has them all. */
export function missingFrom(factory: Node, names: string[], isComplete: (spread: Node) => boolean): string[] {
  const gives = (result: Node, name: string): boolean =>
    result.type === T.ObjectExpression &&
    result.properties.some((each) =>
      each.type === T.Property ? propertyName(each) === name : isComplete(each.argument),
    );
  return names.filter((name) => !resultsOf(factory)?.every((result) => gives(result, name)));
}

/** Makes a factory give the namespace, with as little change as its form allows. */
export function adaptFactory(edits: SyntaxEditor, factory: Node, imported: Imported, missing: string[]): void {
  const { editor, text, style } = edits;
  const results = resultsOf(factory);
  if (results && !imported.needsMembers) {
    for (const result of results) {
      const needsParentheses =
        result.parent === factory && !/\(\s*$/.test(text.slice(factory.range[0], result.range[0]));
      const isMultiline = edits.textOf(result).includes('\n');
      const outer = isMultiline ? style.newline + indentationAt(text, result.range[0]) : ' ';
      editor.insertBefore(
        result.range[0],
        `${needsParentheses ? '(' : ''}{${outer}${isMultiline ? style.indent : ''}default: `,
      );
      editor.insertAfter(result.range[1], `${isMultiline ? ',' : ''}${outer}}${needsParentheses ? ')' : ''}`);
      if (isMultiline)
        edits.afterwards.push(() => {
          indent(editor, result, [result.range[0] + 1, result.range[1]], style.indent);
        });
    }
  } else if (results?.every(isPlainObject) && !imported.needsDefault) {
    for (const { range, properties } of missing.length > 0 ? results : []) {
      const start = properties[0]?.range[0] ?? range[0] + 1;
      const gap = startsLine(text, start) ? style.newline + indentationAt(text, start) : ' ';
      editor.insertBefore(start, missing.map((name) => `${name}: undefined,${gap}`).join(''));
    }
  } else {
    const outer = style.newline + indentationAt(text, factory.range[0]);
    const inner = outer + style.indent;
    const mock = freshName(['mock', 'mocked'], (name) => edits.isFree(name, 'anywhere'));
    const [result] = results?.length === 1 && results[0]?.parent === factory ? results : [];
    const [open, close] = isFunction(factory) ? ['(', ')()'] : ['', '()'];
    const end = `${style.semicolon}${inner}return ${namespaceOf(mock, imported, missing)}${style.semicolon}${outer}}`;
    editor.replace(
      [factory.range[0], (result ?? factory).range[0]],
      `() => {${inner}const ${mock} = ${result ? '' : open}`,
    );
    editor.replace([(result ?? factory).range[1], factory.range[1]], (result ? '' : close) + end);
    const { range } = result ?? factory;
    edits.afterwards.push(() => {
      indent(editor, factory, [range[0] + 1, range[1]], style.indent);
    });
  }
}
