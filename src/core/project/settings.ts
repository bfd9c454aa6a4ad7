import path from 'node:path';

/** One of a bundler's aliases. */
export interface Alias {
  /** A name also matches what lies below it, unless it ends in `$`. */
  find: string | RegExp;
  /** Paths or package names, tried in order. With none, the bundler supplies an empty module. */
  replacements: string[];
}

/** What the files of a project cannot tell about how its specifiers resolve. */
export interface Settings {
  /** Where relative paths in the settings start. */
  root: string;
  aliases: Alias[];
  conditions: string[];
  /** The path of a file that holds one, or the map itself. */
  importMap: string | object | undefined;
}

export class SettingsError extends Error {
  constructor(name: string, problem: string) {
    super(`settings.esmith${name} ${problem}.`);
    // ESLint prints the stack of whatever a rule throws, and a mistake in a config needs none.
    this.stack = this.message;
  }
}

const NAMES = ['aliases', 'conditions', 'importMap'];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isStrings = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

function readAlias(name: string, find: unknown, replacement: unknown): Alias {
  if (!(find instanceof RegExp) && (typeof find !== 'string' || find === ''))
    throw new SettingsError(name, 'needs a name or a regular expression to find');
  const replacements = replacement === false ? [] : [replacement].flat();
  if (!isStrings(replacements)) throw new SettingsError(name, 'must lead to a string, a list of strings, or false');
  return { find, replacements };
}

function readAliases(aliases: unknown): Alias[] {
  if (isRecord(aliases))
    return Object.entries(aliases).map(([find, target]) => readAlias(`.aliases['${find}']`, find, target));
  if (!Array.isArray(aliases) || !aliases.every(isRecord))
    throw new SettingsError('.aliases', "must be an object like { '@': './src' }, or a list of { find, replacement }");
  return aliases.map(({ find, replacement }, index) => readAlias(`.aliases[${index}]`, find, replacement));
}

/** Checks what a user wrote under `settings.esmith`. */
export function readSettings(root: string, written: unknown = {}): Settings {
  if (!isRecord(written)) throw new SettingsError('', 'must be an object');
  const unknown = Object.keys(written).find((name) => !NAMES.includes(name));
  if (unknown !== undefined)
    throw new SettingsError(`.${unknown}`, `is not a setting. Choose from ${NAMES.join(', ')}`);

  const { aliases = [], conditions = [], importMap } = written;
  if (!isStrings(conditions)) throw new SettingsError('.conditions', "must be a list of names, like ['browser']");
  if (importMap !== undefined && typeof importMap !== 'string' && !isRecord(importMap))
    throw new SettingsError('.importMap', 'must be the path of a JSON or HTML file, or an object with `imports`');
  return {
    root,
    aliases: readAliases(aliases),
    conditions,
    importMap: typeof importMap === 'string' ? path.resolve(root, importMap) : importMap,
  };
}
