import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';

/** Ends the move of a package, which then stays on Jest. The offset is one into the file as it lies on disk. */
export class Obstacle extends Error {
  readonly file: string;
  readonly offset: number;
  /** Set by the step that knows which move it was making. */
  owner: Package | undefined;

  constructor(file: string, message: string, offset = 0) {
    super(message);
    this.file = file;
    this.offset = offset;
  }

  get note(): Reason & { file: string } {
    const reason = reasonAt('stays-on-jest', undefined, `The tests stay on Jest. ${this.message}`);
    return { ...reason, file: this.file, offset: this.offset };
  }
}

/** Runs a step of a package's move, so that an obstacle tells whose it is. */
export function inPackage<Result>(owner: Package, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (error instanceof Obstacle) error.owner = owner;
    throw error;
  }
}

/** A note on something that Vitest does differently, or not at all. */
export function difference(file: string, message: string, offset = 0): Reason & { file: string } {
  return { code: 'vitest-difference', file, message, offset };
}
