// What a package says of the tools that it uses, read as text and never run.

import path from 'node:path';

import satisfies from 'semver/functions/satisfies.js';
import intersects from 'semver/ranges/intersects.js';
import validRange from 'semver/ranges/valid.js';

import { isJsonObject, parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';

import type { Package, Project } from './discover.js';

export function scriptsOf({ manifest: { scripts } }: Package): string[] {
  return Object.values(isJsonObject(scripts) ? scripts : {}).filter((script) => typeof script === 'string');
}

/** The words of a script, among which a tool's name stands alone also in `node_modules/.bin/_mocha`. */
export function commandWordsOf(script: string): string[] {
  return script.split(/[\s/"'&;|]+_?/);
}

/** The files of such a name in the package's folder, or in the workspace's. */
export function settingFilesOf(project: Project, owner: Package, fileName: RegExp): string[] {
  const folders = [owner.folder, project.root];
  return project.files.filter((file) => fileName.test(path.basename(file)) && folders.includes(path.dirname(file)));
}

/** The text of a tool's settings, wherever the package keeps them. */
export function settingsOf(project: Project, owner: Package, field: string, fileName: RegExp): string {
  const inManifest = owner.manifest[field];
  return [
    isJsonObject(inManifest) ? JSON.stringify(inManifest) : '',
    ...settingFilesOf(project, owner, fileName).map(readText),
  ].join('\n');
}

/** Whether the tool's version is in the range. Undefined if it is not installed. */
export function hasVersion(owner: Package, name: string, range: string): boolean | undefined {
  for (const folder of foldersUpFrom(owner.folder)) {
    const version = parseManifest(readText(path.join(folder, 'node_modules', name, 'package.json')))?.version;
    if (typeof version === 'string') return satisfies(version, range, { includePrerelease: true });
  }
  return undefined;
}

/** Goes by the range in package.json where the tool is not installed. */
export function isOlderThan(owner: Package, name: string, version: string): boolean {
  const { devDependencies, dependencies } = owner.manifest;
  const [declared] = [devDependencies, dependencies].flatMap((list) => (isJsonObject(list) ? (list[name] ?? []) : []));
  const range = typeof declared === 'string' ? validRange(declared) : null;
  return hasVersion(owner, name, `<${version}`) ?? (range !== null && !intersects(range, `>=${version}`));
}
