// The settings that bear on modules, in one form for both of ESLint's config formats.

import { isJsonObject, type Json, type JsonObject } from '../../../../src/core/packages/manifest.js';

export type ConfigFormat = 'flat' | 'eslintrc';

/**
 * The keys are `sourceType`, `ecmaVersion`, `parser`, `rules <name>`, `globals <name>` and `env <name>`. A flat config
 * may also have `parserOptions sourceType` and `parserOptions ecmaVersion`.
 */
export type LintSettings = JsonObject;

export function settingsIn(config: JsonObject, format: ConfigFormat): LintSettings {
  const objectAt = (value: Json | undefined): JsonObject => (isJsonObject(value) ? value : {});
  const holder = format === 'flat' ? objectAt(config.languageOptions) : config;
  const { sourceType, ecmaVersion } = format === 'flat' ? holder : objectAt(config.parserOptions);
  const groups = {
    rules: config.rules,
    globals: holder.globals,
    env: config.env,
    parserOptions: format === 'flat' ? holder.parserOptions : undefined,
  };
  const entries = [
    ...Object.entries({ sourceType, ecmaVersion, parser: holder.parser }),
    ...Object.entries(groups).flatMap(([group, values]) =>
      Object.entries(objectAt(values)).map(([name, value]) => [`${group} ${name}`, value] as const),
    ),
  ];
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The settings as they are written in a config. */
export function asConfig(settings: LintSettings, format: ConfigFormat): JsonObject {
  const config: JsonObject = {};
  for (const [key, value] of Object.entries(settings)) {
    const keys = key.split(' ');
    if (format === 'flat' && keys[0] !== 'rules') keys.unshift('languageOptions');
    else if (keys.length === 1) keys.unshift('parserOptions');
    const last = keys.pop() ?? '';
    keys.reduce((object, name) => (object[name] ??= {}) as JsonObject, config)[last] = value;
  }
  return config;
}

/** A rule that is given only a severity keeps the options that it had. */
export function overridden(earlier: LintSettings, later: LintSettings): LintSettings {
  const merged = { ...earlier, ...later };
  for (const [key, value] of Object.entries(later)) {
    const [old, parts] = [earlier[key], [value ?? null].flat()];
    if (Array.isArray(old) && parts.length === 1) merged[key] = [...parts, ...old.slice(1)];
  }
  return merged;
}

export function severityOf(rule: Json | undefined): Json {
  return [rule ?? 'off'].flat()[0] ?? 'off';
}

/** YAML may read `off` as false. */
export function isOn(rule: Json | undefined): boolean {
  return !['off', 0, false].some((value) => value === severityOf(rule));
}

export function optionsOf(rule: Json | undefined): JsonObject {
  return [rule].flat().find(isJsonObject) ?? {};
}

/** `ecmaVersion` as a year. */
export function yearOf(version: Json | undefined): number {
  if (typeof version !== 'number') return Infinity;
  return version < 2015 ? version + 2009 : version;
}
