// Converts between the URLs in a page and the files on disk.

import fs from 'node:fs';
import path from 'node:path';

import { foldersUpFrom, isWithin, relativePath, toPosix } from '../../../src/core/project/paths.js';
import { splitSuffix } from '../../../src/core/resolution/url-suffix.js';
import type { Project } from '../../project/discover.js';
import { filesEndingLike, pathOfUrl } from '../../project/urls.js';

import { attributeOf, type Page, type Script, type Tag } from './model.js';

export interface Location {
  path: string;
  mount: string;
}

export function isRemote(url: string): boolean {
  return /^\s*(?:[a-z][\w+.-]*:|\/\/)/i.test(url);
}

/** The tag's `src`, split before its `?v=3`. That suffix is part of a module's identity. */
export function urlOfTag(tag: Tag): { path: string; suffix: string } {
  return splitSuffix((attributeOf(tag, 'src') ?? '').trim());
}

/** A relative URL that is also a valid specifier. */
export function urlFrom(folder: string, target: string): string {
  const url = relativePath(folder, target).replaceAll(/[%?#\\<\t\n\r]/g, encodeURIComponent);
  return /^\.\.(?:\/|$)/.test(url) ? url : `./${url}`;
}

export function isFile(file: string): boolean {
  try {
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The folder from which the page's relative URLs start. A base such as `/` is taken for the page's own folder. */
export function folderOf({ path: file, base = '' }: Page): string {
  const folder = path.dirname(file);
  return base.startsWith('/') ? folder : path.resolve(folder, base.replace(/[^/]*$/, ''));
}

/** The folder from which a script's relative specifiers start. */
export function importBaseOf({ inline, path: file }: Script): string {
  return inline ? folderOf(inline.page) : path.dirname(file);
}

/** The file that a page's URL leads to, as far as the disk shows how the site is served. */
export function locate(project: Project, page: Page, url: string): Location | undefined {
  if (isRemote(url) || isRemote(page.base ?? '')) return undefined;
  const name = pathOfUrl(url);
  const folder = folderOf(page);
  const starts = name.startsWith('/') ? foldersUpFrom(folder).filter((each) => isWithin(project.root, each)) : [folder];
  const found = starts.map((start) => path.join(start, name)).find(isFile);
  if (found !== undefined) return { path: found, mount: '' };

  // `views/index.html` with `/static/js/app.js`, where a server maps `/static` to `public/`.
  const [only, second] = filesEndingLike(project.files, name);
  if (only === undefined || second !== undefined) return undefined;
  const [served, stored] = [name.split('/'), toPosix(only).split('/')];
  while (served.length > 0 && served.at(-1) === stored.at(-1)) for (const parts of [served, stored]) parts.pop();
  return { path: only, mount: `${served.join('/')}=${stored.join('/')}` };
}
