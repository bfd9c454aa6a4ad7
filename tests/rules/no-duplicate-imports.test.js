import path from 'node:path';

import { noDuplicateImports } from '../../rules/no-duplicate-imports.js';
import { createProject } from '../support/lint-project.js';
import { testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const dir = createProject({ 'lib/index.js': '', 'node_modules/kit/index.js': '', 'node_modules/kit/package.json': {} });
const filename = path.join(dir, 'main.js');
const importsOf = (...clauses) => clauses.map((clause) => `import ${clause} from 'm';\n`).join('');
const merges = (code, output, messageId = 'duplicate', count = 1) => ({
  filename,
  code,
  output,
  errors: Array.from({ length: count }, () => ({ messageId })),
});

testWithBothParsers(noDuplicateImports, {
  valid: [
    importsOf('* as all', '{ a }'),
    `import 'm';\nimport 'other';\n${importsOf('{ a }')}`,
    "import a from './lib/index.js';\nimport text from './lib/index.js?raw';",
    "import a from './a.json' with { type: 'json' };\nimport b from './a.json' with { type: 'text' };",
    "import a from 'kit';\nimport b from 'kit/index.js';",
    "import a from 'test';\nimport b from 'node:test';",
    "import { a } from 'm';\nexport { b } from 'm';",
  ].map((code) => ({ filename, code })),
  invalid: [
    merges(importsOf('{ a }', '{ b as c }', '{ d }'), importsOf('{ a, b as c, d }'), 'duplicate', 2),
    merges(importsOf('a', '{ b }'), importsOf('a, { b }')),
    merges(importsOf('{ a }', 'b, { c }'), importsOf('b, { a, c }')),
    merges(importsOf('a', 'b'), importsOf('a, { default as b }')),
    merges(importsOf('a, {}', '{ b }'), importsOf('a, { b }')),
    merges(importsOf('{\n  a, // Why.\n}', '{ b, c }'), importsOf('{\n  a, // Why.\n  b,\n  c,\n}')),
    merges(importsOf('{\n  a // Why.\n}', '{ b }'), importsOf('{\n  a, // Why.\n  b\n}')),
    merges("import 'm';\nimport 'other';\nimport 'm';\n", "import 'm';\nimport 'other';\n"),
    merges(
      "import { a } from './lib/index.js';\nimport { b } from './lib';\n",
      "import { a, b } from './lib/index.js';\n",
      'otherSpelling',
    ),
    merges(
      "import fs from 'node:fs';\nimport { b } from 'fs';\n",
      "import fs, { b } from 'node:fs';\n",
      'otherSpelling',
    ),
    merges(
      `import a from 'm' with { type: 'json' };\nimport { b } from 'm' with { 'type': "json" };\n`,
      "import a, { b } from 'm' with { type: 'json' };\n",
    ),
    merges(importsOf('* as a', '* as b'), null),
    merges(`${importsOf('a')}// Why.\n${importsOf('{ b }')}`, null),
    merges(importsOf('a', '{ /* Why. */ b }'), null),
    merges(`// @ts-expect-error\n${importsOf('{ a }', '{ b }')}`, null),
  ],
});

const inTypeScript = (testCase, options = []) => ({ ...testCase, filename: path.join(dir, 'main.ts'), options });

testTypeScript(noDuplicateImports, {
  valid: [
    importsOf('type { A }', '{ b }'),
    importsOf('type A', 'type { B }'),
    `declare module 'x' { ${importsOf('{ a }')} }\n${importsOf('{ b }')}`,
  ],
  invalid: [
    inTypeScript(merges(importsOf('type { A }', 'type { B }'), importsOf('type { A, B }'))),
    inTypeScript(merges(importsOf('{ type A }', '{ b }'), importsOf('{ type A, b }'))),
    inTypeScript(merges(importsOf('type { A }', '{ b }'), importsOf('{ b, type A }')), [{ inlineTypes: true }]),
    inTypeScript(merges(`${importsOf('{ type A }')}import 'polyfill';\n${importsOf('{ b }')}b();`, null)),
  ],
});
