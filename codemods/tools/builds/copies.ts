// Builds that compile a folder file by file.
// https://babeljs.io/docs/babel-cli

import path from 'node:path';

import { isJsonObject } from '../../../src/core/packages/manifest.js';
import { isWithin, withExtension } from '../../../src/core/project/paths.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { babel } from '../../../src/tools/babel.js';
import { flowRemoveTypes } from '../../../src/tools/flow.js';
import type { Tool, ToolRun } from '../../../src/tools/tool.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';
import { entryPathsOf } from '../../project/entry-points.js';
import { globAt } from '../../project/text-mentions.js';
import type { Module } from '../../read/module.js';

import { pathIn } from './bundle.js';

const TAKES_VALUE =
  /^(?:-[dosx]|--(?:out-dir|out-file|ignore|only|extensions|env-name|config-file|presets|plugins|root-mode|out-file-extension))$/;
/** With any other flag, we do not know what is built. */
const KNOWN_FLAGS =
  /^(?:-[dwsDqpa]|--(?:out-dir|watch|source-maps|copy-files|no-copy-ignored|ignore|only|quiet|verbose|delete-dir-on-start|no-comments|minified|compact|retain-lines|skip-initial-build|env-name|pretty|all))(?:=|$)/;

export interface Copy {
  tool: Tool;
  run: ToolRun;
  /** The folder or the file that it writes. */
  target: string | undefined;
  /** Each source, with the file that it becomes. */
  outputs: Map<Module, string>;
  /** It takes whole folders to one other folder, in a way that we know. */
  isPlain: boolean;
}

function copyOf({ scripts }: ProjectGraph, owner: Package, tool: Tool, run: ToolRun): Copy {
  const words = run.args.map(({ value }) => value);
  const inputs = words.filter((word, index) => !word.startsWith('-') && !TAKES_VALUE.test(words[index - 1] ?? ''));
  const target = pathIn(owner, run.valuesOf('-d', '--out-dir', '-o', '--out-file')[0]?.value);
  const outputs = new Map<Module, string>();
  let isPlain = words.every((word) => !word.includes('$') && (!word.startsWith('-') || KNOWN_FLAGS.test(word)));
  for (const input of inputs) {
    const source = path.resolve(owner.folder, input);
    const isTaken = /[*{]/.test(input) ? globAt(owner.folder, input).matches : (file: string) => isWithin(source, file);
    for (const module of scripts.filter(({ path: file }) => isTaken(file) && !isWithin(target ?? '\0', file))) {
      isPlain &&= source !== owner.folder && source !== module.path && isWithin(source, module.path);
      outputs.set(module, withExtension(path.join(target ?? '', path.relative(source, module.path)), '.js'));
    }
  }
  return { tool, run, target, outputs, isPlain };
}

export function readCopies(graph: ProjectGraph, owner: Package): Copy[] {
  return [babel, flowRemoveTypes]
    .flatMap((tool) =>
      graph.project.tools
        .useOf(tool, owner)
        .runs.filter(({ hasFlag }) => hasFlag('-d', '--out-dir', '-o', '--out-file'))
        .map((run) => copyOf(graph, owner, tool, run)),
    )
    .filter(({ outputs }) => outputs.size > 0);
}

function sourcesBehind(copies: Copy[], names: string[]): Module[] {
  const files = new Set(names.flatMap((name) => [name, `${name}.js`, path.join(name, 'index.js')]));
  const patterns = names.filter((name) => name.includes('*')).map((name) => name.slice(0, name.indexOf('*')));
  return copies.flatMap(({ outputs }) =>
    [...outputs].flatMap(([source, file]) =>
      files.has(file) || patterns.some((start) => file.startsWith(start)) ? [source] : [],
    ),
  );
}

/** The sources whose built files the package offers to its users. */
export function offeredSources(owner: Package, copies: Copy[]): Module[] {
  return sourcesBehind(copies, entryPathsOf(owner));
}

/** The sources whose built files other code of the project loads. */
export function loadedSources({ modules }: ProjectGraph, owner: Package, copies: Copy[]): Module[] {
  if (copies.length === 0) return [];
  const users = [...modules.values()].filter(
    ({ path: file }) => !copies.some(({ target }) => isWithin(target ?? '\0', file)),
  );
  const names = users.flatMap(({ path: file, loads }) =>
    loads.flatMap(({ specifier }) => (isRelative(specifier) ? [path.resolve(path.dirname(file), specifier)] : [])),
  );
  return sourcesBehind(copies, names.includes(owner.folder) ? [...names, ...entryPathsOf(owner)] : names);
}

/** The sources whose built files a script or `bin` runs. */
export function startedSources({ project }: ProjectGraph, owner: Package, copies: Copy[]): Module[] {
  const { bin } = owner.manifest;
  const words = project.tools.commandsOf(owner).flatMap((command) => command.words.map(({ value }) => value));
  const names = [...words, ...(typeof bin === 'string' ? [bin] : Object.values(isJsonObject(bin) ? bin : {}))];
  return sourcesBehind(
    copies,
    names.flatMap((name) => (typeof name === 'string' ? path.resolve(owner.folder, name.replace('*', '')) : [])),
  );
}
