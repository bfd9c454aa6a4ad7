// A build leaves files in the format of the plan that it ran under. They would mislead the next trial and the next
// plan, and after a rollback they would break the project. So they are put back as they were at the start.

import fs from 'node:fs';
import path from 'node:path';

import { listFiles } from '../../../codemods/project/list-files.js';
import { relativePath } from '../../core/project/paths.js';
import { bestEffort, tolerating } from '../errors.js';
import { createDurably, removeFile } from '../journal/durable.js';
import { sha256 } from '../journal/format.js';
import { isUnobstructed } from '../journal/project-files.js';
import { PRIVATE_FOLDER } from '../journal/state-folder.js';

const NEVER_ENTERED = new Set(['node_modules', '.git', '.hg', '.svn', '.yarn']);
/** Anything else, such as a log or a database, is never touched. */
const OUTPUT = /\.(?:[cm]?js|d\.[cm]?ts|map|tsbuildinfo)$|(?:^|\/)(?:dist|build|out|\.next|\.nuxt|\.output)\//;
/** The bytes that are held in memory. Output beyond that stays as a build leaves it. */
const LARGEST_TOTAL = 512 * 1024 * 1024;

interface Listing {
  files: Map<string, fs.Stats>;
  /** Parents first. */
  folders: Set<string>;
}

function list(root: string): Listing {
  const files = new Map<string, fs.Stats>();
  const folders = new Set([root]);
  for (const folder of folders) {
    bestEffort(() => {
      for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
        const file = path.join(folder, entry.name);
        if (entry.isDirectory() && !NEVER_ENTERED.has(entry.name)) folders.add(file);
        const stats =
          entry.isFile() && OUTPUT.test(relativePath(root, file)) && fs.lstatSync(file, { throwIfNoEntry: false });
        if (stats) files.set(file, stats);
      }
    });
  }
  return { files, folders };
}

export class BuildOutput {
  readonly #root: string;
  readonly #start: Listing;
  readonly #contents = new Map<string, Buffer>();
  readonly #isIgnored: (file: string) => boolean;

  constructor(root: string) {
    this.#root = root;
    this.#start = list(root);
    this.#isIgnored = listFiles(root).isIgnored;
    let total = 0;
    for (const [file, { size }] of [...this.#start.files].sort(([, a], [, b]) => a.size - b.size)) {
      total += size;
      if (total > LARGEST_TOTAL) break;
      bestEffort(() => this.#contents.set(file, fs.readFileSync(file)));
    }
  }

  /**
   * A file that git does not ignore may be a person's work, and is first copied to `rescueFolder`. Gives whether any
   * was.
   */
  restore(rescueFolder: string): boolean {
    const now = list(this.#root);
    let hasRescued = false;
    for (const file of new Set([...now.files.keys(), ...this.#contents.keys()])) {
      const [stats, saved] = [this.#start.files.get(file), this.#contents.get(file)];
      const name = relativePath(this.#root, file);
      if (stats && (!saved || now.files.get(file)?.ctimeMs === stats.ctimeMs)) continue;
      const found = now.files.has(file) ? tolerating(['ENOENT', 'EACCES'], () => fs.readFileSync(file)) : undefined;
      if ((saved && found?.equals(saved)) || !isUnobstructed(this.#root, name)) continue;
      if (found && !this.#isIgnored(file)) {
        rescue(path.join(rescueFolder, name), found);
        hasRescued = true;
      }
      bestEffort(() => {
        if (stats && saved) replace(file, saved, stats);
        else if (found) removeFile(file);
      });
    }
    for (const folder of [...now.folders].reverse()) {
      // A folder that holds other files stays.
      if (!this.#start.folders.has(folder))
        bestEffort(() => {
          fs.rmdirSync(folder);
        });
    }
    return hasRescued;
  }
}

/** Each different content of a file gets a copy of its own. */
function rescue(file: string, bytes: Buffer): void {
  fs.mkdirSync(path.dirname(file), PRIVATE_FOLDER);
  const isTaken = fs.existsSync(file) && !fs.readFileSync(file).equals(bytes);
  const copy = isTaken ? `${file}.${sha256(bytes).slice(0, 8)}` : file;
  if (!fs.existsSync(copy)) createDurably(copy, bytes, 'private');
}

/** With its old time, so that a build that goes by times does not take it for fresh. */
function replace(file: string, bytes: Buffer, { mode, atime, mtime }: fs.Stats): void {
  const staged = path.join(path.dirname(file), `.esmith-${String(process.pid)}.tmp`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(staged, bytes, { mode });
    fs.utimesSync(staged, atime, mtime);
    fs.renameSync(staged, file);
  } finally {
    removeFile(staged);
  }
}
