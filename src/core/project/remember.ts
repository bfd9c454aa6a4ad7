interface Cache<Key, Value> {
  get: (key: Key) => Value | undefined;
  has: (key: Key) => boolean;
  set: (key: Key, value: Value) => unknown;
}

/** The cached value for `key`, computed on first use. `undefined` is a value like any other. */
export function remember<Key, Value>(cache: Cache<Key, Value>, key: Key, compute: () => Value): Value {
  const cached = cache.get(key);
  if (cached !== undefined || cache.has(key)) return cached as Value;
  const value = compute();
  cache.set(key, value);
  return value;
}
