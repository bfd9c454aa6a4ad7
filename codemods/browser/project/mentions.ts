// Finds references to scripts that cannot be rewritten: in templates, in strings, and in builds that join files.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import picomatch from 'picomatch';

import { relativePath } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import { lastName } from '../../../src/core/syntax/nodes.js';
import { PlannedFiles } from '../../plan/planned-files.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Project } from '../../project/discover.js';
import { configLoadingOf } from '../../project/file-roles.js';
import { findTextMentions } from '../../project/text-mentions.js';
import { filesEndingLike } from '../../project/urls.js';

import type { Page, Script } from './model.js';
import { isRemote } from './urls.js';

const SCRIPT_NAME = /[^\s"'`=(){}<>,;|]+\.js(?![\w.])/g;
// Rails, Sprockets and the like leave the extension out.
const BARE_SCRIPT_NAME = /(?:javascript_include_tag|data-main\s*=|\/\/=\s*require)[\s(]*["':]?([\w./-]+)/g;
const JOINS_FILES = /concat|uglify|terser|closure|usemin|useref|requirejs|\br\.js|karma|\bcat\b|\bbaseUrl\b/i;
const IN_STRING = 'names it in a string';
const SHOWS_MESSAGE = /^(?:log|info|warn|error|alert|\w*Error)$/;
const BUILD_SCRIPT = /(?:(?:^|[./\\])build|karma[\w.-]*)\.js$/;
const STARTS_WORKER = /^(?:Worker|SharedWorker|importScripts|register|addModule)$/;

/** Collects, for each file that must stay classic, the first reason. */
export class Mentions {
  readonly reasons = new Map<string, Reason>();
  /** The files that only a string in code names. For an AMD module, that string is just its id. */
  readonly inStrings = new Set<string>();
  readonly #project: Project;
  readonly #files: string[];

  constructor(project: Project, files: string[]) {
    this.#project = project;
    this.#files = files;
  }

  #keep(files: string[], code: Reason['code'], referrer: string, what: string): void {
    for (const file of files) {
      // A string is the weakest evidence, so any other reason replaces it.
      if (this.reasons.has(file) && (what === IN_STRING || !this.inStrings.delete(file))) continue;
      this.reasons.set(file, reasonAt(code, undefined, `${this.#project.nameOf(referrer)} ${what}.`));
      if (what === IN_STRING) this.inStrings.add(file);
    }
  }

  #namedIn(text: string): string[] {
    const bare = [...text.matchAll(BARE_SCRIPT_NAME)].map(([, name = '']) => name.replace(/(?:\.js)?$/, '.js'));
    const names = new Set([...(text.match(SCRIPT_NAME) ?? []), ...bare]);
    return [...names].flatMap((name) => (isRemote(name) ? [] : filesEndingLike(this.#files, name)));
  }

  template(file: string, text: string): void {
    this.#keep(this.#namedIn(text), 'template-tag', file, 'names it, and a template is not rewritten');
  }

  page({ path: file, text }: Page): void {
    for (const [block] of text.matchAll(/<!--\s*build:js[^]*?<!--\s*endbuild/g))
      this.#keep(this.#namedIn(block), 'loaded-by-code', file, 'lists it in a build block that concatenates scripts');
    for (const [block] of text.matchAll(/<template\b[^]*?<\/template|<!--\[if[^]*?endif\]/gi))
      this.#keep(this.#namedIn(block), 'loaded-by-code', file, 'names it in a <template> or a conditional comment');
  }

  code({ path: file, syntax }: Script): void {
    for (const node of syntax ? [...syntax.all(T.Literal), ...syntax.all(T.TemplateElement)] : []) {
      const text = node.type === T.Literal ? node.value : node.value.raw;
      if (typeof text !== 'string' || !/(?:^\S*|src=\S*)\.js(?:$|[?\\"' >])/.test(text)) continue;
      const referrer = node.parent.type === T.ArrayExpression ? node.parent.parent : node.parent;
      const callee = 'callee' in referrer ? (lastName(referrer.callee) ?? '') : '';
      const isForLoader =
        /^(?:define|require|requirejs|import)$/.test(callee) || (callee === 'register' && referrer !== node.parent);
      if (isForLoader || SHOWS_MESSAGE.test(callee) || referrer.type === T.ThrowStatement || 'source' in referrer)
        continue;
      const named = this.#namedIn(text).filter((other) => other !== file);
      if (STARTS_WORKER.test(callee)) this.#keep(named, 'worker-script', file, 'runs it in a worker');
      else this.#keep(named, 'loaded-by-code', file, IN_STRING);
    }
  }

  builds(): void {
    const project = this.#project;
    for (const file of this.#files.filter((each) => configLoadingOf(project.nameOf(each)) ?? BUILD_SCRIPT.test(each))) {
      const text = readText(file);
      if (!JOINS_FILES.test(text + path.basename(file))) continue;
      // The optimiser of RequireJS is given a folder.
      const folders = [...text.matchAll(/\b(?:baseUrl|appDir)["']?\s*:\s*["'](?:\.\/)?([^"']*?)\/?["']/g)].map(
        ([, folder]) => path.posix.join(folder ?? '', '**/*.js'),
      );
      const names = [...text.matchAll(/["'`](?:<%.*?%>\/|\.\/)?([^"'`\n!]+\.js)["'`]/g)].map(
        ([, name = '']) => `**/${name}`,
      );
      const isMatch = picomatch([...folders, ...names]);
      const named = this.#files.filter(
        (other) => isMatch(relativePath(path.dirname(file), other)) || isMatch(project.nameOf(other)),
      );
      this.#keep(named, 'loaded-by-code', file, 'passes it to a tool that expects classic scripts');
    }
    for (const { referrer, role, range, targets } of findTextMentions(
      project,
      new PlannedFiles(project.root),
      new Set(this.#files),
    )) {
      const line = role === 'command' ? (readText(referrer).slice(0, range[0]).split('\n').at(-1) ?? '') : '';
      if (JOINS_FILES.test(line)) this.#keep(targets, 'loaded-by-code', referrer, 'concatenates it with other scripts');
      else if (path.basename(referrer) === 'manifest.json')
        this.#keep(targets, 'loaded-by-code', referrer, 'has the browser load it as a classic script');
    }
  }
}
