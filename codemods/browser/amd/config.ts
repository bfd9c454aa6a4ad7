// RequireJS settings, and how it gets from an id to a URL.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';

export interface Shim {
  deps: string[];
  exports?: string;
}

export interface AmdConfig {
  baseUrl?: string;
  paths: Map<string, string>;
  /** The main module of each package. */
  mains: Map<string, string>;
  map: Map<string, Map<string, string>>;
  shims: Map<string, Shim>;
  /** The ids that the loader loads as soon as it is configured. */
  deps: string[];
}

/** These change how files are fetched or built, and not what runs. */
const HARMLESS_SETTINGS =
  /^(?:waitSeconds|urlArgs|enforceDefine|skipDataMain|xhtml|scriptType|nodeIdCompat|name|out|dir|optimize)$/;

export function emptyConfig(): AmdConfig {
  return { paths: new Map(), mains: new Map(), map: new Map(), shims: new Map(), deps: [] };
}

/** Reads one settings object into `config`. `refuse` is called with what cannot be read or has no counterpart. */
export function readAmdConfig(
  config: AmdConfig,
  settings: Node | undefined,
  refuse: (node: Node | undefined, what: string) => never,
): void {
  const computed = (node: Node | undefined): never => refuse(node, 'Its loader settings are computed.');
  const text = (node: Node | null | undefined): string => staticString(node) ?? computed(node ?? undefined);
  const texts = (node: Node): string[] => (node.type === T.ArrayExpression ? node.elements.map(text) : computed(node));
  const entries = (node: Node | undefined): [string, Node][] =>
    node?.type === T.ObjectExpression
      ? node.properties.map((each) =>
          each.type === T.Property ? [propertyName(each) ?? computed(each), each.value] : computed(each),
        )
      : computed(node);

  const readShim = (value: Node): Shim => {
    const fields = new Map(value.type === T.ArrayExpression ? [['deps', value]] : entries(value));
    const [deps, exported] = [fields.get('deps'), fields.get('exports')];
    if (fields.has('init')) refuse(value, 'A shim has an `init` function.');
    return { deps: deps ? texts(deps) : [], exports: exported && text(exported) };
  };
  const readPackage = (node: Node | null): void => {
    const fields =
      node?.type === T.ObjectExpression
        ? new Map(entries(node).map(([key, value]) => [key, text(value)]))
        : new Map([['name', text(node)]]);
    const [name = '', location] = [fields.get('name'), fields.get('location')];
    if (location !== undefined) config.paths.set(name, location);
    config.mains.set(name, path.posix.join(name, (fields.get('main') ?? 'main').replace(/\.js$/, '')));
  };

  for (const [key, value] of entries(settings)) {
    if (key === 'baseUrl') config.baseUrl = text(value);
    else if (key === 'deps') config.deps.push(...texts(value));
    else if (key === 'shim') for (const [id, shim] of entries(value)) config.shims.set(id, readShim(shim));
    // In `paths: { a: [cdn, local] }`, the later URLs are only fallbacks.
    else if (key === 'paths')
      for (const [id, place] of entries(value))
        config.paths.set(id, text(place.type === T.ArrayExpression ? place.elements[0] : place));
    else if (key === 'map')
      for (const [user, ids] of entries(value))
        config.map.set(user, new Map(entries(ids).map(([from, to]) => [from, text(to)])));
    else if (key === 'packages' && value.type === T.ArrayExpression) value.elements.forEach(readPackage);
    else if (!HARMLESS_SETTINGS.test(key))
      refuse(value, `The loader setting \`${key}\` has no counterpart in ES modules.`);
  }
}

/** `a/b/c`, `a/b` and `a`. */
function prefixesOf(id: string): string[] {
  return id.split('/').map((_, index, parts) => parts.slice(0, parts.length - index).join('/'));
}

/** Such an id is a URL, which no setting applies to. */
export function isUrlId(id: string): boolean {
  return /^\/|[:?]|\.js$/.test(id);
}

/** The absolute id that `id` means in the module `user`. */
export function normalizeId({ map, mains }: AmdConfig, id: string, user: string | undefined): string {
  const absolute =
    id.startsWith('.') && user !== undefined ? path.posix.join(path.posix.dirname(user), id) : id.replace(/^\.\//, '');
  for (const scope of [...prefixesOf(user ?? ''), '*']) {
    const prefix = prefixesOf(absolute).find((each) => map.get(scope)?.has(each));
    const mapped =
      prefix === undefined ? undefined : (map.get(scope)?.get(prefix) ?? '') + absolute.slice(prefix.length);
    if (mapped !== undefined) return mains.get(mapped) ?? mapped;
  }
  return mains.get(absolute) ?? absolute;
}

/** The URL of an absolute id, without an extension, and the entry of `paths` that matched. */
export function urlOfId({ paths, baseUrl = '.' }: AmdConfig, id: string): { url: string; alias?: string } {
  const alias = prefixesOf(id).find((prefix) => paths.has(prefix));
  const place = alias === undefined ? id : (paths.get(alias) ?? '') + id.slice(alias.length);
  return {
    url: /^(?:\/|[\w+.-]+:)/.test(place) ? place : `${baseUrl.replace(/\/$/, '') || (baseUrl ? '' : '.')}/${place}`,
    alias,
  };
}
