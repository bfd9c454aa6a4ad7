// What the records of hosts share in reading their settings.

import path from 'node:path';

import type { Setting } from '../../core/config/config.js';
import type { Entry, ToolUse } from '../tool.js';

/** The paths that settings name, taken from the folder of their file unless `base` is given. */
export function pathsIn(settings: Setting[], base?: string): string[] {
  return settings
    .flatMap((setting) => (setting.kind === 'list' ? setting.children : [setting]))
    .filter(({ kind }) => kind !== 'object')
    .map((setting) => path.resolve(base ?? path.dirname(setting.file), setting.path()));
}

/** The paths that the package's scripts give to any of the flags. */
export function pathsGivenTo({ runs }: ToolUse, ...flags: string[]): string[] {
  return runs.flatMap(({ folder, valuesOf }) => valuesOf(...flags).map(({ value }) => path.resolve(folder, value)));
}

export function entriesOf(patterns: string[], facts: Omit<Entry, 'pattern'>): Entry[] {
  return patterns.map((pattern) => ({ pattern, ...facts }));
}

/** The child of an object in a config. */
export function childOf(setting: Setting | undefined, name: string): Setting | undefined {
  return setting?.children.find(({ key }) => key?.name === name);
}
