export interface Collation {
  order?: 'alphabetical' | 'natural' | 'none';
  caseSensitive?: boolean;
}

/** Keys are compared by code unit, so that no locale has a say. */
export function compareKeys(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function nameKey(name: string, { order, caseSensitive }: Collation): string {
  const cased = caseSensitive ? name : name.toLowerCase();
  return order === 'natural' ? cased.replaceAll(/\d+/g, (digits) => digits.padStart(20, '0')) : cased;
}

/**
 * `../../a` < `../a.js` < `../a/b.js` < `../a-b.js`. The extension is left out, so that adding one does not move the
 * import.
 */
export function specifierKey(specifier: string, collation: Collation): string {
  if (collation.order === 'none') return '';
  const name = nameKey(specifier.replaceAll(/^node:|\.[cm]?[jt]sx?$/g, ''), collation);
  return name.replaceAll('../', '\0').replaceAll('/', '\u0001');
}
