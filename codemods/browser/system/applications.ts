// Finds the SystemJS applications of a site. Their specifiers are those of ES modules already.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { parse as parseJson } from 'jsonc-parser';

import { memoize } from '../../../src/core/collections.js';
import { isJsonObject, type Json } from '../../../src/core/packages/manifest.js';
import { isTopLevelCall, systemCalls } from '../../../src/core/patterns/amd.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { pathOfUrl } from '../../project/urls.js';
import { allowsImports, allowsInline } from '../project/content-policy.js';
import { formatOf } from '../project/formats.js';
import { attributeOf, type Page, type Script } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { folderOf, isFile, locate } from '../project/urls.js';
import { type AnalyzedScript, analyzeScript } from '../read/analyzed-script.js';
import {
  type Application,
  catchObstacle,
  emptyApplication,
  NeedsLoader,
  prepareOrRefuse,
  refuse,
} from '../read/application.js';
import { topLevelNames } from '../read/names.js';

import { unregister } from './unregister.js';

const LOADER_FILE = /(?:^|\/)(?:system|s)(?:[.-]min)?\.js(?:$|\?)/i;

function isRegistered({ syntax }: Script): boolean {
  return syntax !== undefined && formatOf(syntax) === 'system';
}

function importMapOf(page: Page | undefined): [string, string][] {
  return (page?.tags ?? [])
    .filter(({ kind }) => kind === 'systemjs-importmap')
    .flatMap((tag) => {
      const map = tag.attributes.has('src') ? undefined : (parseJson(tag.page.text.slice(...tag.content)) as Json);
      if (!isJsonObject(map) || !isJsonObject(map.imports) || 'scopes' in map)
        throw new NeedsLoader(undefined, 'Its import map is in another file, or has scopes.');
      return Object.entries(map.imports).flatMap(([key, url]): [string, string][] =>
        typeof url === 'string' ? [[key, url]] : [],
      );
    });
}

/** Converts a `System.register` module, or a script that only calls `System.import`. */
export function convertRegistered(script: Script): { script: AnalyzedScript; specifiers: string[] } {
  const repaired = prepareOrRefuse(script, 'page');
  const file = { raw: script, repaired };
  const globals = topLevelNames(repaired.syntax);
  const specifiers = isRegistered(script) ? unregister(file) : [];
  repaired.applyOrThrow(({ syntax, editor }) => {
    const calls = systemCalls(syntax.bindings, 'import');
    if (calls.length < syntax.bindings.freeIdentifiers('System').length)
      refuse(file, undefined, 'It uses a part of SystemJS other than `System.import`.');
    for (const { callee, arguments: given, range } of calls) {
      const [specifier] = given;
      const isWhole =
        calls.length === 1 &&
        syntax.program.body.length === 1 &&
        isTopLevelCall(callee.parent) &&
        staticString(specifier) !== undefined;
      if (isWhole && specifier) editor.replace(range, `import ${syntax.text.slice(...specifier.range)}`);
      else editor.replace(callee.range, 'import');
    }
  });
  const { all } = repaired.syntax;
  const later = [...all(T.ImportExpression), ...all(T.ImportDeclaration)].map(
    ({ source }) => staticString(source) ?? refuse(file, source, 'It loads a module whose name is computed.'),
  );
  return {
    script: analyzeScript(script, 'system', repaired, globals),
    specifiers: [...new Set([...specifiers, ...later])],
  };
}

class SystemConversion {
  readonly application = emptyApplication('system');
  readonly #site: Site;
  readonly #convert = memoize(convertRegistered);

  constructor(site: Site) {
    this.#site = site;
  }

  #resolve(page: Page | undefined, user: Script | undefined, specifier: string): Script | undefined {
    const { project, store } = this.#site;
    const mapped = importMapOf(page)
      .sort(([a], [b]) => b.length - a.length)
      .find(([key]) => key === specifier || (key.endsWith('/') && specifier.startsWith(key)));
    const url = mapped ? mapped[1] + specifier.slice(mapped[0].length) : specifier;
    const folder = user && !user.inline ? path.dirname(user.path) : page && folderOf(page);
    const file =
      !mapped && isRelative(url)
        ? [path.join(folder ?? '', pathOfUrl(url))].find(isFile)
        : page && (mapped ?? url.startsWith('/')) && locate(project, page, url)?.path;
    const script = file ? store.file(file) : undefined;
    if (!page && !isRelative(specifier)) return undefined;
    if (script?.role !== 'own' || !isRegistered(script))
      throw new NeedsLoader(user, `It loads '${specifier}', which is no System.register module of the project.`);
    return script;
  }

  follow(page: Page | undefined, entries: Script[]): void {
    const { application } = this;
    const reached = new Set(entries);
    for (const raw of reached) {
      if (!application.scripts.includes(raw)) application.scripts.push(raw);
      application.fixedExports.add(raw);
      catchObstacle(application, () => {
        const { script, specifiers } = this.#convert(raw);
        application.analyzed.set(raw, script);
        const targets = new Map<string, Script>();
        application.targets.set(raw, targets);
        for (const specifier of specifiers) {
          const target = this.#resolve(page, raw, specifier);
          if (target) targets.set(specifier, target);
        }
        for (const target of targets.values()) reached.add(target);
      });
    }
    application.loaded.set(page, [...reached]);
  }

  followPage(page: Page): void {
    const { application } = this;
    const entries = page.tags.flatMap(({ script }) =>
      script?.role === 'own' && script.syntax?.bindings.free.has('System') ? [script] : [],
    );
    for (const tag of page.tags) {
      catchObstacle(application, () => {
        const source = attributeOf(tag, 'src') ?? '';
        const isAllowed = allowsImports(tag) && (tag.kind !== 'systemjs-importmap' || allowsInline(tag));
        if (tag.kind.startsWith('systemjs') && !isAllowed) {
          const message = 'The page’s Content-Security-Policy would block the result.';
          throw new NeedsLoader(undefined, message, 'content-policy');
        }
        if (tag.kind === 'systemjs-importmap') application.tagChanges.set(tag, { attributes: { type: 'importmap' } });
        if (tag.kind === 'systemjs-module') {
          entries.push(...[this.#resolve(page, undefined, /^[./]/.test(source) ? source : `./${source}`) ?? []].flat());
          application.tagChanges.set(tag, { attributes: { type: 'module' } });
        }
        if (tag.kind !== 'classic' || !LOADER_FILE.test(source)) return;
        application.tagChanges.set(tag, { isRemoved: true });
        if (tag.script) application.loaderFiles.add(tag.script.path);
      });
    }
    this.follow(page, entries);
  }
}

export function systemApplications(site: Site, pageless: Script[]): Application[] {
  const conversion = new SystemConversion(site);
  const { application } = conversion;
  for (const page of site.pages) {
    if (
      page.tags.some((tag) => LOADER_FILE.test(attributeOf(tag, 'src') ?? '') && tag.script?.role !== 'own') &&
      /\bSystem\.import\b|systemjs-/.test(
        page.text + page.tags.map(({ script }) => (script?.role === 'own' ? script.text : '')).join(),
      )
    )
      conversion.followPage(page);
  }
  const withoutPage = application.scripts.length > 0 ? [] : pageless.filter(isRegistered);
  if (withoutPage.length > 0) {
    conversion.follow(undefined, withoutPage);
    application.instructions.push(
      'In place of SystemJS, use <script type="module"> or `import`, and make a "systemjs-importmap" an "importmap".',
    );
  }
  return application.scripts.length > 0 ? [application] : [];
}
