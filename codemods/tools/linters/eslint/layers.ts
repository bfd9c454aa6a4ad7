// Reads a config into the objects that ESLint applies one over another.
// https://eslint.org/docs/latest/use/configure/configuration-files

import type { Setting } from '../../../../src/core/config/config.js';
import { callIn, dataOf, exportedValue, followed, originOf } from '../../../../src/core/config/values.js';
import { isJsonObject, type JsonObject, stringsIn } from '../../../../src/core/packages/manifest.js';
import { isInstalled } from '../../../../src/core/project/file-kinds.js';
import { isRelative } from '../../../../src/core/resolution/specifier.js';
import { type FileTest, ignoredBy, matchingGlobs } from '../checked-files.js';

import { type ConfigFormat, type LintSettings, settingsIn } from './lint-settings.js';
import { type PresetContext, presetNamed } from './presets.js';

export interface Layer {
  applies: FileTest;
  /** It applies by `files`, which also makes ESLint take those files from a folder. */
  namesFiles: boolean;
  settings: LintSettings;
  /** The files that ESLint skips altogether. */
  ignores?: FileTest;
  /** Set where the project has written the object, so that it can be edited. */
  own?: { object: Setting; format: ConfigFormat };
  /** It could not be read, and may set anything. */
  isUnknown?: boolean;
}

export interface LayerSource extends Omit<PresetContext, 'format'> {
  /** Where globs start. */
  folder: string;
  /** The config that a specifier in a file leads to. */
  load: (file: string, specifier: string) => Setting | undefined;
}

type Scope = Pick<Layer, 'applies' | 'namesFiles'> & { depth: number };

export const EVERYWHERE: Scope = { applies: () => true, namesFiles: false, depth: 0 };
/** Configs may extend each other in a circle. */
const DEEPEST = 12;

/** The functions that join their arguments into one flat config. */
export const JOINS_CONFIGS = /^(?:defineConfig|config|concat)$/;

/** A call of a `FlatCompat`, which gives eslintrc settings as a list of flat ones. */
export function isCompatCall({ code, range }: Setting): boolean {
  return /^\w*compat\w*\.(?:config|extends)\(/i.test(code?.syntax.text.slice(...range) ?? '');
}

/** The package behind a short name in `extends`. */
function packageOf(name: string): string {
  if (isRelative(name) || /(?:^|\/)eslint-config/.test(name)) return name;
  return name.startsWith('@') ? name.replace(/\/|$/, (end) => `/eslint-config${end && '-'}`) : `eslint-config-${name}`;
}

export class LayerReader {
  readonly #source: LayerSource;

  constructor(source: LayerSource) {
    this.#source = source;
  }

  #within(scope: Scope, files: string[], excluded: string[] = [], matchesName = false): Scope {
    const [isIn, isOut] = [files, excluded].map((globs) => matchingGlobs(this.#source.folder, globs, matchesName));
    return {
      applies: (file) => scope.applies(file) && (files.length === 0 || isIn?.(file) === true) && !isOut?.(file),
      namesFiles: scope.namesFiles || files.length > 0,
      depth: scope.depth + 1,
    };
  }

  #preset(name: string, format: ConfigFormat, scope: Scope): Layer[] | undefined {
    const parts = presetNamed(name, { ...this.#source, format });
    return parts?.map(({ files = [], settings }) => ({ ...this.#within(scope, files), settings }));
  }

  #own(object: Setting, data: JsonObject, format: ConfigFormat, scope: Scope): Layer {
    const own = isInstalled(object.file) ? undefined : { object, format };
    return { ...scope, settings: settingsIn(data, format), own };
  }

  #extended(holder: Setting, scope: Scope): Layer[] {
    return followed(holder)
      .strings()
      .flatMap((name) => {
        const known = this.#preset(name, 'eslintrc', scope);
        const config = known ? undefined : this.#source.load(holder.file, packageOf(name));
        return known ?? this.eslintrc(config && exportedValue(config), scope);
      });
  }

  eslintrc(given: Setting | undefined, outer: Scope): Layer[] {
    const object = given && followed(given);
    const data = object && outer.depth < DEEPEST ? dataOf(object) : undefined;
    if (!object || !isJsonObject(data)) return [{ ...outer, settings: {}, isUnknown: true }];
    const scope = this.#within(outer, stringsIn(data.files), stringsIn(data.excludedFiles), true);
    const [extended, overrides] = [object.get('extends'), object.get('overrides')];
    return [
      ...(extended ? this.#extended(extended, scope) : []),
      {
        ...this.#own(object, data, 'eslintrc', scope),
        ignores: ignoredBy(this.#source.folder, stringsIn(data.ignorePatterns)),
      },
      ...(overrides ? followed(overrides).children : []).flatMap((each) => this.eslintrc(each, scope)),
    ];
  }

  #ignoring(globs: string[], scope: Scope): Layer[] {
    const withContents = globs.flatMap((glob) => [glob, `${glob.replace(/\/$/, '')}/**`]);
    return [{ ...scope, settings: {}, ignores: matchingGlobs(this.#source.folder, withContents) }];
  }

  #flatObject(object: Setting, outer: Scope): Layer[] {
    const data = dataOf(object) as JsonObject;
    if (data.ignores && object.children.every(({ key }) => key?.name === 'ignores' || key?.name === 'name'))
      return this.#ignoring(stringsIn(data.ignores), outer);
    const scope = this.#within(outer, stringsIn(data.files), stringsIn(data.ignores));
    const layer = this.#own(object, data, 'flat', scope);
    const options = object.get('languageOptions');
    const parser = options && followed(options).get('parser');
    if (parser) layer.settings.parser = originOf(parser)?.specifier ?? 'unknown';
    const bases = object.children.filter(({ key }) => !key || key.name === 'extends');
    return [...bases.flatMap((base) => this.flat(base, scope)), layer];
  }

  flat(given: Setting, outer: Scope): Layer[] {
    const setting = followed(given);
    const scope = { ...outer, depth: outer.depth + 1 };
    const unknown = [{ ...scope, settings: {}, isUnknown: true }];
    if (scope.depth > DEEPEST) return unknown;
    if (setting.kind === 'list') return setting.children.flatMap((each) => this.flat(each, scope));
    if (setting.kind === 'object') return this.#flatObject(setting, scope);
    if (typeof setting.value === 'string') return this.#preset(setting.value, 'flat', scope) ?? unknown;

    const { name = '', args = [] } = callIn(setting) ?? {};
    const origin = originOf(setting);
    const isCompat = isCompatCall(setting);
    if (isCompat && name === 'config') return this.eslintrc(args[0], scope);
    if (isCompat && name === 'extends') return args.flatMap((each) => this.#extended(each, scope));
    if (name === 'globalIgnores') return this.#ignoring(stringsIn(args[0] && dataOf(args[0])), scope);
    if (JOINS_CONFIGS.test(name) || name === 'fixupConfigRules') return args.flatMap((each) => this.flat(each, scope));
    if (!origin) return unknown;
    const known = this.#preset([origin.specifier, ...origin.members].join('/'), 'flat', scope);
    const config =
      known !== undefined || origin.members.length > 0 ? undefined : this.#source.load(setting.file, origin.specifier);
    return known ?? (config ? this.flat(exportedValue(config), scope) : unknown);
  }
}
