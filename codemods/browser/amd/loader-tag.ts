// The tag that brings in RequireJS, and the module that it starts.

import { attributeOf, type Page, type Script, type Tag } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { locate } from '../project/urls.js';
const LOADER_FILE = /(?:^|\/)require(?:js)?(?:[.-]min|-\d[\w.]*)?\.js(?:$|\?)/i;

export function loaderTagOf({ tags }: Page): Tag | undefined {
  return tags.find((tag) => tag.kind === 'classic' && LOADER_FILE.test(attributeOf(tag, 'src') ?? ''));
}

export function mainOf({ project, store }: Site, loader: Tag): { script?: Script; url: string } | undefined {
  const name = attributeOf(loader, 'data-main');
  if (name === undefined) return undefined;
  const url = name.replace(/(?:\.js)?(?=\?|$)/, '.js');
  const place = locate(project, loader.page, url);
  return { url, script: place && store.file(place.path) };
}
