import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

// Found by name, since the way up to it differs between the sources and dist/.
const require = createRequire(import.meta.url);
const manifestPath = require.resolve('eslint-plugin-esmith/package.json');

export const ownManifest = require(manifestPath) as { name: string; version: string };

/** The rule's page in the installed package, which always matches the installed version. */
export function ruleDocsUrl(name: string): string {
  return new URL(`docs/rules/${name}.md`, pathToFileURL(manifestPath)).href;
}

/** Loads one of the package's built modules on the spot. A rule cannot wait for `import()`. */
export function loadOwnModule(name: string): unknown {
  return require(path.join(manifestPath, '..', 'dist', name));
}
