import globals from 'globals';

/** Part of the language, and so the same whenever it is read. */
export function isBuiltin(name: string): boolean {
  return Object.hasOwn(globals.builtin, name);
}

/** On `window` before any script has run. */
export function isPlatform(name: string): boolean {
  return isBuiltin(name) || Object.hasOwn(globals.browser, name) || /^(?:webkit|moz)[A-Z]/.test(name);
}

/** A `var` of this name is no new variable: assigning to it acts on the browser. */
export function actsWhenSet(name: string): boolean {
  return name === 'location' || (/^on[a-z]+$/.test(name) && Object.hasOwn(globals.browser, name));
}
