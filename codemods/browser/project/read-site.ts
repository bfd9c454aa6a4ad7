// Finds the pages of a project and the scripts that run in them.

import path from 'node:path';

import { readBytes, readText } from '../../../src/core/project/read-file.js';
import { decode } from '../../../src/core/text/encoding.js';
import type { Project } from '../../project/discover.js';
import { generatedBecause, isFixturePath, isMarkup } from '../../project/file-roles.js';
import type { NodeSide } from '../node-side.js';

import { Mentions } from './mentions.js';
import { attributeOf, type Page, runsCode, type Script, taggedScripts } from './model.js';
import { codeInTemplate, readPage } from './read-page.js';
import { ScriptStore } from './script-store.js';
import { locate } from './urls.js';

export interface Site {
  project: Project;
  store: ScriptStore;
  pages: Page[];
  /** The `.js` files that are not Node's, and that no tag of a page loads. */
  untagged: string[];
  /** The code in partials and templates, which may use the globals of any page. */
  unparsedCode: string[];
  /** The files that have to stay classic because something other than a tag refers to them. */
  mentions: Mentions;
  /** The path of a template that starts an AMD loader. */
  loaderTemplate?: string;
}

const SERVER_SYNTAX = /<\?(?:php|=)|\{%|<!--\s*#include|\bth:\w+=/;

/** Whether the HTML is a complete page, and not a partial or a server-side template. */
function isPlainPage({ path: file, text, tags }: Page): boolean {
  const isWhole = /<(?:!doctype|html|head|body)\b/i.test(text) || /^index\./.test(path.basename(file));
  const outsideScripts = text.replaceAll(/<script\b[^]*?<\/script/gi, '');
  const hasComputedSource = tags.some((tag) => /\{\{|<%|<\?|\$\{/.test(attributeOf(tag, 'src') ?? ''));
  return isWhole && !hasComputedSource && !SERVER_SYNTAX.test(outsideScripts) && !outsideScripts.includes('<%');
}

/** The page compiles `<script type="text/babel">` and runs it as a classic script, so it counts as a handler. */
function attachCompiledCode({ project, mentions }: Site, page: Page): void {
  for (const tag of page.tags.filter(({ kind }) =>
    /jsx|babel|coffee|typescript|livescript|ecmascript-?6|traceur/.test(kind),
  )) {
    const source = attributeOf(tag, 'src');
    const file = source === undefined ? undefined : locate(project, page, source)?.path;
    if (source !== undefined) mentions.template(page.path, source);
    page.handlers.push({
      kind: 'code',
      offset: tag.range[0],
      code: file === undefined ? page.text.slice(...tag.content) : readText(file),
    });
  }
}

function attachScripts({ project, store }: Site, page: Page): void {
  for (const tag of page.tags.filter((each) => runsCode(each) || each.kind === 'nomodule')) {
    const source = attributeOf(tag, 'src');
    const place = source === undefined ? undefined : locate(project, page, source);
    const script: Script | undefined =
      source === undefined ? store.inline(tag) : place && store.file(place.path, place.mount);
    if (!script) continue;
    tag.script = script;
    script.tags.push(tag);
    if (script.role === 'own' && tag.kind !== 'classic')
      script.role = tag.kind === 'module' ? 'module' : 'out-of-scope';
  }
}

export function readSite(project: Project, node: NodeSide): Site {
  const scripts = project.files.filter((file) => file.endsWith('.js'));
  const site: Site = {
    project,
    store: new ScriptStore(project, node.used),
    pages: [],
    untagged: [],
    unparsedCode: [],
    mentions: new Mentions(project, scripts),
  };
  for (const file of project.files) {
    const isHtml = /\.html?$/i.test(file);
    const name = project.nameOf(file);
    const bytes = isMarkup(file) && generatedBecause(name, '') === undefined ? readBytes(file) : undefined;
    if (!bytes) continue;
    const page = isHtml && !project.isExcluded(file) && !isFixturePath(name) ? readPage(file, bytes) : undefined;
    if (page && isPlainPage(page)) {
      site.pages.push(page);
      site.mentions.page(page);
      attachScripts(site, page);
      attachCompiledCode(site, page);
      continue;
    }
    const { text } = decode(bytes);
    site.mentions.template(file, text);
    site.unparsedCode.push(
      ...codeInTemplate(text),
      ...[...text.matchAll(/<script\b[^>]*>([^]*?)<\/script/gi)].map(([, code = '']) => code),
    );
    if (/\bdata-main\b|\brequire(?:js)?\s*\(\s*\[/.test(text)) site.loaderTemplate ??= file;
  }
  const tagged = new Set(taggedScripts(site.pages).map((script) => script.path));
  site.untagged = scripts.filter((file) => !tagged.has(file) && !node.used.has(file));
  return site;
}
