// Finds the AMD applications of a site, and converts each as a whole.
import path from 'node:path';

import { staticString } from '../../../src/core/syntax/static-string.js';
import { memoize, reachable } from '../../collections.js';
import { foldersUpFrom, isWithin } from '../../project/paths.js';
import { type Application, attempt, emptyApplication, NeedsLoader } from '../application.js';
import { addStatements } from '../finish/header.js';
import { attributeOf, type Page, type Script, type Tag } from '../model.js';
import { importMapElement, scriptElement } from '../pages/page-editor.js';
import { folderOf, locate, urlFrom } from '../pages/urls.js';
import { readScript, type Unit, unitOf } from '../scripts/unit.js';
import { formatOf } from '../site/pageless.js';
import type { Site } from '../site/read-site.js';

import { bindFile, fillsExports, type Surroundings } from './bind.js';
import { flatten } from './flatten.js';
import { type Flatten, Graph, type GraphNode, type Target } from './graph.js';
import { readLoaderCalls } from './loader-calls.js';

const LOADER_FILE = /(?:^|\/)require(?:js)?(?:[.-]min|-\d[\w.]*)?\.js(?:$|\?)/i;

function loaderTagOf({ tags }: Page): Tag | undefined {
  return tags.find((tag) => tag.kind === 'classic' && LOADER_FILE.test(attributeOf(tag, 'src') ?? ''));
}

