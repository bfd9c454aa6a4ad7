// c8 reads JSON only: .nycrc, .nycrc.json, .c8rc.json, or the `c8` key of package.json.

import path from 'node:path';

import type { Setting } from '../../../src/core/config/config.js';
import { dataOf, exportedValue, isAllData } from '../../../src/core/config/values.js';
import { isJsonObject, type JsonObject } from '../../../src/core/packages/manifest.js';
import { indentOf, newlineOf } from '../../../src/core/text/code-style.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { editConfig, plannedConfig } from '../../rewrite/config-edits.js';

import { counterpartOf, isNeedless, optionName } from './options.js';

/** All that these presets do is to set up instrumenting and, for Babel, to require its hook. */
export const PRESET = /^@istanbuljs\/nyc-config-/;

export function isJson(file: string): boolean {
  return !/\.(?:[cm]?js|ya?ml)$/.test(file);
}

function settingsIn(config: Setting): Setting | undefined {
  return path.basename(config.file) === 'package.json' ? config.get('nyc') : exportedValue(config);
}

/** The options by their names as flags. Undefined if only running the config would tell them. */
export function readOptions(files: PlannedFiles, file: string): JsonObject | undefined {
  const settings = settingsIn(plannedConfig(files, file));
  const data = settings && isAllData(settings) ? dataOf(settings) : undefined;
  if (!isJsonObject(data)) return undefined;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [optionName(key), value]));
}

/** Makes one change, since each edit has to see the result of the last. Tells whether there was one to make. */
function editNextOption(files: PlannedFiles, file: string, lost: string[]): boolean {
  const settings = settingsIn(plannedConfig(files, file));
  const misnamed = settings?.children.find(({ key }) => key && optionName(key.name) === 'temp-dir')?.key;
  if (misnamed)
    return files.edit(file, (editor) => {
      editor.replace(misnamed.range, '"temp-directory"');
    });
  return editConfig(files, file, (editor, config) => {
    const holder = settingsIn(config);
    for (const setting of holder?.children ?? []) {
      const [name, values] = [optionName(setting.key?.name ?? ''), setting.strings()];
      const bases = values.filter((each) => !PRESET.test(each));
      if (name === 'extension' && !values.includes('.js')) {
        // nyc measures .js files whatever extensions it is given.
        if (!editor.append(setting, ['.js'])) editor.replace(setting, [...values, '.js']);
      } else if (name === 'extends' && bases.length === 1) {
        // c8 extends one config, and takes no list.
        if (setting.kind === 'scalar') continue;
        editor.replace(setting, bases[0] ?? '');
      } else if (holder && counterpartOf(name) === undefined) {
        const isReplaced = name === 'require' || (name === 'extends' && bases.length === 0);
        if (!isReplaced && !isNeedless(name)) lost.push(name);
        editor.remove(holder, setting);
      } else continue;
      return;
    }
  });
}

/** Gives the file that now has the settings, and the options that c8 has no counterpart for. */
export function rewriteConfig(files: PlannedFiles, given: string): { file: string; lost: string[] } {
  const file = isJson(given) ? given : path.join(path.dirname(given), '.c8rc.json');
  if (file !== given) {
    const manifest = files.text(path.join(path.dirname(given), 'package.json')) ?? '';
    const json = JSON.stringify(readOptions(files, given), undefined, indentOf(manifest));
    files.move(given);
    files.write(file, `${json}\n`.replaceAll('\n', newlineOf(manifest)));
  }
  const lost: string[] = [];
  while (editNextOption(files, file, lost));
  const key = path.basename(file) === 'package.json' ? plannedConfig(files, file).get('nyc')?.key : undefined;
  if (key)
    files.edit(file, (editor) => {
      editor.replace(key.range, '"c8"');
    });
  return { file, lost };
}
