import path from 'node:path';

import { relativePath } from '../project/folders.js';
import type { Layout } from '../project/layout.js';
import { rememberPerLayout } from '../project/per-layout.js';
import { sourcesOfOutput } from '../typescript/tsconfig.js';

import { isJsonObject, type Json, type Manifest } from './manifest.js';

const ENTRY_FIELDS = ['exports', 'main', 'module', 'browser', 'bin', 'source', 'svelte', 'react-native'];
/** Where builds usually go, with the folder of one format inside. */
const BUILD_FOLDER = /^(?:dist|lib|build|out|esm?|cjs)\/(?:(?:esm?\d*|cjs|mjs|commonjs|src|types)\/)?/;

const withoutEnding = (name: string): string => name.replace(/(?:\.d|\.esm?|\.cjs|\.umd|\.min)?\.[cm]?[jt]sx?$/, '');

function stringsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(stringsIn);
  return isJsonObject(value) ? Object.values(value).flatMap(stringsIn) : [];
}

function targetsOf(manifest: Manifest): string[] {
  const published = isJsonObject(manifest.publishConfig) ? manifest.publishConfig : {};
  const fields = ENTRY_FIELDS.flatMap((field) => [manifest[field], published[field]]);
  // As an object, `browser` swaps any of the package's files, and names no entry.
  const targets = fields.filter((value) => value !== manifest.browser || typeof value === 'string').flatMap(stringsIn);
  const hasImplicitMain = manifest.main === undefined && manifest.exports === undefined && manifest.private !== true;
  return hasImplicitMain ? [...targets, 'index'] : targets;
}

/** Tests for the names, without endings, of a package's entry points and of the sources that they are built from. */
const entryPatterns = rememberPerLayout((layout, folder): RegExp[] => {
  const outputs = targetsOf(layout.packages.at(folder)?.manifest ?? {}).map((target) => path.join(folder, target));
  const tsconfig = layout.tsconfigOf(path.join(folder, 'src', 'index.ts'));
  const names = outputs.flatMap((output) => {
    const name = relativePath(folder, output);
    const compiled = sourcesOfOutput(tsconfig, output)
      .filter((source) => source.includes('*') || layout.disk.list(path.dirname(source)))
      .slice(0, 1)
      .map((source) => relativePath(folder, source));
    const usual = compiled.length === 0 && BUILD_FOLDER.test(name) ? [name.replace(BUILD_FOLDER, 'src/')] : [];
    return [name, ...compiled, ...usual];
  });
  return [...new Set(names.map(withoutEnding))].map((name) => {
    const pattern = name.replaceAll(/[^\w*]/g, '\\$&').replaceAll('*', '.+');
    return new RegExp(name === '' ? '^index$' : `^${pattern}(?:/index)?$`);
  });
});

/** Whether package.json offers a file to the package's users, or offers what it is built into. */
export function isEntryPoint(layout: Layout, file: string): boolean {
  const owner = layout.packages.enclosing(file);
  if (!owner) return false;
  const name = withoutEnding(relativePath(owner.folder, file));
  return entryPatterns(layout, owner.folder).some((pattern) => pattern.test(name));
}
