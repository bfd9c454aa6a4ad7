/** Splits `./a.js?v=2#top` into `./a.js` and `?v=2#top`. A leading `#` names a subpath import, not a fragment. */
export function splitSuffix(specifier: string): { path: string; suffix: string } {
  const index = specifier.includes('?') || specifier.includes('#') ? specifier.search(/(?!^)[?#]/) : -1;
  return index === -1
    ? { path: specifier, suffix: '' }
    : { path: specifier.slice(0, index), suffix: specifier.slice(index) };
}
