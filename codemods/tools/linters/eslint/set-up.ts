// Finds the config that ESLint has for a file, and whether a script has it check that file.

import path from 'node:path';

import { memoize } from '../../../../src/core/collections.js';
import type { Setting } from '../../../../src/core/config/config.js';
import { dataOf, exportedValue } from '../../../../src/core/config/values.js';
import { foldersUpFrom, isWithin, relativePath } from '../../../../src/core/project/paths.js';
import { eslint } from '../../../../src/tools/eslint.js';
import type { ToolRun, ToolUse } from '../../../../src/tools/tool.js';
import { PlannedFiles } from '../../../plan/planned-files.js';
import type { Package, Project } from '../../../project/discover.js';
import { plannedConfig } from '../../../rewrite/config-edits.js';
import { type FileTest, givenTo, ignoredBy, ignoredByFile } from '../checked-files.js';

import { EVERYWHERE, type Layer, LayerReader } from './layers.js';
import { type ConfigFormat, type LintSettings, overridden } from './lint-settings.js';

const NAMES: Record<ConfigFormat, string[]> = {
  flat: ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((extension) => `eslint.config.${extension}`),
  eslintrc: [...['.js', '.cjs', '.yaml', '.yml', '.json', ''].map((end) => `.eslintrc${end}`), 'package.json'],
};

export interface ConfigFile {
  format: ConfigFormat;
  /** What the file gives ESLint. */
  root: Setting;
  /** Where its globs start. */
  folder: string;
  layers: Layer[];
}

export interface FileConfig {
  /** The one that has the last word. */
  nearest: ConfigFile;
  /** Those that apply to the file, in order. */
  layers: Layer[];
  settings: LintSettings;
}

/** One reading of the configs: as they are on disk, or as `files` has them now. */
export class EslintSetUp {
  readonly #project: Project;
  readonly #files: PlannedFiles;

  constructor(project: Project, files = new PlannedFiles(project.root)) {
    this.#project = project;
    this.#files = files;
  }

