// Follows the ids of one page, or of a folder with no page, as RequireJS would.

import path from 'node:path';

import { amdDefinitions, SPECIAL_IDS } from '../../../src/core/patterns/amd.js';
import { isWithin, relativePath } from '../../../src/core/project/paths.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { pathOfUrl } from '../../project/urls.js';
import { formatOf } from '../project/formats.js';
import type { Page, Script } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { folderOf, isFile, isRemote, locate } from '../project/urls.js';
import { type Application, catchObstacle, NeedsLoader } from '../read/application.js';
import { literalPattern } from '../read/names.js';

import { type AmdConfig, emptyConfig, isUrlId, normalizeId, urlOfId } from './config.js';
import type { FlatFile } from './flatten.js';
import { dependenciesOf, globalOf, hasValue } from './libraries.js';
import { fixedStartOf, readLoaderCalls } from './loader-calls.js';

export type AmdTarget =
  /** `alias` is the entry of `paths` that led to it. */
  | { kind: 'module'; script: Script; id: string; alias?: string }
  | { kind: 'library'; url: string; script?: Script; global?: string; hasValue: boolean; isTagged?: boolean }
  | { kind: 'text' | 'json' | 'file' | 'folder'; path: string }
  /** A value that needs no loading, as code. */
  | { kind: 'value'; code: string }
  /** A name that matches no file, in a project with no page. It is left for an import map. */
  | { kind: 'bare'; id: string };

export interface AmdModule {
  id?: string;
  /** Undefined for a plain script that is loaded through a shim, or as it is. */
  file?: FlatFile;
  /** By the id as written, or `folder:` and the start of a computed id, or `url:` and the id given to `toUrl`. */
  targets: Map<string, AmdTarget>;
  /** The ids that it needs before it runs, in order. */
  eager: string[];
  /** The eager ids that close a cycle, and so have not run yet when this module does. */
  unfinished: Set<string>;
}

export type Flatten = (script: Script) => FlatFile;

export class AmdGraph {
  readonly page: Page | undefined;
  readonly config: AmdConfig = emptyConfig();
  readonly nodes = new Map<Script, AmdModule>();
  /** In the order in which they have to run. */
  readonly libraries = new Map<string, AmdTarget & { kind: 'library' }>();
  readonly plugins = new Set<string>();
  obstacle: Application['obstacle'];
  readonly #site: Site;
  readonly #folder: string;
  readonly #flatten: Flatten;
  readonly #named = new Map<string, Script>();
  readonly #running = new Set<Script>();
  readonly #later: (() => void)[] = [];

  /** `place` is a page or, in a project with no page, the base folder. */
  constructor(site: Site, place: Page | string, flatten: Flatten) {
    this.#site = site;
    this.page = typeof place === 'string' ? undefined : place;
    this.#folder = typeof place === 'string' ? place : folderOf(place);
    this.#flatten = flatten;
  }

