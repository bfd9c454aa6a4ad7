import fs from 'node:fs';

const ABSENT = '';

function stampOf(place: string): string {
  try {
    const stats = fs.statSync(place, { throwIfNoEntry: false });
    return stats ? `${stats.mtimeMs}:${stats.ctimeMs}:${stats.size}` : ABSENT;
  } catch {
    return ABSENT;
  }
}

/** Reads files, and can tell later which of them have changed. It never throws. */
export class Disk {
  readonly #stamps = new Map<string, string>();

  /** Notes the state of a file or folder, and tells whether it exists. A folder changes when its list of names does. */
  watch(place: string): boolean {
    let stamp = this.#stamps.get(place);
    if (stamp === undefined) this.#stamps.set(place, (stamp = stampOf(place)));
    return stamp !== ABSENT;
  }

  read(file: string): string | undefined {
    if (!this.watch(file)) return undefined;
    try {
      return fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
    } catch {
      return undefined;
    }
  }

  /** What was changed, added or deleted since it was noted. These are no longer watched. */
  takeChanges(): string[] {
    const changed: string[] = [];
    for (const [place, stamp] of this.#stamps) {
      if (stampOf(place) === stamp) continue;
      changed.push(place);
      this.#stamps.delete(place);
    }
    return changed;
  }
}