  #useFor(file: string): ToolUse {
    return this.#project.tools.useOf(eslint, this.#project.packageOf(file));
  }

  readonly #read = memoize((file: string) => plannedConfig(this.#files, file));

  #load(file: string, specifier: string): Setting | undefined {
    // A config that has been renamed is not on disk yet.
    const planned = path.resolve(path.dirname(file), specifier);
    if (specifier.startsWith('.') && this.#files.exists(planned)) return this.#read(planned);
    const found = this.#project.resolver.resolve(file, specifier, 'require');
    return found.kind === 'file' ? this.#read(this.#files.finalPathOf(found.path)) : undefined;
  }

  #configAt(file: string, format: ConfigFormat, folder: string): ConfigFile | undefined {
    if (!this.#files.exists(file)) return undefined;
    const config = this.#read(file);
    const root = path.basename(file) === 'package.json' ? config.get('eslintConfig') : exportedValue(config);
    if (!root) return undefined;
    const owner = this.#project.packageOf(file);
    const reader = new LayerReader({
      folder,
      isModule: this.#read(path.join(owner.folder, 'package.json')).get('type')?.value === 'module',
      isOlderThan: (name, version) => this.#project.tools.isOlderThan(owner, name, version),
      load: (from, specifier) => this.#load(from, specifier),
    });
    return { format, root, folder, layers: reader[format](root, EVERYWHERE) };
  }

  readonly #configIn = memoize((format: ConfigFormat) =>
    memoize((folder: string): ConfigFile[] =>
      NAMES[format].flatMap((name) => this.#configAt(path.join(folder, name), format, folder) ?? []).slice(0, 1),
    ),
  );

  readonly #namedBy = memoize((run: ToolRun): ConfigFile[] =>
    run.valuesOf('-c', '--config').flatMap(({ value }) => {
      const file = path.resolve(run.folder, value);
      const isFlat = /\.[cm]?[jt]s$/.test(file) && !value.includes('eslintrc');
      const format = isFlat && (value.includes('eslint.config') || !this.#useFor(file).isOlderThan('9.0.0'));
      return this.#configAt(this.#files.finalPathOf(file), format ? 'flat' : 'eslintrc', run.folder) ?? [];
    }),
  );

  readonly #givenTo = memoize((run: ToolRun): FileTest => givenTo(run, () => true));

  /** In the order that they apply. */
  #configsOf(file: string): ConfigFile[] {
    const { isUsed, isOlderThan: isOld, allRuns } = this.#useFor(file);
    if (!isUsed && !this.#hasAnyConfig(undefined)) return [];
    const named = allRuns
      .filter((run) => this.#givenTo(run)(file))
      .flatMap(this.#namedBy)
      .slice(0, 1);
    const folders = foldersUpFrom(path.dirname(file)).filter((folder) => isWithin(this.#project.root, folder));
    const [flat] = [...named, ...folders.flatMap(this.#configIn('flat'))];
    if (flat?.format === 'flat' && !isOld('8.21.0')) return [flat];
    const cascade = folders.flatMap(this.#configIn('eslintrc'));
    const top = cascade.findIndex(({ root }) => dataOf(root.get('root') ?? root) === true);
    return [...cascade.slice(0, top === -1 ? undefined : top + 1).reverse(), ...named];
  }

  readonly #hasAnyConfig = memoize(
    () =>
      this.#project.files.some((file) => /[\\/](?:\.eslintrc|eslint\.config)[.\w]*$/.test(file)) ||
      [...this.#project.packages.values()].some(({ manifest }) => manifest.eslintConfig !== undefined),
  );

  readonly #ignoreFileOf = memoize((owner: Package): FileTest => {
    const [run] = this.#project.tools.useOf(eslint, owner).allRuns;
    return ignoredByFile(run?.folder ?? owner.folder, '.eslintignore', run);
  });

  /** Undefined if ESLint has no config for the file, or ignores it. */
  readonly configOf = memoize((file: string): FileConfig | undefined => {
    const configs = this.#configsOf(file);
    const nearest = configs.at(-1);
    const all = configs.flatMap(({ layers }) => layers);
    if (!nearest || all.some(({ ignores }) => ignores?.(file))) return undefined;
    const isHidden = /(?:^|\/)\.(?!eslintrc)/.test(relativePath(this.#project.root, file));
    if (nearest.format === 'eslintrc' && (isHidden || this.#ignoreFileOf(this.#project.packageOf(file))(file)))
      return undefined;
    const layers = all.filter(({ applies }) => applies(file));
    return { nearest, layers, settings: layers.map(({ settings }) => settings).reduce(overridden, {}) };
  });

  /** Whether ESLint takes the file from a folder that it is given. */
  #takes(file: string, run?: ToolRun): boolean {
    const { nearest, layers = [] } = this.configOf(file) ?? {};
    const listed = run?.valuesOf('--ext').flatMap(({ value }) => value.split(',')) ?? [];
    if (listed.some((extension) => file.endsWith(extension.replace(/^\.?/, '.')))) return true;
    if (nearest?.format === 'eslintrc' && listed.length > 0) return false;
    return (nearest?.format === 'flat' ? /\.[cm]?js$/ : /\.js$/).test(file) || layers.some((each) => each.namesFiles);
  }

  readonly #checkedBy = memoize((run: ToolRun): FileTest => {
    const patterns = run.valuesOf('--ignore-pattern').map(({ value }) => value);
    const [isGiven, isIgnored] = [givenTo(run, (file) => this.#takes(file, run)), ignoredBy(run.folder, patterns)];
    return (file) => isGiven(file) && !isIgnored(file);
  });

  /** With no script that runs it, an editor or a hook is taken to check all that it can. */
  isChecked(file: string): boolean {
    const { allRuns } = this.#useFor(file);
    if (!this.configOf(file)) return false;
    return allRuns.length > 0 ? allRuns.some((run) => this.#checkedBy(run)(file)) : this.#takes(file);
  }
}