  #fileAt(url: string): string | undefined {
    if (this.page) return locate(this.#site.project, this.page, url)?.path;
    return isRemote(url) ? undefined : [path.join(this.#folder, pathOfUrl(url))].find(isFile);
  }

  #pathOf(id: string): string {
    const { url } = urlOfId(this.config, id);
    return this.#fileAt(url) ?? path.join(url.startsWith('/') ? this.#site.project.root : this.#folder, pathOfUrl(url));
  }

  /** The id under which the loader would ask for a file that nothing names. */
  idOf(file: string): string {
    const alias = [...this.config.paths.keys()].find((each) => isWithin(this.#pathOf(each), file));
    return path.posix.join(alias ?? '', relativePath(this.#pathOf(alias ?? '.'), file)).replace(/\.js$/, '');
  }

  covers(file: string): boolean {
    return ['.', ...this.config.paths.keys()].some((each) => isWithin(this.#pathOf(each), file));
  }

  #resource(user: Script, userId: string | undefined, plugin: string, name: string): AmdTarget {
    const pluginFile = this.#fileAt(`${urlOfId(this.config, normalizeId(this.config, plugin, userId)).url}.js`);
    if (pluginFile !== undefined) this.plugins.add(pluginFile);
    const kind = path.posix.basename(plugin);
    if (kind === 'domReady' && name === '') return { kind: 'value', code: 'document' };
    if ((kind !== 'text' && kind !== 'json') || name.includes('!'))
      throw new NeedsLoader(user, `It uses the loader plugin \`${plugin}!\`.`);
    const file = this.#fileAt(
      name.startsWith('/') ? name : urlOfId(this.config, normalizeId(this.config, name, userId)).url,
    );
    if (file === undefined) throw new NeedsLoader(user, `It asks for ${plugin}!${name}, which is not in the project.`);
    return { kind, path: file };
  }

  #library(user: Script, id: string, url: string, script: Script | undefined): AmdTarget {
    const known = this.libraries.get(url);
    if (known) return known;
    const shim = this.config.shims.get(id);
    if (
      script &&
      (script.role !== 'third-party' || (script.syntax && amdDefinitions(script.syntax.bindings).length > 0))
    )
      throw new NeedsLoader(
        user,
        `It needs ${this.#site.project.nameOf(script.path)}, which is not converted and works only with a loader.`,
      );
    const isTagged = this.page?.tags.some((tag) => tag.script !== undefined && tag.script === script);
    const target: AmdTarget = {
      kind: 'library',
      url,
      script,
      global: globalOf(id, script, shim),
      hasValue: hasValue(script, shim),
      isTagged,
    };
    // Set before the loop to stop at a cycle, and again after it to follow the libraries that it needs.
    this.libraries.set(url, target);
    for (const needed of dependenciesOf(script, shim)) {
      if (this.#resolve(user, id, needed).kind !== 'library')
        throw new NeedsLoader(
          user,
          `The library '${id}' needs '${needed}', which is not a library, so a classic tag cannot load it first.`,
        );
    }
    this.libraries.delete(url);
    this.libraries.set(url, target);
    return target;
  }

  #resolve(user: Script, userId: string | undefined, written: string): AmdTarget {
    if (written === '' || SPECIAL_IDS.includes(written)) return { kind: 'value', code: 'undefined' };
    const [, plugin, name = ''] = /^([^!]+)!(.*)$/s.exec(written) ?? [];
    if (plugin !== undefined) return this.#resource(user, userId, plugin, name);
    const id = normalizeId(this.config, written, userId);
    const { url, alias } = isUrlId(id) ? { url: id, alias: undefined } : urlOfId(this.config, id);
    const fullUrl = isUrlId(id) || url.includes('?') ? url : `${url}.js`;
    const file = this.#fileAt(fullUrl);
    const tagged = this.page?.tags
      .map(({ script }) => script)
      .find(
        (script) =>
          script?.role === 'third-party' &&
          new RegExp(String.raw`define\(\s*["']${literalPattern(id)}["']`).test(script.text),
      );
    const script = this.#named.get(id) ?? tagged ?? (file === undefined ? undefined : this.#site.store.file(file));
    if (script?.role === 'own') return { kind: 'module', script, id, alias };
    if (script ?? isRemote(fullUrl)) return this.#library(user, id, fullUrl.replace(/^\.\//, ''), script);
    if (!this.page && !written.startsWith('.')) return { kind: 'bare', id };
    throw new NeedsLoader(user, `It asks for '${written}', which is not in the project.`);
  }

  #addLater(script: Script, id: string): void {
    this.#later.push(() => {
      this.add(script, id);
    });
  }

  #addFolder(script: Script, node: AmdModule, start: string): void {
    const folderId = start.slice(0, start.lastIndexOf('/') + 1);
    if (folderId === '' || start.includes('!'))
      throw new NeedsLoader(script, 'It loads a module whose folder is computed.');
    const id = normalizeId(this.config, folderId.slice(0, -1), node.id);
    const folder = this.#pathOf(id);
    node.targets.set(`folder:${folderId}`, { kind: 'folder', path: folder });
    const found = this.#site.untagged
      .filter((file) => isWithin(folder, file))
      .flatMap((file) => this.#site.store.file(file) ?? []);
    if (found.length === 0 || found.some(({ role }) => role !== 'own'))
      throw new NeedsLoader(
        script,
        `It loads '${start}…', and that folder is empty or has files that are not the project’s own.`,
      );
    for (const each of found)
      this.#addLater(each, path.posix.join(id, relativePath(folder, each.path)).replace(/\.js$/, ''));
  }

  #follow(script: Script, node: AmdModule): void {
    const link = (written: string, isEager: boolean): void => {
      catchObstacle(this, () => {
        const target = node.targets.get(written) ?? this.#resolve(script, node.id, written);
        node.targets.set(written, target);
        if (target.kind !== 'module') return;
        if (isEager && this.#running.has(target.script)) node.unfinished.add(written);
        if (isEager) this.add(target.script, target.id);
        else this.#addLater(target.script, target.id);
      });
    };
    const { file } = node;
    const loadedAtOnce = this.config.deps.length;
    for (const apply of file?.settings ?? []) apply(this.config);
    // The listed dependencies are followed even if this fails, so that they are reported with the application.
    const calls = file && catchObstacle(this, () => readLoaderCalls(file));
    const listed = file ? file.dependencies.map(({ id }) => id) : (this.config.shims.get(node.id ?? '')?.deps ?? []);
    node.eager = [
      ...new Set([...this.config.deps.slice(loadedAtOnce), ...listed, ...(calls?.immediate.map(({ id }) => id) ?? [])]),
    ];
    for (const written of node.eager) link(written, true);
    // Lazy requests are resolved last, since an eager dependency may still change the settings.
    this.#later.push(() => {
      for (const { id } of calls?.urls ?? [])
        node.targets.set(`url:${id}`, { kind: 'file', path: this.#pathOf(normalizeId(this.config, id, node.id)) });
      for (const element of calls?.lazy.flatMap(({ ids }) => ids) ?? []) {
        const written = staticString(element);
        if (written === undefined) this.#addFolder(script, node, fixedStartOf(element) ?? '');
        else link(written, false);
      }
    });
  }

  /** Records the id of `define('id', …)` in a script that a tag loads. */
  register(script: Script): void {
    const [definition] = script.syntax ? amdDefinitions(script.syntax.bindings) : [];
    if (definition?.id !== undefined) this.#named.set(definition.id, script);
  }

  /** Adds a script and all that it needs. `id` is undefined for one that a tag runs. */
  add(script: Script, id: string | undefined): void {
    if (this.nodes.has(script)) return;
    const node: AmdModule = { targets: new Map(), eager: [], unfinished: new Set() };
    this.nodes.set(script, node);
    this.#running.add(script);
    catchObstacle(this, () => {
      const isPlain =
        script.syntax &&
        /^(?:iife|globals)$/.test(formatOf(script.syntax)) &&
        !/\brequire(?:js)?\b/.test(script.text) &&
        !script.syntax.bindings.free.has('define');
      node.file = isPlain ? undefined : this.#flatten(script);
      node.id = !node.file || node.file.isModule ? (id ?? node.file?.id) : undefined;
      if (node.file?.id !== undefined && id !== undefined && node.file.id !== id)
        throw new NeedsLoader(script, `It is loaded as '${id}', and calls itself '${node.file.id}'.`);
      this.#follow(script, node);
    });
    this.#running.delete(script);
  }

  /** Follows the lazy requests. */
  finish(): void {
    for (const step of this.#later) catchObstacle(this, step);
    this.#later.length = 0;
  }
}
