// Sets the compiler to Node's ES modules. An option changes where it is written, unless others inherit it from there.

import path from 'node:path';

import type { Node as JsonNode } from 'jsonc-parser';
import { ts } from 'ts-morph';

import { isJsonObject } from '../../src/core/packages/manifest.js';
import { isInstalled } from '../../src/core/project/file-kinds.js';
import { isWithin } from '../../src/core/project/paths.js';
import { skipTrivia } from '../../src/core/syntax/tokens.js';
import { newlineOf } from '../../src/core/text/code-style.js';
import { endsLine, indentationAt, lineEnd, startsLine } from '../../src/core/text/lines.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import type { Project } from '../project/discover.js';
import { hasTypeScript } from '../project/typescript-files.js';
import { addItem, jsonNodeAt } from '../rewrite/json-edits.js';

import { type Config, isNodeFormat, readJsonc } from './configs.js';

type Options = Record<string, string | boolean>;

/** What the converted sources ask of their config. */
export interface Demands {
  importsJson: boolean;
}

function wantedOptions({ written, options, owner }: Config, { importsJson }: Demands): Options {
  const wanted: Options = {};
  // `node16` has no import attributes.
  if (!isNodeFormat(written) || (importsJson && written.module === ts.ModuleKind.Node16)) {
    const staysBundler =
      (written.moduleResolution ??
        (written.module === ts.ModuleKind.Preserve ? ts.ModuleResolutionKind.Bundler : undefined)) ===
      ts.ModuleResolutionKind.Bundler;
    if (!staysBundler) wanted.module = 'nodenext';
    else if (written.module !== ts.ModuleKind.Preserve) wanted.module = 'esnext';
    if (written.moduleResolution !== undefined && !staysBundler) wanted.moduleResolution = 'nodenext';
    // The new format implies another target, which would change what class fields and loops compile to.
    if (!staysBundler && written.target === undefined && !hasTypeScript(owner, '6.0'))
      wanted.target = isNodeFormat(written) ? 'es2022' : 'es5';
  }
  if (written.esModuleInterop === false) wanted.esModuleInterop = true;
  if (written.allowSyntheticDefaultImports === false) wanted.allowSyntheticDefaultImports = true;
  if (importsJson && !options.resolveJsonModule) wanted.resolveJsonModule = true;
  return wanted;
}

/** Adds a property on the line below another, whose comment stays with it. */
function addBelow(editor: TextEditor, holder: JsonNode, previous: JsonNode | undefined, code: string): void {
  const text = editor.original;
  const end = previous ? previous.offset + previous.length : 0;
  if (
    !previous ||
    !startsLine(text, previous.offset) ||
    endsLine(text, end) ||
    !/^\s*,?\s*(?:\/\/.*|\/\*.*\*\/\s*)?$/.test(text.slice(end, lineEnd(text, end)))
  ) {
    if (previous ?? text.slice(holder.offset + 1, holder.offset + holder.length - 1).trim() === '')
      addItem(editor, holder, () => code, previous);
    else editor.insertAfter(holder.offset + 1, ` ${code}`);
    return;
  }
  const hasComma = text[skipTrivia(text, end)] === ',';
  if (!hasComma) editor.insertAfter(end, ',');
  editor.insertAfter(
    lineEnd(text, end),
    newlineOf(text) + indentationAt(text, previous.offset) + code + (hasComma ? ',' : ''),
  );
}

