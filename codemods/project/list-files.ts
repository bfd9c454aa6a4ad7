import fs from 'node:fs';
import path from 'node:path';

import ignore, { type Ignore } from 'ignore';

import { foldersUpFrom, isWithin, relativePath } from '../../src/core/project/paths.js';
import { readBytes } from '../../src/core/project/read-file.js';

interface IgnoreFile {
  folder: string;
  rules: Ignore;
}

export interface Listing {
  /** Regular files that git does not ignore, sorted. */
  files: string[];
  /** The real paths that symbolic links lead to. */
  linkTargets: Set<string>;
  isIgnored: (file: string) => boolean;
  /** Whether it belongs to another repository that is checked out below the root. */
  isInSubmodule: (file: string) => boolean;
}

const NEVER_ENTERED = new Set(['node_modules', '.git', '.hg', '.svn', '.yarn']);

function readIgnoreFile(folder: string, name = '.gitignore'): IgnoreFile[] {
  const text = readBytes(path.join(folder, name))?.toString();
  return text === undefined ? [] : [{ folder, rules: ignore({ ignorecase: false }).add(text) }];
}

/** The rules that reach `root` from the rest of its repository. Rules that ignore the root itself are not about its files. */
function inheritedRules(root: string): IgnoreFile[] {
  const folders = [...foldersUpFrom(root)];
  const top = folders.findIndex((folder) => fs.existsSync(path.join(folder, '.git')));
  const above = folders
    .slice(1, top + 1)
    .reverse()
    .flatMap((folder) => readIgnoreFile(folder));
  const rules = [...(top === -1 ? [] : readIgnoreFile(folders[top] ?? root, '.git/info/exclude')), ...above];
  return rules.filter((file) => file.folder === root || !ignores([file], root, true));
}

function ignores(ignoreFiles: IgnoreFile[], file: string, isFolder: boolean): boolean {
  let ignored = false;
  for (const { folder, rules } of ignoreFiles) {
    const name = relativePath(folder, file);
    if (!ignore.isPathValid(name)) continue;
    const verdict = rules.test(isFolder ? `${name}/` : name);
    if (verdict.ignored || verdict.unignored) ignored = verdict.ignored;
  }
  return ignored;
}

function attempt<Result>(action: () => Result[]): Result[] {
  try {
    return action();
  } catch {
    return []; // An unreadable folder or a dangling link holds nothing that we could change.
  }
}

/** Links are never followed, so nothing outside `root` is listed and a loop does no harm. */
export function listFiles(root: string): Listing {
  const files: string[] = [];
  const linkTargets = new Set<string>();
  const submodules: string[] = [];
  const rulesByFolder = new Map<string, IgnoreFile[]>();
  const pending = [{ folder: root, inherited: inheritedRules(root) }];

  for (const { folder, inherited } of pending) {
    const rules = [...inherited, ...readIgnoreFile(folder)];
    rulesByFolder.set(folder, rules);
    for (const entry of attempt(() => fs.readdirSync(folder, { withFileTypes: true }))) {
      const file = path.join(folder, entry.name);
      if (entry.name === '.git' && folder !== root) submodules.push(folder);
      if (NEVER_ENTERED.has(entry.name) || ignores(rules, file, entry.isDirectory())) continue;
      if (entry.isDirectory()) pending.push({ folder: file, inherited: rules });
      else if (entry.isFile()) files.push(file);
      else for (const target of attempt(() => [fs.realpathSync(file)])) linkTargets.add(target);
    }
  }

  const isIgnored = (file: string): boolean => {
    const listed = [...foldersUpFrom(path.dirname(file))].find((folder) => rulesByFolder.has(folder));
    return ignores(rulesByFolder.get(listed ?? root) ?? [], file, false);
  };
  const isInSubmodule = (file: string): boolean => submodules.some((folder) => isWithin(folder, file));
  return { files: files.sort(), linkTargets, isIgnored, isInSubmodule };
}
