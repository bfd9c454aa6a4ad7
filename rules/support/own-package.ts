import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

// Found by name, since the way up to it differs between the sources and dist/.
const require = createRequire(import.meta.url);
const manifestPath = require.resolve('eslint-plugin-esmith/package.json');

export const ownManifest = require(manifestPath) as { name: string; version: string };

/** The rule's page in the installed package, which always matches the installed version. */
export function ruleDocsUrl(name: string): string {
  return new URL(`docs/rules/${name}.md`, pathToFileURL(manifestPath)).href;
}
