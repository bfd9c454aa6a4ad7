// Makes ESLint's config follow the files. Settings are changed where they stand, and one object is added for what is left.

import path from 'node:path';

import { appendTo, groupBy } from '../../../../src/core/collections.js';
import { callIn, followed, originOf } from '../../../../src/core/config/values.js';
import type { Json, JsonObject } from '../../../../src/core/packages/manifest.js';
import { foldersUpFrom, isWithin, relativePath } from '../../../../src/core/project/paths.js';
import { reasonAt } from '../../../plan/reasons.js';
import type { Project } from '../../../project/discover.js';
import { hasVersion } from '../../../project/tool-uses.js';
import { editConfig } from '../../../rewrite/config-edits.js';
import type { RewriteContext } from '../../../rewrite/context.js';

import { isCompatCall, JOINS_CONFIGS, type Layer } from './layers.js';
import { asConfig, isOn, type LintSettings, yearOf } from './lint-settings.js';
import { type LintedFile, needsOf } from './needs.js';
import { SCRIPT_PRESET } from './presets.js';
import { type ConfigFile, EslintSetUp, type FileConfig } from './set-up.js';

/** A file under the config as it is planned now. */
interface Linted {
  file: LintedFile;
  config: FileConfig;
  isChecked: boolean;
  needs: LintSettings;
}

/** The object in which a person would change a setting for this file. */
function placeFor(key: string, { nearest, layers }: FileConfig): Layer['own'] {
  const last = layers.findLastIndex(({ settings, isUnknown }) => isUnknown ?? key in settings);
  const [setter, ...later] = layers.slice(Math.max(last, 0));
  if (setter?.own && key in setter.settings) return setter.own;
  // In a flat config, another object may reach files for which the rule's plugin is not loaded.
  const places = [setter, ...later].flatMap((layer) => (layer?.own?.format === 'eslintrc' ? layer.own : []));
  const stated = nearest.format === 'flat' && layers.findLast(({ settings }) => key in settings)?.own;
  return places[0] ?? (stated || undefined);
}

/** The highest version, or the value that most files ask for. A list of exceptions that covers another wins. */
function agreedValue(key: string, values: Json[]): Json {
  if (key.endsWith('ecmaVersion')) return values.map(yearOf).reduce((a, b) => Math.max(a, b));
  const weightOf = (same: Json[]): number =>
    key.includes('unsupported') ? JSON.stringify(same[0]).length : same.length;
  const groups = [...groupBy(values, (value) => JSON.stringify(value)).values()];
  return groups.sort((a, b) => weightOf(b) - weightOf(a))[0]?.[0] ?? null;
}

function editInPlace({ files }: RewriteContext, linted: Linted[]): void {
  const wishes = linted
    // A few .mjs files are the exception in their package.
    .filter(({ file }) => file.isConverted && !file.path.endsWith('.mjs'))
    .flatMap(({ needs, config }) =>
      Object.entries(needs).flatMap(([key, value = null]) => {
        const place = placeFor(key, config);
        return place ? [{ ...place, key, value }] : [];
      }),
    );
  for (const [file, inFile] of groupBy(wishes, ({ object }) => object.file)) {
    editConfig(files, file, (editor) => {
      for (const inObject of groupBy(inFile, ({ object }) => object.range[0]).values()) {
        const entries = [...groupBy(inObject, ({ key }) => key)].map(([key, same]): [string, Json] => [
          key,
          agreedValue(
            key,
            same.map(({ value }) => value),
          ),
        ]);
        const [first] = inObject;
        if (first) editor.merge(first.object, asConfig(Object.fromEntries(entries), first.format));
      }
    });
  }
}

/** The widest globs that take in all of `members` and none of `others`. */
function globsFor(folder: string, members: string[], others: string[]): string[] {
  const globs = members.map((file) => {
    const extension = path.extname(file);
    const rivals = others.filter((other) => other.endsWith(extension));
    const isFree = (each: string): boolean => isWithin(folder, each) && !rivals.some((other) => isWithin(each, other));
    const top = extension === '' ? undefined : foldersUpFrom(path.dirname(file)).findLast(isFree);
    const name = relativePath(folder, top ?? file).replaceAll(/[[\](){}*?!]/g, String.raw`\$&`);
    return top === undefined ? name : path.posix.join(name, `**/*${extension}`);
  });
  return [...new Set(globs)].sort();
}

/** Whether a file that has no need of the setting can bear it. */
function tolerates({ file, config, isChecked }: Linted, key: string, value: Json, like: LintedFile): boolean {
  const current = config.settings[key];
  // Naming a file makes ESLint check it.
  if (!isChecked && config.nearest.format === 'eslintrc' && !file.path.endsWith('.js')) return false;
  if (key.endsWith('ecmaVersion')) return current === undefined ? !isChecked : yearOf(current) <= yearOf(value);
  if (!isChecked || (key.startsWith('rules ') && !isOn(value))) return true;
  return file.isCommonJs === like.isCommonJs && (!key.startsWith('rules ') || isOn(current));
}

