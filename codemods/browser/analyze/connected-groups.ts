import { stronglyConnected } from '../../../src/core/graph/strongly-connected.js';

/** Splits the items into groups that are joined through any chain of links. Each keeps the order of the items. */
export function connectedGroups<Item>(items: Item[], areLinked: (one: Item, other: Item) => boolean): Item[][] {
  const groups = stronglyConnected(items, (item) => items.filter((other) => areLinked(item, other)));
  return groups.map((group) => items.filter((item) => group.includes(item)));
}
