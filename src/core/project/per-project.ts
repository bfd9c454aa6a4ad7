import type { ProjectFiles } from './project-files.js';
import { remember } from './remember.js';

/** Caches a question about a place for as long as the layout lasts, which is until something on disk moves. */
export function rememberPerProject<Value>(
  compute: (layout: ProjectFiles, place: string) => Value,
): (layout: ProjectFiles, place: string) => Value {
  const caches = new WeakMap<ProjectFiles, Map<string, Value>>();
  return (layout, place) => {
    let cache = caches.get(layout);
    if (!cache) caches.set(layout, (cache = new Map<string, Value>()));
    return remember(cache, place, () => compute(layout, place));
  };
}