/** One object for each set of files that needs the same. */
function overridesFor({ folder, format }: ConfigFile, linted: Linted[]): JsonObject[] {
  const wishes = linted.flatMap((each) =>
    Object.entries(each.needs).map(([key, value = null]) => ({ each, key, value })),
  );
  const byGlobs = new Map<string, [string, Json][]>();
  const isVersion = (key: string): boolean => key.endsWith('ecmaVersion');
  for (const same of groupBy(
    wishes,
    ({ key, value }) => key + (isVersion(key) ? '' : JSON.stringify(value)),
  ).values()) {
    const [first] = same;
    if (!first) continue;
    const { key, each } = first;
    const value = agreedValue(
      key,
      same.map((wish) => wish.value),
    );
    const members = new Set(same.map((wish) => wish.each));
    const others = linted.filter(
      (other) => !members.has(other) && (key in other.needs || !tolerates(other, key, value, each.file)),
    );
    const [memberPaths = [], otherPaths = []] = [[...members], others].map((list) => list.map(({ file }) => file.path));
    appendTo(byGlobs, globsFor(folder, memberPaths, otherPaths).join('\n'), [key, value]);
  }
  return [...byGlobs].map(([globs, entries]) => ({
    files: globs.split('\n'),
    ...asConfig(Object.fromEntries(entries), format),
  }));
}

function append({ files }: RewriteContext, { root, format }: ConfigFile, overrides: JsonObject[]): boolean {
  return editConfig(files, root.file, (editor) => {
    const { name = '', args = [] } = callIn(root) ?? {};
    const [only] = args.length === 1 ? args.map((each) => followed(each)) : [];
    const existing = root.get('overrides');
    if (format === 'eslintrc') {
      if (existing && followed(existing).kind === 'list') editor.append(followed(existing), overrides);
      else if (!existing && root.kind === 'object') editor.merge(root, { overrides });
    } else if (root.kind === 'list') editor.append(root, overrides);
    else if (isCompatCall(root) || originOf(root)?.specifier === 'neostandard')
      editor.appendToComputed(root, overrides);
    else if (JOINS_CONFIGS.test(name)) editor.append(only?.kind === 'list' ? only : root, overrides);
  });
}

/** What a config may say depends on ESLint's version, which only an installed or declared one tells. */
function hasEslint({ packages }: Project): boolean {
  return [...packages.values()].some(
    (owner) => /eslint/.test(JSON.stringify(owner.manifest)) || hasVersion(owner, 'eslint', '*') !== undefined,
  );
}

/** `old` is the reading of the configs on disk, and `all` has each file by its path there. */
export function updateEslintConfigs(context: RewriteContext, old: EslintSetUp, all: Map<string, LintedFile>): void {
  const { analysis, files, notes } = context;
  const readAgain = (): Linted[] => {
    const current = new EslintSetUp(analysis.project, files);
    return [...all].flatMap(([oldPath, file]) => {
      const before = old.configOf(oldPath);
      const config = before && current.configOf(file.path);
      const isChecked = old.isChecked(oldPath);
      return config
        ? [{ file, config, isChecked, needs: isChecked ? needsOf(file, oldPath, before, config) : {} }]
        : [];
    });
  };

  const converted = [...all].filter(([, file]) => file.isConverted && file.path.endsWith('.js'));
  const layers = converted.flatMap(([oldPath]) => old.configOf(oldPath)?.layers ?? []);
  const holders = converted.flatMap(([oldPath]) => old.configOf(oldPath)?.nearest.root.file ?? []);
  if (!hasEslint(analysis.project)) {
    const message = 'The project does not install ESLint, so this config is left as it is. It has to allow ES modules.';
    for (const file of new Set(holders)) notes.push({ ...reasonAt('commonjs-tool', undefined, message), file });
    return;
  }
  for (const file of new Set([...holders, ...layers.flatMap(({ own }) => own?.object.file ?? [])])) {
    files.edit(files.finalPathOf(file), (editor) => {
      for (const { index, 0: word } of editor.original.matchAll(SCRIPT_PRESET))
        editor.replace([index, index + word.length], 'module');
    });
  }
  editInPlace(context, readAgain());
  for (const [config, linted] of groupBy(readAgain(), ({ config: { nearest } }) => nearest)) {
    const overrides = overridesFor(config, linted);
    if (overrides.length === 0 || append(context, config, overrides)) continue;
    const place = config.format === 'flat' ? 'at the end of its config' : 'in "overrides"';
    const message = `ESLint needs this ${place}: ${overrides.map((each) => JSON.stringify(each)).join(', ')}`;
    notes.push({ ...reasonAt('commonjs-tool', undefined, message), file: config.root.file });
  }
}
