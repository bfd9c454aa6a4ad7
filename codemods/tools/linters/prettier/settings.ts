// The options that a project's Prettier has for a file, read as data. Its config and its plugins are never run.
// https://prettier.io/docs/configuration and https://prettier.io/docs/options

import fs from 'node:fs';
import path from 'node:path';

import { memoize } from '../../../../src/core/collections.js';
import type { Setting } from '../../../../src/core/config/config.js';
import { dataOf, exportedValue, followed, isAllData, originOf } from '../../../../src/core/config/values.js';
import {
  dependsOn,
  isJsonObject,
  type Json,
  type JsonObject,
  stringsIn,
} from '../../../../src/core/packages/manifest.js';
import { isTypeScript } from '../../../../src/core/project/file-kinds.js';
import { foldersUpFrom } from '../../../../src/core/project/paths.js';
import { readText } from '../../../../src/core/project/read-file.js';
import { prettier } from '../../../../src/tools/prettier.js';
import type { ToolRun, ToolUse } from '../../../../src/tools/tool.js';
import type { Package, Project } from '../../../project/discover.js';
import { type FileTest, givenTo, ignoredByFile, matchingGlobs } from '../checked-files.js';
import { IMPORT_ATTRIBUTES, type Reader, type Releases, STRING_EXPORT, unknownTo } from '../syntax.js';

import { editorconfigOptions, readEditorconfig } from './editorconfig.js';

const CONFIG_NAMES = [
  ...['', '.json', '.yaml', '.yml', '.json5'].map((extension) => `.prettierrc${extension}`),
  ...['js', 'ts', 'mjs', 'mts', 'cjs', 'cts'].flatMap((end) => [`.prettierrc.${end}`, `prettier.config.${end}`]),
  '.prettierrc.toml',
];

/** Any other, such as `plugins`, is left out. */
const OPTIONS = `arrowParens bracketSameLine bracketSpacing embeddedLanguageFormatting experimentalOperatorPosition
  experimentalTernaries htmlWhitespaceSensitivity jsxBracketSameLine jsxSingleQuote objectWrap parser printWidth proseWrap
  quoteProps requirePragma semi singleAttributePerLine singleQuote tabWidth trailingComma useTabs`.split(/\s+/);

const IN_JAVASCRIPT: Releases = [
  [STRING_EXPORT, '2.2.0'],
  [IMPORT_ATTRIBUTES, '3.0.0'],
];
const IN_TYPESCRIPT: Releases = [
  [STRING_EXPORT, '3.4.0'],
  [IMPORT_ATTRIBUTES, '3.1.1'],
];

interface Config {
  folder: string;
  data: JsonObject;
  /** Nothing in it is computed. */
  isComplete: boolean;
}

