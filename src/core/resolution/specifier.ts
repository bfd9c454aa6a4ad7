export function isRelative(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier);
}

/** Splits `@scope/name/a/b` into `@scope/name` and `a/b`. Undefined for paths, URLs and `#imports`. */
export function splitPackageSpecifier(specifier: string): { name: string; subpath: string } | undefined {
  const [, name, subpath = ''] = /^(@[^/]+\/[^/]+|[^@./#][^/:]*)(?:\/(.*))?$/s.exec(specifier) ?? [];
  return name === undefined ? undefined : { name, subpath };
}
