import { createRequire } from 'node:module';
import path from 'node:path';

import type * as Glob from 'tinyglobby';
import type * as Yaml from 'yaml';

import type { Disk } from '../project/disk.js';

import { isJsonObject, type Json, type Manifest } from './manifest.js';

// Loaded on first use, since only a monorepo needs them.
const require = createRequire(import.meta.url);
const glob = (): typeof Glob => require('tinyglobby') as typeof Glob;
const yaml = (): typeof Yaml => require('yaml') as typeof Yaml;

/** Takes a list of globs, or an object that has one under `packages`. */
function patternsIn(setting: Json | undefined): string[] {
  const list = isJsonObject(setting) ? setting.packages : setting;
  return Array.isArray(list) ? list.filter((pattern) => typeof pattern === 'string') : [];
}

function pnpmSettings(root: string, disk: Disk): Json | undefined {
  const file = path.join(root, 'pnpm-workspace.yaml');
  const text = disk.watch(file) ? disk.read(file) : undefined;
  try {
    return text === undefined ? undefined : (yaml().parse(text, { logLevel: 'silent' }) as Json);
  } catch {
    return undefined;
  }
}

/** The folders of the workspace packages that `root` declares. */
export function findWorkspaceFolders(root: string, manifest: Manifest, disk: Disk): string[] {
  const patterns = [...patternsIn(manifest.workspaces), ...patternsIn(pnpmSettings(root, disk))];
  if (patterns.length === 0) return [];
  const manifests = glob().globSync(
    patterns.map((pattern) => path.posix.join(pattern.replace(/^!\.\//, '!'), 'package.json')),
    { cwd: root, ignore: ['**/node_modules/**'], expandDirectories: false },
  );
  const folders = manifests.sort().map((file) => path.resolve(root, file, '..'));
  // A new package is most likely to appear beside the others.
  for (const folder of folders) if (folder !== root) disk.watch(path.dirname(folder));
  return folders;
}
