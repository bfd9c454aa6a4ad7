import { reachable } from '../../src/core/collections.js';

/** Splits the items into groups that are joined through any chain of links. Each keeps the order of the items. */
export function connectedGroups<Item>(items: Item[], areLinked: (one: Item, other: Item) => boolean): Item[][] {
  const waiting = new Set(items);
  const groups: Item[][] = [];
  for (const start of waiting) {
    const group = reachable([start], (item) => items.filter((other) => areLinked(item, other)));
    for (const item of group) waiting.delete(item);
    groups.push(items.filter((item) => group.has(item)));
  }
  return groups;
}
