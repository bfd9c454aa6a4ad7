// Converts the graphs that share modules, and works out the tags that replace their loader.

import { isWithin } from '../../../src/core/project/paths.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { quoted } from '../../../src/core/text/code-style.js';
import { allowsInline } from '../project/content-policy.js';
import { formatOf } from '../project/formats.js';
import type { Page, Script } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { folderOf, importBaseOf, urlFrom } from '../project/urls.js';
import { readScript, type AnalyzedScript, analyzeScript } from '../read/analyzed-script.js';
import { catchObstacle, emptyApplication, NeedsLoader } from '../read/application.js';
import { NO_FACTS } from '../read/global-facts.js';
import { addStatements } from '../rewrite/add-statements.js';
import { importMapElement, scriptElement } from '../rewrite/page-editor.js';

import { plainSpecifierOf, type OtherModules } from './amd-editor.js';
import { bindFile } from './bind.js';
import { AmdGraph, type AmdModule, type AmdTarget } from './graph.js';
import { readLoaderCalls } from './loader-calls.js';
import { loaderTagOf, mainOf } from './loader-tag.js';
import { fillsExports } from './module-object.js';

/** Equal for two pages if the module's ids lead to the same things on both. */
function signatureOf({ targets, unfinished }: AmdModule): string {
  const placeOf = (target: AmdTarget): string | undefined => {
    if (target.kind === 'module') return target.script.path;
    if (target.kind === 'library') return target.global;
    return 'path' in target ? target.path : '';
  };
  return JSON.stringify([[...targets].map(([id, target]) => [id, placeOf(target)]), [...unfinished]]);
}

export class AmdConversion {
  readonly application = emptyApplication('amd');
  readonly #site: Site;
  readonly #graphs: AmdGraph[];
  readonly #nodes = new Map<Script, AmdModule>();
  /** The file or folder for each bare name in the import map. */
  readonly #mapped = new Map<string, string>();
  readonly #hasImportMap: boolean;

  constructor(site: Site, graphs: AmdGraph[]) {
    this.#site = site;
    this.#graphs = graphs;
    this.#hasImportMap = graphs.every(({ page }) => {
      const loader = page && loaderTagOf(page);
      return loader && allowsInline(loader) && !page.tags.some(({ kind }) => kind === 'importmap' || kind === 'module');
    });
    const { application } = this;
    for (const graph of graphs) {
      application.obstacle ??= graph.obstacle;
      application.loaded.set(graph.page, [
        ...[...graph.libraries.values()].flatMap(({ script }) => script ?? []),
        ...graph.nodes.keys(),
      ]);
      for (const file of graph.plugins) application.loaderFiles.add(file);
      for (const [script, node] of graph.nodes) {
        catchObstacle(application, () => {
          if (signatureOf(this.#nodes.get(script) ?? node) !== signatureOf(node))
            throw new NeedsLoader(script, 'Its dependencies differ from page to page.');
        });
        this.#nodes.set(script, node);
      }
    }
    application.scripts = [...this.#nodes.keys()];
  }

  #specifierOf(user: Script, target: AmdTarget): string {
    if (target.kind !== 'module') return plainSpecifierOf(user, target);
    const { script, id, alias } = target;
    let specifier = urlFrom(importBaseOf(user), script.path);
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

  #analyzeScript(script: Script, node: AmdModule): AnalyzedScript {
    const others: OtherModules = {
      specifierOf: (target) => this.#specifierOf(script, target),
      valueOf: (other) => {
        const file = this.#nodes.get(other)?.file;
        if (file && fillsExports(file)) return 'filled';
        return (file ? file.returnsValue : this.#shimExportOf(other) !== undefined) ? 'returned' : 'none';
      },
      needNames: (other) => this.application.needsNames.add(other),
    };
    if (!script.syntax) throw new NeedsLoader(script, 'It does not parse.');
    if (node.file) {
      const format = formatOf(script.syntax) === 'umd' ? 'umd' : 'amd';
      return analyzeScript(script, format, bindFile(node.file, node, others), node.file.globals);
    }
    const { repaired, format, globals, obstacle } = readScript(script, script.syntax, NO_FACTS);
    const topImports = [...node.targets.values()]
      .filter(({ kind }) => kind === 'module')
      .map((target) => `import ${quoted(others.specifierOf(target), repaired.style.quote)}`);
    const exported = this.#shimExportOf(script);
    addStatements(repaired, { topImports, footer: exported === undefined ? [] : [`export default ${exported}`] });
    return { ...analyzeScript(script, format, repaired, globals), obstacle };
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

  #changeTags(graph: AmdGraph, page: Page): void {
    const { tagChanges, loaderFiles } = this.application;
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
    const removed = Object.fromEntries(['data-main', 'async', 'defer', 'integrity'].map((name) => [name, undefined]));
    tagChanges.set(
      loader,
      main ? { before, attributes: { ...removed, type: 'module', src: main.url } } : { before, isRemoved: true },
    );
    if (loader.script) loaderFiles.add(loader.script.path);
    // A tag that only defines a module is removed, since the module now runs when it is imported.
    for (const tag of page.tags)
      if (tag.script && this.#nodes.get(tag.script)?.file?.isModule) tagChanges.set(tag, { isRemoved: true });
  }

  #instruct(graph: AmdGraph): void {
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
        `Add an import map that maps ${[...bare].join(', ')} to ES modules with a default export.`,
      );
    for (const script of application.scripts) application.fixedExports.add(script);
  }

  convert(): void {
    const { application } = this;
    const { project, mentions, loaderTemplate } = this.#site;
    for (const [script, node] of this.#nodes) {
      const mention = script.inline || script.tags.length === 0 ? mentions.reasons.get(script.path) : undefined;
      if (mention && !mentions.inStrings.has(script.path)) throw new NeedsLoader(script, mention);
      application.analyzed.set(script, this.#analyzeScript(script, node));
    }
    this.#fixLazyTargets();
    for (const graph of this.#graphs) {
      if (graph.page) this.#changeTags(graph, graph.page);
      else if (loaderTemplate === undefined) this.#instruct(graph);
      else {
        const message = `${project.nameOf(loaderTemplate)} starts an AMD loader, and a template is not rewritten.`;
        throw new NeedsLoader(undefined, message, 'template-tag');
      }
    }
  }
}