/** Only what a Prettier config can hold: plain keys, `[[overrides]]` and their options. */
function readToml(text: string): JsonObject {
  const overrides: JsonObject[] = [];
  const root: JsonObject = { overrides };
  let table = root;
  for (const line of text.split('\n').map((each) => each.trim())) {
    const [, key, value = ''] = /^(\w+)\s*=\s*([^#]*?)\s*(?:#.*)?$/.exec(line) ?? [];
    const strings = [...value.matchAll(/(["'])(.*?)\1/g)].map((match) => match[2] ?? '');
    if (line.startsWith('[[')) overrides.push((table = {}));
    else if (line.startsWith('[')) (overrides.at(-1) ?? {}).options = table = {};
    else if (key) table[key] = value.startsWith('[') ? strings : (strings[0] ?? (Number(value) || value === 'true'));
  }
  return root;
}

function optionsOfFlags(run: ToolRun | undefined): JsonObject {
  const entries = OPTIONS.flatMap((name): [string, Json][] => {
    const flag = name.replaceAll(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (run?.hasFlag(`--no-${flag}`)) return [[name, false]];
    if (!run?.hasFlag(`--${flag}`)) return [];
    const value = run.valuesOf(`--${flag}`)[0]?.value ?? '';
    const isSwitch = /^(?:use|single|jsx|bracket|require|semi|experimentalT)/.test(name);
    return [[name, isSwitch ? value !== 'false' : Number(value) || value]];
  });
  return Object.fromEntries(entries);
}

export interface Formatting {
  options: JsonObject;
  /** The project does use Prettier, and all of its settings could be read. */
  isCertain: boolean;
}

export class PrettierSettings {
  readonly #project: Project;

  constructor(project: Project) {
    this.#project = project;
  }

  #useOf(owner: Package): ToolUse {
    return this.#project.tools.useOf(prettier, owner);
  }

  /** A config may be the name of a shared one, or spread one into itself. */
  #read(setting: Setting, depth = 0): Omit<Config, 'folder'> {
    const { file, value, kind, children } = followed(setting);
    const specifier = typeof value === 'string' ? value : kind === 'computed' && originOf(setting)?.specifier;
    const shared = specifier && depth < 5 ? this.#project.resolver.resolve(file, specifier, 'source') : undefined;
    if (shared?.kind === 'file') return this.#readFile(shared.path, depth + 1);
    if (kind !== 'object') return { data: {}, isComplete: value === undefined && kind === 'scalar' };
    const parts = children.map((child) =>
      child.key
        ? { data: { [child.key.name]: dataOf(child) }, isComplete: child.key.name === 'plugins' || isAllData(child) }
        : this.#read(child, depth + 1),
    );
    return {
      data: Object.assign({}, ...parts.map(({ data }) => data)) as JsonObject,
      isComplete: parts.every(({ isComplete }) => isComplete),
    };
  }

  #readFile(file: string, depth = 0): Omit<Config, 'folder'> {
    if (file.endsWith('.toml')) return { data: readToml(readText(file)), isComplete: true };
    const config = this.#useOf(this.#project.packageOf(file)).readConfig(file);
    const setting = path.basename(file) === 'package.json' ? config.get('prettier') : exportedValue(config);
    return this.#read(setting ?? config, depth);
  }

  readonly #configAt = memoize((file: string): Config => ({ folder: path.dirname(file), ...this.#readFile(file) }));

  readonly #configFileIn = memoize((folder: string): string | undefined => {
    if (this.#project.packages.get(folder)?.manifest.prettier !== undefined) return path.join(folder, 'package.json');
    return CONFIG_NAMES.map((name) => path.join(folder, name)).find((file) => readText(file) !== '');
  });

  readonly #hasAnyConfig = memoize(
    () =>
      this.#project.files.some((file) => CONFIG_NAMES.includes(path.basename(file))) ||
      [...this.#project.packages.values()].some(({ manifest }) => manifest.prettier !== undefined),
  );

  /** Up to the top of the repository. */
  #foldersAbove(file: string): string[] {
    const folders = foldersUpFrom(path.dirname(file));
    const top = folders.findIndex(this.#isRepository);
    return folders.slice(0, (top === -1 ? folders.indexOf(this.#project.root) : top) + 1);
  }

  readonly #editorconfigIn = memoize(readEditorconfig);
  readonly #optionsOf = memoize(optionsOfFlags);
  readonly #isRepository = memoize((folder: string) => fs.existsSync(path.join(folder, '.git')));

  readonly #runsOf = memoize((owner: Package): { run: ToolRun; isGiven: FileTest }[] =>
    this.#useOf(owner).allRuns.map((run) => ({ run, isGiven: givenTo(run, () => true) })),
  );

  readonly #ignoredIn = memoize((owner: Package): FileTest => {
    const [run] = this.#useOf(owner).allRuns;
    return ignoredByFile(run?.folder ?? owner.folder, '.prettierignore', run);
  });

  /** Undefined if Prettier leaves the file alone. `inLinter` gives the options of ESLint's `prettier/prettier` rule. */
  formattingOf(file: string, inLinter: () => Json | undefined): Formatting | undefined {
    const owner = this.#project.packageOf(file);
    const { isUsed, isOlderThan } = this.#useOf(owner);
    if (!isUsed && !this.#hasAnyConfig(undefined)) return undefined;
    const run = this.#runsOf(owner).find(({ isGiven }) => isGiven(file))?.run;
    const folders = this.#foldersAbove(file);
    const [named] = run?.valuesOf('--config') ?? [];
    const configFile =
      run && named ? path.resolve(run.folder, named.value) : folders.map(this.#configFileIn).find(Boolean);
    if ((!isUsed && configFile === undefined) || this.#ignoredIn(owner)(file)) return undefined;

    const { folder = '', data = {}, isComplete = true } = configFile === undefined ? {} : this.#configAt(configFile);
    const matches = (globs: Json | undefined): boolean => matchingGlobs(folder, stringsIn(globs), true)(file);
    const overrides = [data.overrides ?? []].flat().filter(isJsonObject);
    const layers = [
      isOlderThan('3.0.0') && { trailingComma: 'es5' },
      isOlderThan('2.0.0') && { trailingComma: 'none', arrowParens: 'avoid' },
      editorconfigOptions(folders, file, this.#editorconfigIn),
      data,
      ...overrides.map((each) => matches(each.files) && !matches(each.excludeFiles) && each.options),
      run ? this.#optionsOf(run) : inLinter(),
    ];
    const entries = layers.filter(isJsonObject).flatMap((layer) => Object.entries(layer));
    const options = Object.fromEntries(entries.filter(([name, value]) => OPTIONS.includes(name) && value != null));
    return { options, isCertain: isUsed && isComplete };
  }

  /** Prettier, if a script or ESLint has it parse the file. */
  readerOf(file: string, isLinted: boolean): Reader | undefined {
    const owner = this.#project.packageOf(file);
    const { isOlderThan, manifest } = this.#useOf(owner);
    const isParsed =
      this.#runsOf(owner).some(({ isGiven }) => isGiven(file)) ||
      (isLinted && dependsOn(manifest, 'eslint-plugin-prettier'));
    if (!isParsed || this.#ignoredIn(owner)(file)) return undefined;
    const cannotParse = unknownTo(isTypeScript(file) ? IN_TYPESCRIPT : IN_JAVASCRIPT, isOlderThan);
    return { name: 'this version of Prettier', cannotParse };
  }
}
