/** What the page's own Content-Security-Policy lets scripts do. */
export interface Policy {
  /** A module or a new tag may load the site’s files, given that its tag has a nonce or not. */
  allowsImports: (hasNonce: boolean) => boolean;
  /** An inline script still runs once its text has changed. */
  allowsInline: (hasNonce: boolean) => boolean;
}

function scriptSources(policy: string): string[] | undefined {
  const directives = policy.split(';').map((directive) => directive.trim().split(/\s+/));
  return ['script-src-elem', 'script-src', 'default-src']
    .map((wanted) => directives.find(([name]) => name?.toLowerCase() === wanted))
    .find(Boolean)
    ?.slice(1);
}

/** Every policy has to allow it. */
export function readPolicy(policies: string[]): Policy {
  const lists = policies.map(scriptSources).filter((sources) => sources !== undefined);
  const has = (sources: string[], pattern: RegExp): boolean => sources.some((source) => pattern.test(source));
  const byNonceOr =
    (allows: (sources: string[]) => boolean) =>
    (hasNonce: boolean): boolean =>
      lists.every((sources) => (hasNonce && has(sources, /^'nonce-/)) || allows(sources));
  // Under 'strict-dynamic', and beside a hash or a nonce, browsers ignore the broader sources.
  const byOrigin = byNonceOr(
    (sources) => has(sources, /^(?:'self'|\*|https?:)$/) && !has(sources, /^'strict-dynamic'$/),
  );
  return {
    allowsImports: byOrigin,
    allowsInline: byNonceOr(
      (sources) => has(sources, /^'unsafe-inline'$/) && !has(sources, /^'(?:nonce-|sha\d+-|strict-dynamic)/),
    ),
  };
}
