import fs from 'node:fs';
import path from 'node:path';

import { byPath, memoize } from '../../src/core/collections.js';
import { relativePath } from '../../src/core/project/paths.js';
import { readBytes } from '../../src/core/project/read-file.js';
import { decode, encode } from '../../src/core/text/encoding.js';
import { TextEditor } from '../../src/core/text/text-editor.js';

import { findingIn } from './findings.js';
import type { FileChange, Finding } from './plan.js';
import type { Reason } from './reasons.js';

type OffsetMap = (offset: number) => number;

/** A project's files as they will be: the disk, seen through all that is planned so far. Paths are absolute. */
export class PlannedFiles {
  readonly root: string;
  /** By the path that the file will have. `origin` is the path that it has on disk, if it is there. */
  #files = new Map<string, { origin: string | undefined; bytes: Buffer }>();
  /** The paths on disk that are given up, each with where its file goes. */
  #moved = new Map<string, string | undefined>();

  /** By the path on disk: the way from an offset before a file's edits to the same place after them. */
  #offsetMaps = new Map<string, OffsetMap[]>();

  /** The disk is read once, so a plan also starts from the very bytes that were analysed. */
  #onDisk = memoize(readBytes);

  constructor(root: string) {
    this.root = root;
  }

  clone(): PlannedFiles {
    const copy = new PlannedFiles(this.root);
    copy.#files = new Map(this.#files);
    copy.#moved = new Map(this.#moved);
    copy.#offsetMaps = new Map(this.#offsetMaps);
    copy.#onDisk = this.#onDisk;
    return copy;
  }

  exists(file: string): boolean {
    if (this.#files.has(file)) return true;
    try {
      return !this.#moved.has(file) && fs.statSync(file, { throwIfNoEntry: false })?.isFile() === true;
    } catch {
      return false;
    }
  }

  bytes(file: string): Buffer | undefined {
    return this.#files.get(file)?.bytes ?? (this.#moved.has(file) ? undefined : this.#onDisk(file));
  }

  text(file: string): string | undefined {
    const bytes = this.bytes(file);
    return bytes && decode(bytes).text;
  }

  finalPathOf(file: string): string {
    return this.#moved.get(file) ?? file;
  }

  #originOf(file: string): string | undefined {
    const entry = this.#files.get(file);
    if (entry) return entry.origin;
    return this.#onDisk(file) || fs.existsSync(file) ? file : undefined;
  }

  writeBytes(file: string, bytes: Buffer): void {
    this.#files.set(file, { origin: this.#originOf(file), bytes });
  }

  /** The file keeps its encoding. With `offsetAfter`, findings follow their places into the new text. */
  write(file: string, text: string, offsetAfter?: OffsetMap): void {
    const origin = this.#originOf(file) ?? file;
    if (offsetAfter) this.#offsetMaps.set(origin, [...(this.#offsetMaps.get(origin) ?? []), offsetAfter]);
    const current = this.bytes(file);
    this.writeBytes(file, encode({ text, encoding: current ? decode(current).encoding : 'utf8' }));
  }

  /** Each edit sees the result of the last. Tells whether it changed anything. */
  edit(file: string, splice: (editor: TextEditor) => void): boolean {
    const editor = new TextEditor(this.text(file) ?? '');
    splice(editor);
    if (editor.changed) this.write(file, editor.toString(), (offset) => editor.offsetAfter(offset));
    return editor.changed;
  }

  #offsetAfter(file: string, offset: number): number {
    return (this.#offsetMaps.get(file) ?? []).reduce((at, offsetAfter) => offsetAfter(at), offset);
  }

  /** The last offset in the file as it was read that does not end up after this one. */
  offsetBefore(file: string, offset: number): number {
    let [low, high] = [0, this.#onDisk(file)?.length ?? 0];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.#offsetAfter(file, middle) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The finding for a reason at an offset in a file as it was read. It has the file's new name and line. */
  findingAt(file: string, reason: Reason): Finding {
    const finalPath = this.finalPathOf(file);
    // Offset 0 stands for the file as a whole.
    const offset = reason.offset && this.#offsetAfter(file, reason.offset);
    return findingIn(relativePath(this.root, finalPath), this.text(finalPath) ?? '', { ...reason, offset });
  }

  /** With no `newPath`, the file is deleted. */
  move(file: string, newPath?: string): void {
    const [origin, bytes] = [this.#originOf(file), this.bytes(file)];
    this.#files.delete(file);
    if (origin !== undefined) this.#moved.set(origin, newPath);
    if (newPath === undefined || !bytes) return;
    this.#files.set(newPath, { origin, bytes });
    if (origin === newPath) this.#moved.delete(origin);
  }

  /** Gives the old path of a moved file a new text. The plan then has an edit there, and a new file at the new path. */
  leaveBehind(origin: string, text: string): void {
    const moved = this.#files.get(this.finalPathOf(origin));
    if (moved) this.#files.set(this.finalPathOf(origin), { ...moved, origin: undefined });
    this.#files.set(origin, { origin, bytes: Buffer.from(text) });
  }

  /** Takes on changes that were planned against this state. */
  apply(changes: FileChange[]): this {
    for (const change of changes) {
      const file = path.join(this.root, change.path);
      if (change.kind === 'delete') this.move(file);
      else this.writeBytes(file, Buffer.from(change.after));
      if (change.kind === 'rename') this.move(file, path.join(this.root, change.newPath));
    }
    return this;
  }

  /** What leads from the disk to this state. */
  changes(): FileChange[] {
    const nameOf = (file: string): string => relativePath(this.root, file);
    const written = [...this.#files].flatMap(([file, { origin, bytes: after }]): FileChange[] => {
      const before = origin === undefined ? undefined : this.#onDisk(origin);
      if (origin === undefined || !before) return [{ kind: 'create', path: nameOf(file), after }];
      if (origin !== file) return [{ kind: 'rename', path: nameOf(origin), newPath: nameOf(file), before, after }];
      return before.equals(after) ? [] : [{ kind: 'edit', path: nameOf(file), before, after }];
    });
    const deleted = [...this.#moved].flatMap(([origin, newPath]): FileChange[] => {
      const before = newPath === undefined ? this.#onDisk(origin) : undefined;
      return before ? [{ kind: 'delete', path: nameOf(origin), before }] : [];
    });
    return [...written, ...deleted].sort(byPath);
  }
}
