// What a page's own Content-Security-Policy lets its scripts do. Every policy in the page has to allow it.

import type { Tag } from './model.js';

/** Undefined if the policy does not restrict scripts. */
export function scriptSources(policy: string): string[] | undefined {
  const directives = policy.split(';').map((directive) => directive.trim().split(/\s+/));
  return ['script-src-elem', 'script-src', 'default-src']
    .map((wanted) => directives.find(([name]) => name?.toLowerCase() === wanted))
    .find(Boolean)
    ?.slice(1);
}

/** Browsers ignore the `broad` sources in a policy that also has an `overriding` one. */
function allows({ page, attributes }: Tag, broad: RegExp, overriding: RegExp): boolean {
  return page.policies.every((sources) => {
    const has = (pattern: RegExp): boolean => sources.some((source) => pattern.test(source));
    return (attributes.has('nonce') && has(/^'nonce-/)) || (has(broad) && !has(overriding));
  });
}

/** Whether a module or a new tag in this tag's place may load the site's files. */
export function allowsImports(tag: Tag): boolean {
  return allows(tag, /^(?:'self'|\*|https?:)$/, /^'strict-dynamic'$/);
}

/** Whether an inline script in this tag's place still runs once its text has changed. */
export function allowsInline(tag: Tag): boolean {
  return allows(tag, /^'unsafe-inline'$/, /^'(?:nonce-|sha\d+-|strict-dynamic)/);
}
