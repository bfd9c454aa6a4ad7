// A temporary copy of a project in its planned state, for a later plan. The resolver reads only real files.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { isCode } from '../../src/core/project/file-kinds.js';
import { foldersUpFrom, isWithin } from '../../src/core/project/paths.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { UserError } from '../plan/user-error.js';
import type { Project } from '../project/discover.js';

// No planner reads a larger file unless it is code, so an empty one stands for it.
const LARGEST_COPIED = 1_000_000;
const MOST_IGNORED_ENTRIES = 5000;

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

class Copier {
  readonly #project: Project;
  readonly #place: (file: string) => string;
  #ignoredEntries = 0;

  constructor(project: Project, place: (file: string) => string) {
    this.#project = project;
    this.#place = place;
  }

  /** A link into the project leads into the copy, as a workspace's does. */
  #link(file: string): void {
    if (!fs.existsSync(file)) return;
    const target = fs.realpathSync(file);
    const isOwn =
      isWithin(this.#project.root, target) && !target.slice(this.#project.root.length).includes('node_modules');
    if (fs.statSync(target).isDirectory())
      fs.symlinkSync(isOwn ? this.#place(target) : target, this.#place(file), 'junction');
    else if (process.platform === 'win32') this.#copyFile(file);
    else fs.symlinkSync(isOwn ? this.#place(target) : target, this.#place(file));
  }

  #copyFile(file: string): void {
    try {
      const isNeeded = isCode(file) || fs.statSync(file).size <= LARGEST_COPIED;
      fs.writeFileSync(this.#place(file), isNeeded ? fs.readFileSync(file) : '');
    } catch (error) {
      // What may not be read is as good as missing to a planner.
      if (!/^(?:EACCES|EPERM|EBUSY)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
  }

  #linkPackages(folder: string): void {
    fs.mkdirSync(this.#place(folder));
    for (const { name } of entriesOf(folder)) {
      const file = path.join(folder, name);
      if (name.startsWith('@') && !fs.lstatSync(file).isSymbolicLink()) this.#linkPackages(file);
      else this.#link(file);
    }
  }

  /** What lies around the project: installed packages, shared configs, the repository. */
  linkSurroundings(): void {
    const folders = foldersUpFrom(this.#project.root);
    fs.mkdirSync(this.#place(this.#project.root), { recursive: true });
    const top = folders.findIndex((folder) => fs.existsSync(path.join(folder, '.git')));
    for (const [index, folder] of folders.entries()) {
      const isNear = index <= Math.max(top, 1);
      for (const { name } of index === 0 ? [] : entriesOf(folder)) {
        const file = path.join(folder, name);
        const matters = isNear || /^(?:node_modules|package\.json)$/.test(name);
        if (matters && !folders.includes(file) && !isWithin(file, this.#place(file))) this.#link(file);
      }
    }
  }

  copyFolder(folder: string): void {
    fs.mkdirSync(this.#place(folder), { recursive: true });
    for (const entry of entriesOf(folder)) {
      const file = path.join(folder, entry.name);
      // The temporary folder may lie inside the project.
      if (isWithin(file, this.#place(file))) continue;
      const isIgnored = this.#project.isIgnored(entry.isDirectory() ? path.join(file, '_') : file);
      if (isIgnored) this.#ignoredEntries += 1;
      if (entry.isFile()) this.#copyFile(file);
      else if (!entry.isDirectory() || /^\.(?:git|hg|svn|yarn)$/.test(entry.name)) this.#link(file);
      else if (entry.name === 'node_modules') this.#linkPackages(file);
      else if (isIgnored && this.#ignoredEntries > MOST_IGNORED_ENTRIES)
        fs.symlinkSync(file, this.#place(file), 'junction');
      else this.copyFolder(file);
    }
  }
}

/** Copies the project, and gives `work` a way from each real path to its place in the copy. */
export async function withTempCopy<Result>(
  project: Project,
  files: PlannedFiles,
  work: (place: (file: string) => string) => Promise<Result>,
): Promise<Result> {
  let scratch: string | undefined;
  const place = (file: string): string => path.join(scratch ?? '', file.slice(path.parse(file).root.length));
  try {
    try {
      scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-plan-')));
      const copier = new Copier(project, place);
      copier.linkSurroundings();
      copier.copyFolder(project.root);
      writeChanges(files, place);
    } catch (error) {
      throw new UserError(`Cannot make a working copy in ${os.tmpdir()}: ${(error as Error).message}`);
    }
    return await work(place);
  } finally {
    if (scratch !== undefined) fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function writeChanges(files: PlannedFiles, place: (file: string) => string): void {
  const top = place(files.root);
  for (const change of files.changes()) {
    const old = path.join(top, change.path);
    const file = change.kind === 'rename' ? path.join(top, change.newPath) : old;
    // A write through a link would reach the real project.
    for (const folder of foldersUpFrom(path.dirname(file))
      .filter((each) => isWithin(top, each))
      .reverse()) {
      if (fs.lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(folder);
      fs.mkdirSync(folder, { recursive: true });
    }
    for (const each of [old, file]) fs.rmSync(each, { force: true });
    if (change.kind !== 'delete') fs.writeFileSync(file, change.after);
  }
}
