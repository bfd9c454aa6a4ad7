// Reads a page into facts with source positions. It is never serialised again.

import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';

import { decode } from '../../../src/core/text/encoding.js';

import { scriptSources } from './content-policy.js';
import type { Attribute, Handler, Page, Tag } from './model.js';

const CLASSIC_TYPE = /^(?:|(?:text|application)\/(?:x-)?(?:java|ecma|j|live)script(?:1\.\d)?)$/;
const SHOWS_NOTHING = /^(?:html|head|body|script|style|link|meta|title|base|noscript|template)$/;
const PLAIN_ATTRIBUTE =
  /^(?:id|class|name|href|src|type|for|value|style|title|alt|placeholder|rel|content|role|lang|aria-.*)$/;
const TEMPLATE_CODE = /<%[^]*?%>|\{\{[^]*?\}\}|\$\{[^}]*\}/g;
const HANDLER_IN_MARKUP = /(?:\bon[a-z]+\s*=|\bjavascript:)\s*(?:\\?(["'])([^]*?)(?:\\?\1|$)|([^>]*))/gi;

/** The code of the handlers in a piece of markup that no parser has seen, and that may be cut off. */
export function handlersInMarkup(markup: string): string[] {
  return [...markup.matchAll(HANDLER_IN_MARKUP)].map(([, , quoted, bare]) => quoted ?? bare ?? '');
}

/** The code of the handlers, and that of a client-side template such as `<%= total() %>`. */
export function codeInTemplate(markup: string): string[] {
  return [...handlersInMarkup(markup), ...(markup.match(TEMPLATE_CODE) ?? [])];
}

function elementsOf(root: Html.ParentNode): Html.Element[] {
  const elements: Html.Element[] = [];
  const pending = [...root.childNodes].reverse();
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (!('tagName' in node)) continue;
    elements.push(node);
    for (const child of node.childNodes.toReversed()) pending.push(child);
  }
  return elements;
}

function attributesOf({ attrs, sourceCodeLocation }: Html.Element): Map<string, Attribute> {
  return new Map(
    attrs.map(({ name, value }) => {
      const { startOffset = 0, endOffset = 0 } = sourceCodeLocation?.attrs?.[name] ?? {};
      return [name, { value, range: [startOffset, endOffset] }];
    }),
  );
}

function tagOf(page: Page, element: Html.Element): Tag | undefined {
  const { startTag, endTag } = element.sourceCodeLocation ?? {};
  if (!startTag || !endTag) return undefined;
  const attributes = attributesOf(element);
  const type = attributes.get('type')?.value.trim().toLowerCase() ?? '';
  const classic = attributes.has('nomodule') ? 'nomodule' : 'classic';
  const kind = CLASSIC_TYPE.test(type) ? classic : type;
  const has = (name: string): boolean => attributes.has(name) && (kind === 'module' || attributes.has('src'));
  const waiting = has('defer') || kind === 'module' ? 'deferred' : 'blocking';
  return {
    page,
    range: [startTag.startOffset, endTag.endOffset],
    content: [startTag.endOffset, endTag.startOffset],
    attributes,
    kind,
    timing: has('async') ? 'async' : waiting,
  };
}

function handlersOf(element: Html.Element): Handler[] {
  return [...attributesOf(element)].flatMap(([name, { value, range }]): Handler[] => {
    const [offset] = range;
    const isEarly = /^on(?:load|error)$/.test(name) && !/^(?:body|frameset)$/.test(element.tagName);
    if (name.startsWith('on')) return [{ code: value, offset, kind: isEarly ? 'early' : 'code' }];
    if (/^\s*javascript:/i.test(value) || name === 'data-bind') return [{ code: value, offset, kind: 'code' }];
    // `<script src="…?callback=start">`
    const code = name === 'src' ? /[?&]\w*(?:callback|onload|jsonp)=([\w$]+)/i.exec(value)?.[1] : undefined;
    if (code !== undefined) return [{ code, offset, kind: 'early' }];
    return PLAIN_ATTRIBUTE.test(name) ? [] : [{ code: value, offset, kind: 'name' }];
  });
}

export function readPage(path: string, bytes: Buffer): Page {
  const { text, encoding } = decode(bytes);
  const elements = elementsOf(parse(text, { sourceCodeLocationInfo: true }));
  const valueOf = (element: Html.Element | undefined, wanted: string): string | undefined =>
    element?.attrs.find(({ name }) => name === wanted)?.value;
  const policies = elements.filter(
    (element) => valueOf(element, 'http-equiv')?.toLowerCase() === 'content-security-policy',
  );
  const page: Page = {
    path,
    text,
    encoding,
    base: valueOf(
      elements.find(({ tagName }) => tagName === 'base'),
      'href',
    ),
    tags: [],
    elements: [],
    handlers: [],
    policies: policies
      .map((element) => scriptSources(valueOf(element, 'content') ?? ''))
      .filter((each) => each !== undefined),
  };
  for (const element of elements) {
    const { tagName: name, sourceCodeLocation: place } = element;
    const offset = place?.startOffset ?? 0;
    page.handlers.push(...handlersOf(element));
    const tag = name === 'script' ? tagOf(page, element) : undefined;
    if (tag) page.tags.push(tag);
    if (name === 'template' || (tag && /template|html|handlebars/.test(tag.kind))) {
      for (const code of codeInTemplate(text.slice(offset, place?.endOffset)))
        page.handlers.push({ code, offset, kind: 'code' });
    }
    const id = valueOf(element, 'id');
    if (!SHOWS_NOTHING.test(name) || id !== undefined)
      page.elements.push({ offset, name, id, classes: valueOf(element, 'class')?.split(/\s+/) ?? [] });
  }
  return page;
}
