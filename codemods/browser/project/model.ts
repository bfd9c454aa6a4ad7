import path from 'node:path';

import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { Encoding } from '../../../src/core/text/encoding.js';
import type { Range } from '../../../src/core/text/lines.js';
import type { Reason } from '../../plan/reasons.js';

export interface Attribute {
  value: string;
  /** The name, the `=` and the value. */
  range: Range;
}

/** One `<script>` element. */
export interface Tag {
  page: Page;
  range: Range;
  content: Range;
  attributes: Map<string, Attribute>;
  /** `classic`, or else its `type` in lower case. */
  kind: string;
  timing: 'blocking' | 'deferred' | 'async';
  /** Undefined for data, and for a file that is remote or missing. */
  script?: Script;
  /** The conversion of an application removes or replaces this tag, as it does the loader's. */
  isReplaced?: boolean;
}

/** What becomes of one tag. */
export interface TagChange {
  isRemoved?: boolean;
  /** New values: empty for a flag, and undefined to take an attribute away. */
  attributes?: Record<string, string | undefined>;
  content?: string;
  /** Elements to put above it. */
  before?: string[];
  /** The tag below which it is moved. */
  movesAfter?: Tag;
}

export interface PageElement {
  offset: number;
  name: string;
  id?: string;
  classes: string[];
}

/** Code in a page that uses globals by name, such as an `onclick` attribute. */
export interface Handler {
  code: string;
  offset: number;
  /** `early` may run while the page is parsed. `name` is an attribute's value that may be the name of a function. */
  kind: 'early' | 'code' | 'name';
}

export interface Page {
  path: string;
  text: string;
  encoding: Encoding;
  /** The value of `<base href>`. */
  base?: string;
  tags: Tag[];
  /** The elements that a selector could find. */
  elements: PageElement[];
  handlers: Handler[];
  /** The script sources of each Content-Security-Policy in the page. */
  policies: string[][];
}

/** A file of JavaScript, or the text of an inline tag. */
export interface Script {
  /** Of the file, or of the page that holds it. */
  path: string;
  inline?: Tag;
  text: string;

  encoding: Encoding;
  /** Undefined if it does not parse. */
  syntax?: Syntax;
  /** The tags that load it. */
  tags: Tag[];
  /** How its URL maps to the disk, as in `/static=public`. Only scripts with equal mounts can import each other. */
  mount: string;
  /** `module` is already an ES module. `out-of-scope` is not selected, is a fixture, or is used by Node. */
  role: 'own' | 'third-party' | 'module' | 'out-of-scope';
  /** Why it stays classic, whatever other scripts do. */
  kept?: Reason;
}

export function attributeOf(tag: Tag, name: string): string | undefined {
  return tag.attributes.get(name)?.value;
}

export function runsCode({ kind, isReplaced }: Tag): boolean {
  return (kind === 'classic' || kind === 'module') && !isReplaced;
}

/** The page's tags in the order in which they ran. An async one is placed at its tag, the earliest that it can run. */
export function runOrder({ tags }: Page): Tag[] {
  const running = tags.filter(runsCode);
  return [
    ...running.filter(({ timing }) => timing !== 'deferred'),
    ...running.filter(({ timing }) => timing === 'deferred'),
  ];
}

export function scriptsIn(tags: Tag[]): Script[] {
  return tags.flatMap(({ script }) => script ?? []);
}

export function taggedScripts(pages: Page[]): Script[] {
  return pages.flatMap(({ tags }) => scriptsIn(tags));
}

/** The file's name without its extension, from which new names are made. */
export function baseNameOf({ inline, path: file }: Script): string {
  return inline ? '' : path.parse(file).name;
}