export function setOption(
  editor: TextEditor,
  name: string,
  value: string | boolean,
  place = ['compilerOptions'],
): void {
  const text = editor.original;
  const existing = jsonNodeAt(text, [...place, name]);
  const model: unknown = (existing ?? jsonNodeAt(text, [...place, 'module']))?.value;
  const isCapitalized = typeof model === 'string' && /^[A-Z]/.test(model);
  const code = JSON.stringify(
    isCapitalized && typeof value === 'string'
      ? value
          .replace(/^nodenext$/, 'NodeNext')
          .replace(/^esnext$/, 'ESNext')
          .replace(/^es(?=\d)/, 'ES')
      : value,
  );
  const [holder, root] = [jsonNodeAt(text, place), jsonNodeAt(text, [])];
  if (existing) editor.replace([existing.offset, existing.offset + existing.length], code);
  else if (holder?.type === 'object')
    addBelow(
      editor,
      holder,
      jsonNodeAt(text, [...place, 'module'])?.parent ?? holder.children?.at(-1),
      `"${name}": ${code}`,
    );
  else if (root)
    addItem(
      editor,
      root,
      (isMultiline) =>
        isMultiline ? `"compilerOptions": {\n\t"${name}": ${code}\n}` : `"compilerOptions": { "${name}": ${code} }`,
      jsonNodeAt(text, ['extends'])?.parent,
    );
  else editor.insertAfter(text.length, `{ "compilerOptions": { "${name}": ${code} } }${newlineOf(text)}`);
}

/** `converted` are the configs that compile converted sources to CommonJS, and `all` those of the whole project. */
export function updateConfigs(
  project: Project,
  files: PlannedFiles,
  all: Config[],
  converted: Map<Config, Demands>,
): void {
  const wanted = new Map([...converted].map(([config, demands]) => [config, wantedOptions(config, demands)]));
  const valueIn = (file: string, name: string): unknown => {
    const { compilerOptions } = readJsonc(files, file);
    return isJsonObject(compilerOptions) ? compilerOptions[name] : undefined;
  };
  const homeOf = ({ chain }: Config, name: string): string | undefined =>
    chain.find((file) => valueIn(file, name) !== undefined);
  for (const name of [
    'module',
    'moduleResolution',
    'target',
    'esModuleInterop',
    'allowSyntheticDefaultImports',
    'resolveJsonModule',
  ]) {
    for (const [config, options] of [...wanted].sort(([a], [b]) => a.chain.length - b.chain.length)) {
      const value = options[name];
      const home = homeOf(config, name);
      if (
        value === undefined ||
        config.chain.length === 0 ||
        (home !== undefined && String(valueIn(home, name)).toLowerCase() === String(value))
      )
        continue;
      const heirs = all.filter((other) => homeOf(other, name) === home && other.fileNames.length > 0);
      const isOurs =
        home !== undefined &&
        isWithin(project.root, home) &&
        !isInstalled(home.slice(project.root.length)) &&
        !project.isExcluded(home) &&
        !isPublishedBase(project, home);
      const file = isOurs && heirs.every((other) => wanted.get(other)?.[name] === value) ? home : config.path;
      // Those that extend the file and are not converted go on with what they had.
      const bystanders = all.filter(
        (other) =>
          other.path !== file &&
          other.chain.includes(file) &&
          !wanted.has(other) &&
          other.fileNames.length > 0 &&
          other.chain.indexOf(homeOf(other, name) ?? file) >= other.chain.indexOf(file),
      );
      for (const other of name.startsWith('module') ? bystanders : []) {
        const old = valueIn(homeOf(other, name) ?? file, name);
        if (typeof old === 'string')
          files.edit(other.path, (editor) => {
            setOption(editor, name, old);
          });
      }
      files.edit(file, (editor) => {
        setOption(editor, name, value);
      });
    }
  }
  for (const file of new Set(
    [...converted.keys()].flatMap(({ chain }) => chain).filter((each) => project.files.includes(each)),
  )) {
    files.edit(file, (editor) => {
      const override: unknown = jsonNodeAt(editor.original, ['ts-node', 'compilerOptions', 'module'])?.value;
      if (/^commonjs$/i.test(String(override))) setOption(editor, 'module', 'nodenext', ['ts-node', 'compilerOptions']);
    });
  }
}

/** A package of shared configs has users that we cannot see. */
function isPublishedBase(project: Project, file: string): boolean {
  const { folder, manifest } = project.packageOf(file);
  return folder !== project.root && manifest.private !== true && /config/.test(path.basename(folder));
}
