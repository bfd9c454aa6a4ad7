import fs from 'node:fs';
import path from 'node:path';

/** A folder's entries by name. */
export type Listing = ReadonlyMap<string, fs.Dirent>;

interface Stamp {
  modified: number;
  changed: number;
  size: number;
}

/** File times move in steps, so a second write this soon after the first may leave them as they were. */
const CLOCK_STEP_MS = 12;
const NO_THROW = { throwIfNoEntry: false };

function statsOf(place: string): fs.Stats | undefined {
  try {
    return fs.statSync(place, NO_THROW);
  } catch {
    return undefined;
  }
}

function stampOf(place: string): Stamp | undefined {
  const stats = statsOf(place);
  if (!stats) return undefined;
  const isTooFresh = Math.abs(Date.now() - stats.ctimeMs) < CLOCK_STEP_MS;
  return { modified: stats.mtimeMs, changed: isTooFresh ? NaN : stats.ctimeMs, size: stats.size };
}

function isAsStamped(place: string, stamp: Stamp | undefined): boolean {
  const stats = statsOf(place);
  if (!stats || !stamp) return !stats && !stamp;
  return stats.ctimeMs === stamp.changed && stats.mtimeMs === stamp.modified && stats.size === stamp.size;
}

const scratch = Buffer.allocUnsafeSlow(1 << 20);

/** One read into a buffer that is used again. `readFileSync` makes a system call for every few kilobytes of text. */
function readText(file: string, expectedSize: number): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, fs.constants.O_RDONLY);
    const buffer = expectedSize < scratch.length ? scratch : Buffer.allocUnsafe(expectedSize + 1);
    const length = fs.readSync(descriptor, buffer, 0, buffer.length, 0);
    const text = length === expectedSize ? buffer.toString('utf8', 0, length) : fs.readFileSync(descriptor, 'utf8');
    return text.startsWith('\uFEFF') ? text.slice(1) : text;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

function readListing(folder: string): Listing | undefined {
  try {
    const listing = new Map<string, fs.Dirent>();
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) listing.set(entry.name, entry);
    return listing;
  } catch {
    return undefined;
  }
}

/** A link may have been pointed elsewhere, which a listing does not show. */
function isSameListing(before: Listing | undefined, after: Listing | undefined): boolean {
  if (!before || before.size !== after?.size) return false;
  return [...before].every(([name, entry]) => !entry.isSymbolicLink() && after.get(name)?.isFile() === entry.isFile());
}

/** Reads files and folders, and can tell later which of them have changed. It never throws. */
export class Disk {
  readonly #stamps = new Map<string, Stamp | undefined>();
  readonly #listings = new Map<string, Listing | undefined>();

  /** How many places `takeChanges` has to look at. */
  get watched(): number {
    return this.#stamps.size;
  }

  /** Notes the state of a file or folder, and tells whether it exists. A folder changes when its list of names does. */
  watch(place: string): boolean {
    if (!this.#stamps.has(place)) {
      // The folder will change when the name appears in it.
      const cut = place.lastIndexOf(path.sep);
      if (this.#listings.get(place.slice(0, cut))?.has(place.slice(cut + 1)) === false) return false;
      this.#stamps.set(place, stampOf(place));
    }
    return this.#stamps.get(place) !== undefined;
  }

  list(folder: string): Listing | undefined {
    let listing = this.#listings.get(folder);
    if (!listing && !this.#listings.has(folder)) {
      if (!this.#stamps.has(folder)) this.#stamps.set(folder, stampOf(folder));
      this.#listings.set(folder, (listing = this.#stamps.get(folder) && readListing(folder)));
    }
    return listing;
  }

  read(file: string): string | undefined {
    if (!this.#stamps.has(file)) this.#stamps.set(file, stampOf(file));
    const stamp = this.#stamps.get(file);
    return stamp && readText(file, stamp.size);
  }

  sizeOf(file: string): number {
    return this.watch(file) ? (this.#stamps.get(file)?.size ?? 0) : 0;
  }

  /** What was changed, added or deleted since it was noted. These are no longer watched. */
  takeChanges(): string[] {
    const touched: string[] = [];
    this.#stamps.forEach((stamp, place) => {
      if (!isAsStamped(place, stamp)) touched.push(place);
    });
    return touched.filter((place) => {
      const before = this.#listings.get(place);
      this.#stamps.delete(place);
      this.#listings.delete(place);
      // Many editors save by renaming a new file over the old one, which touches the folder but moves nothing.
      return !before || !isSameListing(before, this.list(place));
    });
  }
}
