import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { camelCase } from '../../../src/core/syntax/identifiers.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import type { Reason } from '../../plan/reasons.js';
import type { Draft } from '../../rewrite/draft.js';
import { requoted } from '../../rewrite/specifiers.js';
import type { LoadPlan } from '../decide/load-plans.js';
import type { Setting } from '../decide/setting.js';
import { newSpecifier } from '../decide/specifiers.js';
import type { Load, Source } from '../source.js';

/** One file's rewrite, under way. */
export interface Rewrite {
  setting: Setting;
  plans: ReadonlyMap<Load, LoadPlan>;
  /** The type annotations whose metadata would read a class before its module has run. */
  earlyMetadata: ReadonlySet<Node>;
  source: Source;
  draft: Draft;
  /** Why the file still uses `require`. */
  bridged: Reason[];
  /** The first place that calls a `require` which the file has to make for itself. */
  bridgeUser?: Node;
  notes: Reason[];
  /** The variable that has been made for each module, by its specifier. */
  holders: Map<string, string>;
}

export function specifierCode({ setting, draft }: Rewrite, load: Load, forRequire = false): string {
  const specifier = newSpecifier(setting, load, forRequire);
  const written = draft.textOf(load.argument);
  return specifier === load.specifier && /^(['"])[^'"]*\1$/.test(written)
    ? written
    : requoted(draft.syntax.text, load.argument, specifier, draft.style.quote);
}

/** The attributes that an import of this module needs in Node. */
export function attributesFor({ draft, source }: Rewrite, { target, timing, node }: Load): string | undefined {
  const hasOwn =
    node.type === T.ImportExpression ? node.options !== null : 'attributes' in node && node.attributes.length > 0;
  const isTypeOnly = 'importKind' in node && node.importKind === 'type';
  if (
    target.kind !== 'json' ||
    source.emit === 'bundled' ||
    hasOwn ||
    isTypeOnly ||
    (timing === 'never' && source.path.endsWith('.d.ts'))
  )
    return undefined;
  draft.moduleOnlySyntax ??= node;
  return `{ type: ${draft.quote('json')} }`;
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
