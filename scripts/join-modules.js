// Node takes longer to open hundreds of small modules than to run them, so they are joined into a few large ones.
// What is imported on demand stays apart, and no dependency is copied in.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { rolldown } from 'rolldown';

const require = createRequire(import.meta.url);

/** What is loaded by its path: by users, by a rule or a thread at run time, or by our scripts and tests. */
const ENTRIES = [
  'src/index',
  'src/codemods',
  'src/cli/bin',
  'src/cli/run-in-process',
  'src/tools/index',
  'codemods/index',
  'codemods/single-file/index',
  'codemods/jscodeshift/worker',
];

/** jscodeshift compiles these itself. */
const TRANSFORM = /jscodeshift[\\/](?:amd|commonjs|iife|umd)\.js$/;

/** Only enums of names are imported from these, and the second takes a tenth of a second to load. */
const ENUMS = {
  '@typescript-eslint/types': ['AST_NODE_TYPES', 'AST_TOKEN_TYPES'],
  '@typescript-eslint/scope-manager': ['DefinitionType', 'ScopeType'],
};

const inlineEnums = {
  name: 'inline-enums',
  resolveId: (id) => (Object.hasOwn(ENUMS, id) ? `\0${id}` : null),
  load(id) {
    if (!id.startsWith('\0@')) return null;
    const library = require(id.slice(1));
    const members = (name) => Object.entries(library[name]).map(([key, value]) => `${key} = '${value}'`);
    const enums = ENUMS[id.slice(1)].map((name) => `export const enum ${name} { ${members(name).join()} }`);
    return { code: enums.join('\n'), moduleType: 'ts' };
  },
};

export async function joinModules(url) {
  const dist = fileURLToPath(url);
  const bundle = await rolldown({
    input: Object.fromEntries(ENTRIES.map((name) => [name, path.join(dist, `${name}.js`)])),
    platform: 'node',
    tsconfig: false,
    external: (id) => !id.startsWith('.') && !id.startsWith('\0') && !path.isAbsolute(id) && !Object.hasOwn(ENUMS, id),
    plugins: [inlineEnums],
  });
  const { output } = await bundle.generate({ chunkFileNames: 'chunks/[name]-[hash].js', minifyInternalExports: false });
  for (const name of fs.readdirSync(dist, { recursive: true }))
    if (name.endsWith('.js') && !TRANSFORM.test(name)) fs.rmSync(path.join(dist, name));
  fs.mkdirSync(path.join(dist, 'chunks'));
  for (const { fileName, code } of output) fs.writeFileSync(path.join(dist, fileName), code);
}
