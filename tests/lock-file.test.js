import fs from 'node:fs';

import { expect, test } from 'vitest';

const { packages } = JSON.parse(fs.readFileSync(new URL('../package-lock.json', import.meta.url), 'utf8'));

test('the lock file names no registry, so it installs from any', () => {
  expect(Object.keys(packages).filter((name) => 'resolved' in packages[name])).toEqual([]);
});

// npm drops the native bindings of other platforms when it rebuilds a lock file from node_modules.
test('the lock file holds every optional dependency', () => {
  const locked = new Set(Object.keys(packages).map((place) => place.split('node_modules/').at(-1)));
  const optional = Object.values(packages).flatMap((entry) => Object.keys(entry.optionalDependencies ?? {}));
  expect(optional).toContain('@oxc-parser/binding-darwin-arm64');
  expect(optional.filter((name) => !locked.has(name))).toEqual([]);
});
