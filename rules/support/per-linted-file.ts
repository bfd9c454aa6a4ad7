const caches: { key?: object; value?: unknown }[] = [];
let isClearingDue = false;

function clear(): void {
  for (const cache of caches) cache.key = cache.value = undefined;
  isClearingDue = false;
}

/**
 * Shares something between the rules for as long as one file is being linted, which ESLint does without a pause. A WeakMap
 * would do the same, but young keys make it slow, and it keeps their syntax trees until a full collection.
 */
export function perLintedFile<Key extends object, Value, Extra = void>(
  compute: (key: Key, extra: Extra) => Value,
): (key: Key, extra: Extra) => Value {
  const cache: (typeof caches)[number] = {};
  caches.push(cache);
  return (key, extra) => {
    if (cache.key !== key) {
      cache.value = compute(key, extra);
      cache.key = key;
      if (!isClearingDue) void Promise.resolve().then(clear);
      isClearingDue = true;
    }
    return cache.value as Value;
  };
}