/** Whether it talks to the loader, and does not only offer to. */
export function usesAmd({ syntax, text }: Script): boolean {
  return (
    syntax !== undefined &&
    (formatOf(syntax) === 'amd' ||
      /^[ \t]*(?:require(?:js)?\.config\s*\(|(?:var |window\.)?require(?:js)?\s*=\s*\{)/m.test(text))
  );
}

function mainOf({ project, library }: Site, loader: Tag): { script?: Script; url: string } | undefined {
  const name = attributeOf(loader, 'data-main');
  if (name === undefined) return undefined;
  const url = name.replace(/(?:\.js)?(?=\?|$)/, '.js');
  const place = locate(project, loader.page, url);
  return { url, script: place && library.file(place.path) };
}

function graphOfPage(site: Site, loader: Tag, flattenOnce: Flatten): Graph {
  const { page } = loader;
  const graph = new Graph(site, page, flattenOnce);
  const main = mainOf(site, loader);
  if (main) graph.config.baseUrl = path.posix.dirname(main.url);
  const tagged = page.tags.flatMap(({ script, range }) =>
    script &&
    (usesAmd(script) || (range[0] > loader.range[0] && script.role === 'own' && /\bdefine\.amd\b/.test(script.text))) &&
    script !== loader.script
      ? [script]
      : [],
  );
  for (const script of tagged) graph.register(script);
  const entries = [...tagged, ...(main ? [main.script] : [])];
  for (const script of entries) {
    attempt(graph, () => {
      if (script?.role !== 'own')
        throw new NeedsLoader(
          undefined,
          `${site.project.nameOf(page.path)} starts the loader on code that is not converted.`,
        );
      if (script.inline && /\bdefine\s*\(/.test(script.text))
        throw new NeedsLoader(script, 'A module is defined inside the page, where no import can reach it.');
      graph.add(script, script === main?.script ? path.posix.basename(main.url).replace(/\.js.*/, '') : undefined);
    });
  }
  graph.finish();
  attempt(graph, () => {
    const hasNonce = loader.attributes.has('nonce');
    if (!page.policy.allowsImports(hasNonce))
      throw new NeedsLoader(
        undefined,
        `The Content-Security-Policy of ${site.project.nameOf(page.path)} would block imports.`,
        0,
        'content-policy',
      );
    if (page.handlers.some(({ code }) => /\brequire(?:js)?\s*\(/.test(code)))
      throw new NeedsLoader(undefined, `A handler in ${site.project.nameOf(page.path)} calls the loader.`);
  });
  return graph;
}

/** Tries each folder above the modules as the base, and takes the one under which most names are found. */
function graphWithoutPage(site: Site, scripts: Script[], flattenOnce: Flatten): Graph {
  const { root } = site.project;
  const configured = scripts.filter(({ text }) => /\brequire(?:js)?\.config\b/.test(text));
  const folders = new Set(
    [...configured, ...scripts].flatMap((script) =>
      foldersUpFrom(path.dirname(script.path)).filter((folder) => isWithin(root, folder)),
    ),
  );
  const graphs = [...folders].map((folder) => {
    const graph = new Graph(site, folder, flattenOnce);
    for (const script of scripts) graph.register(script);
    for (const script of configured) graph.add(script, undefined);
    for (const script of scripts)
      graph.add(script, /\bdefine\s*\(\s*['"]/.test(script.text) ? undefined : graph.idOf(script.path));
    graph.finish();
    const bare = [...graph.nodes.values()]
      .flatMap(({ targets }) => [...targets.values()])
      .filter(({ kind }) => kind === 'bare');
    return { graph, faults: bare.length + (graph.obstacle ? 1e6 : 0) };
  });
  return graphs.reduce((best, each) => (each.faults < best.faults ? each : best)).graph;
}

/** A module that no entry reaches is converted with the rest, if that can be done. */
function adoptUnused(site: Site, graph: Graph, taken: Set<Script>, flattenOnce: Flatten): void {
  for (const script of graph.obstacle
    ? []
    : site.untagged.flatMap((file) => (graph.holds(file) ? (site.library.file(file) ?? []) : []))) {
    if (
      taken.has(script) ||
      graph.nodes.has(script) ||
      script.role !== 'own' ||
      !script.syntax ||
      formatOf(script.syntax) !== 'amd' ||
      site.mentions.reasons.has(script.path)
    )
      continue;
    const trial = new Graph(site, graph.page ?? '', flattenOnce);
    Object.assign(trial.config, structuredClone(graph.config));
    trial.add(script, graph.idOf(script.path));
    trial.finish();
    for (const [each, node] of trial.obstacle ? [] : trial.nodes) {
      if (!graph.nodes.has(each) && !taken.has(each)) graph.nodes.set(each, node);
    }
  }
}

function signatureOf({ targets, unfinished }: GraphNode): string {
  const places = [...targets].map(([id, target]) => [
    id,
    target.kind === 'module'
      ? target.script.path
      : target.kind === 'library'
        ? target.global
        : 'path' in target
          ? target.path
          : '',
  ]);
  return JSON.stringify([places, [...unfinished]]);
}

class Conversion {
  readonly application = emptyApplication('amd');
  readonly #site: Site;
  readonly #graphs: Graph[];
  readonly #nodes = new Map<Script, GraphNode>();
  /** The file or folder for each bare name in the import map. */
  readonly #mapped = new Map<string, string>();
  readonly #hasImportMap: boolean;

  constructor(site: Site, graphs: Graph[]) {
    this.#site = site;
    this.#graphs = graphs;
    this.#hasImportMap = graphs.every(
      ({ page }) =>
        page?.policy.allowsInline(loaderTagOf(page)?.attributes.has('nonce') ?? false) &&
        !page.tags.some(({ kind }) => kind === 'importmap' || kind === 'module'),
    );
    const { application } = this;
    for (const graph of graphs) {
      application.obstacle ??= graph.obstacle;
      application.loaded.set(graph.page, [
        ...[...graph.libraries.values()].flatMap(({ script }) => script ?? []),
        ...graph.nodes.keys(),
      ]);
      for (const file of graph.plugins) application.retiredFiles.add(file);
      for (const [script, node] of graph.nodes) {
        attempt(application, () => {
          if (signatureOf(this.#nodes.get(script) ?? node) !== signatureOf(node))
            throw new NeedsLoader(script, 'Its dependencies differ from page to page.');
        });
        this.#nodes.set(script, node);
      }
    }
    application.scripts = [...this.#nodes.keys()];
  }

  #specifierOf(user: Script, target: Target): string {
    const folder = user.inline ? folderOf(user.inline.page) : path.dirname(user.path);
    if (target.kind !== 'module')
      return 'path' in target ? urlFrom(folder, target.path) : target.kind === 'bare' ? target.id : '';
    const { script, id, alias } = target;
    let specifier = urlFrom(folder, script.path);
    const isSibling = alias !== undefined && this.#nodes.get(user)?.id?.startsWith(`${alias}/`);
    if (alias !== undefined && this.#hasImportMap && !isSibling && !/[%?#]/.test(id)) {
      const [key, place] =
        id === alias ? [id, script.path] : [`${alias}/`, script.path.slice(0, alias.length - id.length - '.js'.length)];
      if ((this.#mapped.get(key) ?? place) === place) specifier = id === alias ? id : `${id}.js`;
      if (!this.#mapped.has(key)) this.#mapped.set(key, place);
    }
    const targets = this.application.targets.get(user) ?? new Map<string, Script>();
    this.application.targets.set(user, targets.set(specifier, script));
    return specifier;
  }

  #shimExportOf(script: Script): string | undefined {
    return this.#graphs.map(({ config }) => config.shims.get(this.#nodes.get(script)?.id ?? '')?.exports).find(Boolean);
  }

  #unitOf(script: Script, node: GraphNode): Unit {
    const around: Surroundings = {
      specifierOf: (target) => this.#specifierOf(script, target),
      valueOf: (other) => {
        const file = this.#nodes.get(other)?.file;
        if (file && fillsExports(file)) return 'filled';
        return (file ? file.returnsValue : this.#shimExportOf(other) !== undefined) ? 'returned' : 'none';
      },
      needNames: (other) => this.application.needsNames.add(other),
    };
    if (node.file)
      return unitOf(
        script,
        script.syntax && formatOf(script.syntax) === 'umd' ? 'umd' : 'amd',
        bindFile(node.file, node, around),
        { globals: node.file.globals, revealed: new Set() },
      );
    if (!script.syntax) throw new NeedsLoader(script, 'It does not parse.');
    const { revision, format, globals, obstacle } = readScript(script, script.syntax, () => false);
    const imports = [...node.targets.values()]
      .filter(({ kind }) => kind === 'module')
      .map((target) => `import ${revision.style.quote}${around.specifierOf(target)}${revision.style.quote}`);
    const exported = this.#shimExportOf(script);
    revision.applyOrThrow((context) => {
      addStatements(context, { imports, closing: exported === undefined ? [] : [`export default ${exported}`] });
    });
    return unitOf(script, format, revision, { globals, revealed: new Set() }, obstacle);
  }

  #fixLazyTargets(): void {
    for (const { targets, file } of this.#nodes.values()) {
      const lazyIds = file ? readLoaderCalls(file).lazy.flatMap(({ ids }) => ids.map(staticString)) : [];
      for (const [id, target] of targets) {
        const fixed = this.application.scripts.filter((script) =>
          target.kind === 'module'
            ? lazyIds.includes(id) && script === target.script
            : target.kind === 'folder' && isWithin(target.path, script.path),
        );
        for (const script of fixed) this.application.fixedExports.add(script);
      }
    }
  }

  #changeTags(graph: Graph, page: Page): void {
    const { tagChanges, retiredFiles } = this.application;
    const loader = loaderTagOf(page);
    if (!loader) return;
    const folder = folderOf(page);
    const libraries = [...graph.libraries.values()].filter(({ isTagged }) => !isTagged);
    const before = libraries.map(({ url, script }) =>
      scriptElement(loader, {
        src: script && !url.startsWith('/') ? urlFrom(folder, script.path).replace(/^\.\//, '') : url,
      }),
    );
    const imports = new Map(
      [...this.#mapped].map(([key, place]) => [
        key,
        urlFrom(folder, place).replace(/\/?$/, key.endsWith('/') ? '/' : ''),
      ]),
    );
    if (imports.size > 0) before.unshift(importMapElement(loader, imports));
    const main = mainOf(this.#site, loader);
    const retired = Object.fromEntries(['data-main', 'async', 'defer', 'integrity'].map((name) => [name, undefined]));
    tagChanges.set(
      loader,
      main ? { before, attributes: { ...retired, type: 'module', src: main.url } } : { before, isRemoved: true },
    );
    if (loader.script) retiredFiles.add(loader.script.path);
    // A module that a tag only defined runs when it is imported.
    for (const tag of page.tags)
      if (tag.script && this.#nodes.get(tag.script)?.file?.isModule) tagChanges.set(tag, { isRemoved: true });
  }

  #instruct(graph: Graph): void {
    const { application } = this;
    const { nameOf } = this.#site.project;
    const targets = [...graph.nodes.values()].flatMap((node) => [...node.targets.values()]);
    const bare = new Set(targets.flatMap((target) => (target.kind === 'bare' ? [`'${target.id}'`] : [])));
    const libraries = [...graph.libraries.values()].map(({ script, url }) => (script ? nameOf(script.path) : url));
    const entries = application.scripts.filter(
      (script) => !targets.some((target) => target.kind === 'module' && target.script === script),
    );
    application.instructions.push(
      `In place of the AMD loader, use <script type="module"> or \`import\` for ${entries.map((script) => nameOf(script.path)).join(', ')}.`,
    );
    if (libraries.length > 0)
      application.instructions.push(`Add classic tags before them for ${libraries.join(', ')}.`);
    if (bare.size > 0)
      application.instructions.push(
        `Add an import map that leads ${[...bare].join(', ')} to ES modules with a default export.`,
      );
    for (const script of application.scripts) application.fixedExports.add(script);
  }

  convert(): void {
    const { application } = this;
    const { project, mentions, loaderTemplate } = this.#site;
    for (const [script, node] of this.#nodes) {
      const mention = script.inline || script.tags.length === 0 ? mentions.reasons.get(script.path) : undefined;
      const isNamedAsId = mention?.message.endsWith('names it in a string.');
      if (mention && !isNamedAsId) throw new NeedsLoader(script, mention.message, 0, mention.code);
      application.units.set(script, this.#unitOf(script, node));
    }
    this.#fixLazyTargets();
    for (const graph of this.#graphs) {
      if (graph.page) this.#changeTags(graph, graph.page);
      else if (loaderTemplate === undefined) this.#instruct(graph);
      else
        throw new NeedsLoader(
          undefined,
          `${project.nameOf(loaderTemplate)} starts an AMD loader, and a template is not rewritten.`,
          0,
          'template-tag',
        );
    }
  }
}

export function amdApplications(site: Site, pageless: Script[]): Application[] {
  const isLastOwn = ({ tags }: Script): boolean =>
    tags.every((tag) => tag.page.tags.findLast(({ script }) => script?.role === 'own') === tag);
  const flattenOnce = memoize((script: Script) => flatten(script, isLastOwn(script)));
  const graphs = site.pages
    .flatMap((page) => loaderTagOf(page) ?? [])
    .map((loader) => graphOfPage(site, loader, flattenOnce));
  const taken = new Set(graphs.flatMap(({ nodes }) => [...nodes.keys()]));
  for (const graph of graphs) {
    adoptUnused(site, graph, taken, flattenOnce);
    for (const script of graph.nodes.keys()) taken.add(script);
  }
  const loose = pageless.filter(
    (script) => usesAmd(script) && !taken.has(script) && !graphs.some((graph) => graph.holds(script.path)),
  );
  if (loose.length > 0) graphs.push(graphWithoutPage(site, loose, flattenOnce));

  const waiting = new Set(graphs);
  return [...waiting].flatMap((start) => {
    if (!waiting.has(start)) return [];
    const group = reachable([start], (graph) =>
      graphs.filter((other) => [...other.nodes.keys()].some((script) => graph.nodes.has(script))),
    );
    for (const graph of group) waiting.delete(graph);
    const conversion = new Conversion(site, [...group]);
    if (!conversion.application.obstacle)
      attempt(conversion.application, () => {
        conversion.convert();
      });
    return [conversion.application];
  });
}
