import { dottedName, type Node } from '../../src/core/syntax/nodes.js';

/** The text as a regular expression that matches only itself. */
export function literalPattern(text: string): string {
  return text.replaceAll(/\W/g, '\\$&');
}

/** `App.util` for both `App.util` and `window.App.util`. */
export function globalPathOf(node: Node): string | undefined {
  return dottedName(node)?.replace(/^window\./, '');
}
