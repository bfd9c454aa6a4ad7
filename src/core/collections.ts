import { remember } from './project/remember.js';

export function appendTo<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

export function groupBy<Key, Value>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) appendTo(groups, keyOf(value), value);
  return groups;
}

/** Remembers the result for each key. */
export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new Map<Key, Value>();
  return (key) => results.get(key) ?? remember(results, key, () => compute(key));
}

/** The roots and all that they lead to. */
export function reachable<Item>(roots: Iterable<Item>, successorsOf: (item: Item) => Iterable<Item>): Set<Item> {
  const found = new Set(roots);
  // A set's iterator also visits what is added while it runs.
  for (const item of found) for (const successor of successorsOf(item)) found.add(successor);
  return found;
}

/** Orders by code unit, so that the order is the same in every locale. */
export function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : Number(a.path > b.path);
}
