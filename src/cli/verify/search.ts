// Finds the fewest files to keep for verification to pass. It knows nothing of plans or of the disk.

import type { Suspect } from './suspects.js';
import type { Failure } from './verification.js';

/** Each costs about a dozen runs, and so many point at one cause that they share. */
export const MOST_CULPRITS = 10;

export interface Experiment {
  /** Verifies with these files kept. An earlier result may be given again, unless `isRepeat` is set. */
  tryKeeping: (files: string[], isRepeat?: boolean) => Promise<Failure | undefined>;
  rank: (files: string[], failure: Failure) => Suspect[];
  /** The other files that stay as they are only because `files` are kept besides `others`. */
  keptAlongWith: (files: string[], others: string[]) => Promise<string[]>;
}

/** Each file, with the failure that keeping it cured. */
export type Culprits = Map<string, Failure>;

export type SearchResult =
  | { kind: 'found'; culprits: Culprits }
  | { kind: 'flaky' | 'no-cure'; failure: Failure }
  | { kind: 'too-many'; failure: Failure; files: string[] };

/** The length, between `low` and `high`, of the prefix that takes half of the weight that lies between them. */
function middleOf(suspects: Suspect[], low: number, high: number): number {
  const open = suspects.slice(low, high);
  let left = open.reduce((sum, { weight }) => sum + weight, 0) / 2;
  const taken = open.findIndex(({ weight }) => {
    left -= weight;
    return left + weight / 2 < 0;
  });
  return Math.min(Math.max(low + taken, low + 1), high - 1);
}

/** Adds culprits to `kept`, which fails with `first`, until it passes. */
async function addCulprits(lab: Experiment, kept: Culprits, files: string[], first: Failure): Promise<SearchResult> {
  const culprits = new Map(kept);
  let candidates = files;
  for (let failure: Failure | undefined = first; failure; failure = await lab.tryKeeping([...culprits.keys()])) {
    const known = [...culprits.keys()];
    if (!(await lab.tryKeeping(known, true))) return { kind: 'flaky', failure };
    if (culprits.size >= MOST_CULPRITS) return { kind: 'too-many', failure, files: known };

    // The shortest prefix that passes ends in a culprit, and holds all the others.
    const suspects = lab.rank(candidates, failure);
    const order = suspects.map(({ path }) => path);
    const tryPrefix = (length: number): Promise<Failure | undefined> =>
      lab.tryKeeping([...known, ...order.slice(0, length)]);
    let [low, high, cured] = [0, order.length, failure];
    while (high - low > 1) {
      const middle = middleOf(suspects, low, high);
      const result = await tryPrefix(middle);
      if (result) [low, cured] = [middle, result];
      else high = middle;
    }
    const culprit = order[high - 1];
    const uncured = await tryPrefix(high);
    if (uncured || culprit === undefined) return { kind: 'no-cure', failure: uncured ?? failure };
    culprits.set(culprit, cured);
    candidates = order.slice(0, high - 1);
  }
  return { kind: 'found', culprits };
}

function without(culprits: Culprits, file: string): Culprits {
  return new Map([...culprits].filter(([each]) => each !== file));
}

/** Keeping a test under Jest keeps all that it requires, so the cause may be one of those. */
async function narrow(lab: Experiment, found: Culprits): Promise<Culprits> {
  let culprits = found;
  const seen = new Set(found.keys());
  // The loop also visits what is added to the set.
  for (const file of seen) {
    const others = without(culprits, file);
    const known = [...others.keys()];
    const failure = await lab.tryKeeping(known);
    if (!failure) {
      // A later culprit has made it needless, or a test failed by chance.
      culprits = others;
      continue;
    }
    // This failure is the file's own, whereas those on the way may be of other culprits.
    culprits.set(file, failure);
    const along = (await lab.keptAlongWith([file], known)).filter((each) => !seen.has(each));
    // Files that keep each other, as those of a TypeScript package do, cannot be told apart.
    if (along.length === 0 || (await lab.keptAlongWith(along, known)).includes(file)) continue;
    if (await lab.tryKeeping([...known, ...along])) continue;
    const result = await addCulprits(lab, others, along, failure);
    if (result.kind !== 'found') continue;
    culprits = result.culprits;
    for (const each of culprits.keys()) seen.add(each);
  }
  return culprits;
}

/** `failure` is that of the whole plan. */
export async function findCulprits(lab: Experiment, files: string[], failure: Failure): Promise<SearchResult> {
  const result = await addCulprits(lab, new Map(), files, failure);
  return result.kind === 'found' ? { kind: 'found', culprits: await narrow(lab, result.culprits) } : result;
}
