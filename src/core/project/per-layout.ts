import type { Layout } from './layout.js';
import { remember } from './remember.js';

/** Caches a question about a place for as long as the layout lasts, which is until something on disk moves. */
export function rememberPerLayout<Value>(
  compute: (layout: Layout, place: string) => Value,
): (layout: Layout, place: string) => Value {
  const caches = new WeakMap<Layout, Map<string, Value>>();
  return (layout, place) => {
    let cache = caches.get(layout);
    if (!cache) caches.set(layout, (cache = new Map<string, Value>()));
    return remember(cache, place, () => compute(layout, place));
  };
}
