import path from 'node:path';

import { isJsonObject, type Json, type JsonObject, parseJsonWithComments } from '../packages/manifest.js';
import type { Packages } from '../packages/packages.js';
import type { Disk } from '../project/disk.js';
import { foldersAbove } from '../project/folders.js';
import { remember } from '../project/remember.js';
import { type Settings, SettingsError } from '../project/settings.js';

import { isUrl } from './specifier.js';

interface ImportMap {
  /** Stands for both the map's own address and the root of the site. */
  folder: string;
  map: JsonObject;
}

const HOLDS_MAP = /^(?:deno\.jsonc?|import[-_]?map\.json|.+\.html?)$/;
const MAP_ELEMENT = /<script\s[^>]*\btype\s*=\s*["']?importmap(?:-shim)?\b[^>]*>([^]*?)<\/script/gi;

function lookUp(table: Json | undefined, specifier: string): string | undefined {
  if (!isJsonObject(table)) return undefined;
  const [key] = Object.keys(table)
    .filter((name) => name === specifier || (name.endsWith('/') && specifier.startsWith(name)))
    .sort((a, b) => b.length - a.length);
  const target = key === undefined ? undefined : table[key];
  if (typeof target === 'string') return target + specifier.slice(key?.length);
  // Deno lets `"a": "npm:a"` cover the package's subpaths too.
  const [, whole] = Object.entries(table).find(([name]) => specifier.startsWith(`${name}/`)) ?? [];
  return typeof whole === 'string' && /^(?:npm|jsr):/.test(whole) ? whole : undefined;
}

function apply({ folder, map }: ImportMap, importer: string, specifier: string): string | undefined {
  const scopes = Object.entries(isJsonObject(map.scopes) ? map.scopes : {})
    .filter(([scope]) => importer.startsWith(path.join(folder, scope)))
    .sort(([a], [b]) => b.length - a.length);
  for (const table of [...scopes.map(([, scoped]) => scoped), map.imports]) {
    const target = lookUp(table, specifier);
    if (target !== undefined) return isUrl(target) ? target : path.join(folder, target);
  }
  return undefined;
}

/** Turns bare specifiers into absolute paths or URLs, as a browser or Deno would. */
export class ImportMaps {
  readonly #disk: Disk;
  readonly #packages: Packages;
  readonly #configured: ImportMap[];
  readonly #byFolder = new Map<string, ImportMap[]>();

  constructor(disk: Disk, packages: Packages, { root, importMap }: Settings) {
    this.#disk = disk;
    this.#packages = packages;
    if (typeof importMap === 'string') {
      this.#configured = this.#read(importMap);
      if (this.#configured.length === 0)
        throw new SettingsError('.importMap', `names ${importMap}, which is missing or holds no import map`);
    } else {
      this.#configured = importMap ? [{ folder: root, map: importMap as JsonObject }] : [];
    }
  }

  /** By the map that the settings name. */
  configured(importer: string, specifier: string): string | undefined {
    return this.#configured.flatMap((map) => apply(map, importer, specifier) ?? [])[0];
  }

  /** By the maps in the pages and Deno configs above `importer`, within its package. */
  nearby(importer: string, specifier: string): string | undefined {
    const top = this.#packages.enclosing(importer)?.folder;
    for (const folder of foldersAbove(importer)) {
      const maps = remember(this.#byFolder, folder, () => this.#readFolder(folder));
      const [target] = maps.flatMap((map) => apply(map, importer, specifier) ?? []);
      if (target !== undefined || folder === top) return target;
    }
    return undefined;
  }

  #readFolder(folder: string): ImportMap[] {
    const names = [...(this.#disk.list(folder)?.keys() ?? [])].filter((name) => HOLDS_MAP.test(name));
    return names.sort().flatMap((name) => this.#read(path.join(folder, name)));
  }

  #read(file: string): ImportMap[] {
    const text = this.#disk.read(file) ?? '';
    const texts = /\.html?$/.test(file) ? Array.from(text.matchAll(MAP_ELEMENT), ([, json = '']) => json) : [text];
    return texts
      .map(parseJsonWithComments)
      .filter(isJsonObject)
      .filter(({ imports, scopes }) => isJsonObject(imports) || isJsonObject(scopes))
      .map((map) => ({ folder: path.dirname(file), map }));
  }
}
