// Finds code that has to run while the page is still being parsed. A module runs only after parsing has finished.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isTested, isWritten, lastName, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { ReasonCode } from '../../plan/reasons.js';
import type { PageElement, Tag } from '../project/model.js';
import { definedBy, type AnalyzedScript } from '../read/analyzed-script.js';
import { namesInCode } from '../read/global-uses.js';
import { globalPathOf } from '../read/names.js';

const SELECTOR_PREFIXES = new Map([
  ['getElementById', '#'],
  ['getElementsByClassName', '.'],
  ['getElementsByTagName', ''],
  ['querySelector', ''],
  ['querySelectorAll', ''],
  ['$', ''],
  ['$$', ''],
  ['jQuery', ''],
]);

/** Compares only the last part of each selector, so it may find too many matches but misses none. */
function mayMatch(selectors: string, { name, id, classes }: PageElement): boolean {
  return selectors.split(',').some((selector) => {
    const subject =
      selector
        .replaceAll(/\[[^\]]*\]|:[\w-]+(?:\([^)]*\))?/g, '')
        .split(/[\s>+~]+/)
        .findLast(Boolean) ?? '*';
    return (subject.match(/[#.]?[\w-]+/g) ?? []).every((part) => {
      if (part.startsWith('#')) return id === part.slice(1);
      return part.startsWith('.') ? classes.includes(part.slice(1)) : name === part.toLowerCase();
    });
  });
}

function selectorOf(call: Node): string | undefined {
  if (call.type !== T.CallExpression) return undefined;
  const text = staticString(call.arguments[0])?.trim();
  if (!text || text.startsWith('<')) return undefined;
  const prefix = SELECTOR_PREFIXES.get(lastName(call.callee) ?? '');
  // A helper such as `qs('#list')`.
  return prefix === undefined ? (/^[#.][A-Za-z][\w-]*$/.test(text) ? text : undefined) : prefix + text;
}

function isComparedWith(node: Node, text: string): boolean {
  const { parent } = node;
  return parent?.type === T.BinaryExpression && [parent.left, parent.right].some((side) => staticString(side) === text);
}

function takesFirst(node: Node): boolean {
  const isSingle = node.type === T.CallExpression && lastName(node.callee) === 'querySelector';
  return isSingle || lastName(memberOf(node) ?? node) === '0';
}

/** A global of the script that the page may call during parsing, as in `<img onload="fit()">`. */
export function calledWhileParsing(script: AnalyzedScript, { page, range, timing }: Tag): string | undefined {
  if (timing !== 'blocking') return undefined;
  const defined = definedBy(script);
  const early = page.handlers.filter(({ kind, offset }) => kind === 'early' && offset > range[0]);
  return early.flatMap(({ code }) => namesInCode(code)).find(([name]) => defined.includes(name))?.[0];
}

/** Why a call or member access that runs at load would behave differently in a module, if it would. */
export function dependsOnParsing(node: Node, tag: Tag | undefined): [ReasonCode, string] | undefined {
  const name = globalPathOf(node);
  if (name === 'document.write' || name === 'document.writeln')
    return ['document-write', `It calls \`${name}\` as it loads.`];
  if (name === 'document.currentScript')
    return ['current-script', 'It reads `document.currentScript`, which is null in a module.'];
  const selector = selectorOf(node);
  const listsScripts = name === 'document.scripts' || selector === 'script';
  if (listsScripts && (!tag || tag.timing === 'blocking') && !takesFirst(node))
    return [
      'current-script',
      'It lists the page’s script tags as it loads, and as a module would also find those that follow it.',
    ];
  if (tag?.timing !== 'blocking') return undefined;

  if (name === 'document.readyState' && !isComparedWith(node, 'complete'))
    return ['half-parsed-page', 'It reads `document.readyState`, which is no longer "loading" when a module runs.'];
  const isLater = ({ offset }: PageElement): boolean => offset > tag.range[0];
  if (!tag.page.elements.findLast(isLater)) return undefined;
  const isBody = name === 'document.body' || selector === 'body';
  const member = memberOf(node);
  const addsToEnd =
    member !== undefined &&
    (/^(?:append\w*|last\w+|insertAdjacent\w+|child\w+)$/.test(lastName(member) ?? '') ||
      (lastName(member) === 'innerHTML' && isWritten(member)));
  if (isBody && (addsToEnd || isTested(node) || node.parent?.type === T.BinaryExpression))
    return [
      'half-parsed-page',
      'It uses `document.body` while that is partly parsed, and as a module would see the whole body.',
    ];
  const matched = /^document\.(?:forms|images|links)$/.exec(name ?? '')
    ? { forms: 'form', images: 'img', links: 'a' }[lastName(node) ?? '']
    : selector;
  return matched !== undefined && tag.page.elements.some((element) => isLater(element) && mayMatch(matched, element))
    ? [
        'half-parsed-page',
        `It selects \`${matched}\` as it loads, and as a module would also find what follows the tag.`,
      ]
    : undefined;
}
