import type { PropertyPath } from '../../src/core/syntax/property-writes.js';

/** Whether one of `patterns`, such as `axios.defaults` or `*.value`, is the path or leads into it. */
export function isAllowedPath(patterns: readonly string[], path: PropertyPath): boolean {
  return patterns.some((pattern) =>
    pattern.split('.').every((step, index) => {
      const name = path[index];
      if (step === '*') return index < path.length;
      return step.endsWith('*') ? name?.startsWith(step.slice(0, -1)) : name === step;
    }),
  );
}

export function describePath(path: PropertyPath): string {
  return path.map((name, index) => (name === undefined ? '[…]' : (index > 0 ? '.' : '') + name)).join('');
}
