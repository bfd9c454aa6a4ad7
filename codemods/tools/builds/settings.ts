// Reads the objects of a build's config or script, wherever in the file they stand.

import type { Setting } from '../../../src/core/config/config.js';
import { followed } from '../../../src/core/config/values.js';

export function objectsIn(config: Setting): Setting[] {
  return config.all().filter(({ kind }) => kind === 'object');
}

function spreadsOf(object: Setting): Setting[] {
  return object.children.filter(({ key }) => !key).map((spread) => followed(spread));
}

/** Options that others spread are no build of their own. */
export function withoutSpread(objects: Setting[]): Setting[] {
  const spread = new Set(objects.flatMap(spreadsOf).map(({ range }) => range[0]));
  return objects.filter(({ range }) => !spread.has(range[0]));
}

/** The value of a key, be it the object's own or that of one that is spread into it. */
export function optionOf(object: Setting | undefined, key: string): Setting | undefined {
  if (object?.kind !== 'object') return undefined;
  const found =
    object.get(key) ??
    spreadsOf(object)
      .findLast((each) => each.get(key))
      ?.get(key);
  return found && followed(found);
}

/** Whether a key that `optionOf` does not find is truly absent. */
export function isFullyKnown(object: Setting): boolean {
  return spreadsOf(object).every(({ kind, children }) => kind === 'object' && children.every(({ key }) => key));
}
