// Sets "type", "main" and "engines".

import fs from 'node:fs';
import path from 'node:path';

import intersects from 'semver/ranges/intersects.js';
import minVersion from 'semver/ranges/min-version.js';
import subset from 'semver/ranges/subset.js';
import validRange from 'semver/ranges/valid.js';

import { dependsOn, isJsonObject } from '../../src/core/packages/manifest.js';
import { isWithin, relativePath } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { indentOf, newlineOf } from '../../src/core/text/code-style.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import type { Analysis } from '../analyze/analyze.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import type { Package } from '../project/discover.js';
import { isConfig, isTest, type Module } from '../read/module.js';

import type { RewriteContext } from './context.js';
import { addItem, jsonNodeAt, setString } from './json-edits.js';

const BEFORE_TYPE = ['name', 'version', 'private', 'description'];

/** The releases that two ranges have in common, in the shortest form. Neither has an `||`. */
function overlapOf(declared: string, needed: string): string {
  if (subset(needed, declared)) return needed;
  const both = `${declared.includes(' - ') ? (validRange(declared) ?? '') : declared} ${needed}`;
  const floor = minVersion(both)?.version ?? '';
  const ceiling =
    /<=?\s*\S+/.exec(declared)?.[0] ?? /<=?\S+/.exec(validRange(declared) ?? '')?.[0].replace(/(?:\.0)*-0$/, '');
  const forms = [`>=${floor}`, `^${floor}`, `~${floor}`, `>=${floor} ${ceiling ?? ''}`];
  return forms.find((form) => subset(form, both) && subset(both, form)) ?? both;
}

/** The part of the declared range that can run the result, or undefined if all of it can. */
export function raisedEngines(declared: unknown, needed: string): string | undefined {
  const range = typeof declared === 'string' ? validRange(declared) : null;
  if (typeof declared !== 'string' || range === null || range === '*') return needed;
  if (subset(declared, needed)) return undefined;
  const parts = declared.split('||').map((part) => part.trim());
  const stillGood = parts.filter((part) => subset(part, needed));
  const common = parts.flatMap((part) =>
    stillGood.includes(part)
      ? []
      : needed.split(' || ').flatMap((each) => (intersects(part, each) ? [overlapOf(part, each)] : [])),
  );
  const widest = [...new Set([...common, ...stillGood])];
  return (
    widest
      .filter((part) => !widest.some((other) => other !== part && subset(part, other) && !subset(other, part)))
      .join(' || ') || needed
  );
}

/** Code that looks for the nearest package.json would stop at a nested one, which then has to tell it the same. */
function searchesForManifest({ syntax: { text } }: Module): boolean {
  return (
    /\b(?:join|resolve)\((?!__dirname|process\.cwd)[\w$.]+, ['"]package\.json['"]\)/.test(text) &&
    /\bdirname\(/.test(text)
  );
}

/** A nested package.json has to be published with the files that it is for. */
export function publishMarkers(editor: TextEditor, owner: Package, markers: string[]): void {
  const list = jsonNodeAt(editor.original, ['files']);
  if (list?.type !== 'array') return;
  const entries = (list.children ?? []).map(({ value }) =>
    String(value).replace(/^\.?\/|\/(?:\*\*(?:\/\*)?|\*)?$/g, ''),
  );
  for (const name of markers.map((folder) => relativePath(owner.folder, folder))) {
    const isCovered = entries.some((entry) => `${name}/`.startsWith(`${entry}/`));
    const holdsPublished = entries.some(
      (entry) =>
        entry.startsWith(`${name}/`) ||
        (entry.includes('**') && `${name}/`.startsWith(entry.slice(0, entry.indexOf('*')))),
    );
    if (holdsPublished && !isCovered) addItem(editor, list, () => JSON.stringify(`${name}/package.json`));
  }
}

/** Whether the package's users meet the converted file. Those of a build that keeps its format meet no source, config or test. */
export function reachesUsers({ constraints }: Analysis, module: Module): boolean {
  const { language, package: owner } = module;
  if (constraints.has(module, 'outputsModules') || !constraints.shipsBuild(owner)) return true;
  const isTypeScriptBuild = dependsOn(owner.manifest, 'typescript');
  return language === 'js' && !(isTypeScriptBuild && (isConfig(module) || isTest(module)));
}

function needsNewerNode(analysis: Analysis, module: Module): boolean {
  const { constraints } = analysis;
  return constraints.runsInNode(module) && !constraints.ignoresPackageType(module) && reachesUsers(analysis, module);
}

export function updateManifests({ analysis, decisions }: RewriteContext, files: PlannedFiles): void {
  const { project, constraints, target, modules } = analysis;
  const { types, renames } = decisions.paths;
  const markers = [...types.keys()].filter((folder) => !project.packages.has(folder));
  const isSearchedFor = markers.length > 0 && [...modules.values()].some(searchesForManifest);
  for (const folder of markers) {
    const owner = project.packageOf(path.join(folder, '_'));
    const model = readText(path.join(owner.folder, 'package.json'));
    const { name, version } = isSearchedFor ? owner.manifest : {};
    const text = `${JSON.stringify({ type: types.get(folder), name, version }, undefined, indentOf(model))}\n`;
    files.write(path.join(folder, 'package.json'), text.replaceAll('\n', newlineOf(model)));
  }

  const converted = [...decisions.conversions.keys()];
  for (const owner of new Set([...converted.map((module) => module.package), ...constraints.needingType])) {
    const { folder, manifest } = owner;
    if (!types.has(folder) && !fs.existsSync(path.join(folder, 'package.json'))) continue;
    const file = path.join(folder, 'package.json');
    if (!files.exists(file)) files.write(file, '{}\n');
    if (types.has(folder)) setString(files, file, ['type'], 'module', BEFORE_TYPE);

    const index = modules.get(path.join(folder, 'index.js'));
    const isImplicitMain = index && manifest.main === undefined && manifest.exports === undefined;
    if (isImplicitMain && (renames.has(index) || (manifest.name !== undefined && decisions.conversions.has(index)))) {
      setString(files, file, ['main'], path.basename(renames.get(index) ?? index.path), [...BEFORE_TYPE, 'type']);
    }
    const runsInNode = converted.some((module) => module.package === owner && needsNewerNode(analysis, module));
    const engines = raisedEngines(isJsonObject(manifest.engines) ? manifest.engines.node : undefined, target.range);
    if (runsInNode && engines !== undefined) setString(files, file, ['engines', 'node'], engines);
    files.edit(file, (editor) => {
      publishMarkers(
        editor,
        owner,
        markers.filter((marker) => isWithin(folder, marker)),
      );
    });
  }
}
