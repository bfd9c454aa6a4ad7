// What has to be set for one file, so that it passes as it did before.

import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import { MODULE_VARIABLES } from '../../../../src/core/commonjs/module-variables.js';
import { problemAsModule } from '../../../../src/core/syntax/parse.js';
import { editionOf } from '../syntax.js';

import { isOn, type LintSettings, severityOf, yearOf } from './lint-settings.js';
import { ignoresEdition, newestEdition } from './parsers.js';
import { type LintedCode, ruleNamed, twinOf } from './rules.js';
import type { FileConfig } from './set-up.js';

export interface LintedFile {
  /** The path that it will have. */
  path: string;
  isConverted: boolean;
  /** It is CommonJS afterwards. */
  isCommonJs: boolean;
  before: () => LintedCode;
  after: () => LintedCode;
}

function sourceTypeOf(file: string, { nearest, settings }: FileConfig): string {
  const byDefault = nearest.format === 'eslintrc' ? 'script' : file.endsWith('.cjs') ? 'commonjs' : 'module';
  return typeof settings.sourceType === 'string' ? settings.sourceType : byDefault;
}

function editionNeeds(code: LintedCode, { nearest, layers, settings }: FileConfig): LintSettings {
  if (ignoresEdition(settings.parser)) return {};
  const ofEnvironments = Object.keys(settings).map((key) => yearOf(Number(/^env es(\d+)$/.exec(key)?.[1] ?? 5)));
  const byDefault = nearest.format === 'flat' ? Infinity : Math.max(0, ...ofEnvironments);
  const key = 'parserOptions ecmaVersion' in settings ? 'parserOptions ecmaVersion' : 'ecmaVersion';
  const current = key in settings ? yearOf(settings[key]) : byDefault;
  if (current >= 2025 || current >= editionOf(code.syntax)) return {};
  // A config that could not be read may allow more than we need, which the code may use.
  const mayBeHigher = layers.findLast((layer) => layer.isUnknown ?? key in layer.settings)?.isUnknown;
  return { [key]: mayBeHigher ? newestEdition(code.isOlderThan) : editionOf(code.syntax) };
}

function moduleNeeds(file: LintedFile, config: FileConfig): LintSettings {
  const { nearest, settings } = config;
  const gainsGlobalThis = (): boolean =>
    file.after().syntax.bindings.free.has('globalThis') && !file.before().syntax.bindings.free.has('globalThis');
  const knowsGlobalThis = Object.keys(settings).some((key) => /^env es202|^globals globalThis/.test(key));
  return {
    ...(sourceTypeOf(file.path, config) !== 'module' && { sourceType: 'module' }),
    ...((settings['parserOptions sourceType'] ?? 'module') !== 'module' && { 'parserOptions sourceType': 'module' }),
    ...editionNeeds(file.after(), config),
    ...(nearest.format === 'eslintrc' && !knowsGlobalThis && gainsGlobalThis() && { 'globals globalThis': 'readonly' }),
  };
}

/** Gives a file that stays CommonJS back what the settings for modules would take from it. */
function commonJsNeeds(file: LintedFile, oldType: string, old: LintSettings, config: FileConfig): LintSettings {
  const { nearest, settings } = config;
  const { syntax } = file.after();
  const lost = MODULE_VARIABLES.map((name) => `globals ${name}`).filter(
    (key) => settings[key] === 'off' && old[key] !== 'off',
  );
  // In a flat config, the source type is also what declares `require` and `module`.
  const matters = (): boolean =>
    nearest.format === 'flat' || lost.length > 0 || isOn(settings['rules strict']) || !!problemAsModule(syntax.text);
  const hasChanged = oldType !== 'module' && sourceTypeOf(file.path, config) === 'module';
  return {
    ...(hasChanged && matters() && { sourceType: oldType }),
    ...Object.fromEntries(lost.map((key) => [key, key.endsWith('exports') ? 'writable' : 'readonly'])),
  };
}

/** For each rule that the file breaks only now, the first setting that lets it pass: the old one, an eased one, or none. */
export function ruleNeeds(file: LintedFile, old: LintSettings, settings: LintSettings, wasModule = true): LintSettings {
  const needs: LintSettings = {};
  for (const [key, value = 'off'] of Object.entries(settings)) {
    const name = key.replace(/^rules /, '');
    const twin = twinOf(name);
    const twinKey = `rules ${twin ?? ''}`;
    const isLooser = !isOn(value) || (Array.isArray(value) && !Array.isArray(settings[twinKey]));
    if (twin && file.isConverted && isLooser && isOn(settings[twinKey])) needs[twinKey] = value;

    const rule = name === key ? undefined : ruleNamed(name);
    const oldValue = old[key] ?? 'off';
    if (!rule || !isOn(value) || (!file.isConverted && isDeepStrictEqual(value, oldValue))) continue;
    const code = file.after();
    if (!rule.isBroken(code, value, name)) continue;
    // Its lint failed already, or a comment excuses it.
    if (isOn(oldValue) && rule.isBroken({ ...file.before(), isModule: wasModule }, oldValue, name)) continue;
    const candidates = [oldValue, rule.eased?.(code, value, name) ?? 'off'];
    const passing = candidates.find((each) => !isOn(each) || !rule.isBroken(code, each, name)) ?? 'off';
    needs[key] = isOn(passing) ? passing : typeof severityOf(value) === 'number' ? 0 : 'off';
  }
  return needs;
}

/** `oldPath` and `old` are what the file had before the migration. */
export function needsOf(file: LintedFile, oldPath: string, old: FileConfig, config: FileConfig): LintSettings {
  const oldType = sourceTypeOf(oldPath, old);
  const isScript = /\.[cm]?jsx?$|^[^.]*$/.test(path.basename(file.path));
  return {
    ...(file.isConverted && isScript && moduleNeeds(file, config)),
    ...(file.isCommonJs && isScript && commonJsNeeds(file, oldType, old.settings, config)),
    ...ruleNeeds(file, old.settings, config.settings, oldType === 'module'),
  };
}
