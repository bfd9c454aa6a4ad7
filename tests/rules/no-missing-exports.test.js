import path from 'node:path';

import { noMissingExports } from '../../rules/no-missing-exports.js';
import { createProject } from '../support/lint-project.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const FILES = {
  'money.js': "export const total = 1, { tax, rates: [vat] } = {};\nconst a = 1;\nexport { a as 'a b' };",
  'clock.js': 'export default class Clock {}',
  'all.js':
    "export * from './money.js';\nexport * from './clock.js';\nexport * from './all.js';\nexport * as clock from './clock.js';",
  'open.js': "export * from 'hidden';",
  'builtin.js': "export * from 'node:fs';",
  'view.jsx': "export const quote = <p>It's</p>;\nexport const View = 1;",
  'half.js': 'export const a = (',
  'empty.js': '',
  'old.cjs': 'exports.seen = 1;\nObject.assign(exports, { unseen: 1 });',
  'data.json': '{ "a": 1 }',
  'Card.vue': '<script>export const size = 1;</script>',
  'shapes.ts':
    "export interface Shape {}\nexport enum Kind {}\nexport declare namespace Space {}\nexport type * from './more.js';",
  'more.ts': 'export type More = 1;',
  'barrel.ts': "export * from 'modern';",
  'assigned.ts': 'export = {};',
  'ambient.d.ts': 'export const a: 1;\ninterface Implied {}',
  'node_modules/hidden/package.json': {},
  'node_modules/hidden/index.js': "module.exports = require('./inner');",
  'node_modules/hidden/inner.js': "exports.seen = 1;\nexports['un' + 'seen'] = 1;",
  'node_modules/modern/package.json': {
    type: 'module',
    exports: { types: './index.d.ts', require: './index.cjs', browser: './web.js', import: './index.js' },
  },
  'node_modules/modern/index.cjs': '',
  'node_modules/modern/index.js': 'export const run = 1;',
  'node_modules/modern/web.js': 'export const run = 1, mount = 1;',
  'node_modules/modern/index.d.ts': 'export const run: 1;\nexport const enum Level { Low }',
};

function casesIn(manifest, importer, others) {
  const filename = path.join(
    createProject({ ...FILES, ...others, 'package.json': { type: 'module', ...manifest } }),
    importer,
  );
  return {
    accepts: (code) => ({ filename, code }),
    reports: (code, at, expected = 'noName') => ({
      filename,
      code,
      errors: [
        { ...(typeof expected === 'string' ? { messageId: expected } : { message: expected }), ...spanOf(code, at) },
      ],
    }),
  };
}

const node = casesIn({}, 'main.js');
const vite = casesIn({ devDependencies: { vite: '*' } }, 'main.js');
const tested = casesIn({ devDependencies: { vitest: '*' } }, 'main.test.js');

testWithBothParsers(noMissingExports, {
  valid: [
    ...[
      "import { total, tax, vat, 'a b' as ab, clock } from './all.js';",
      "import Clock, { default as Again } from './clock.js';",
      "import { View } from './view.jsx';",
      "import { a } from './open.js'; import { b } from './builtin.js'; import { c } from './half.js';",
      "import { a } from './gone.js'; import text from './money.js?raw'; import { b } from 'node:fs';",
      "import Card, { size } from './Card.vue';",
      "import whole, { seen } from 'hidden'; import old from './old.cjs';",
      "import data from './data.json' with { type: 'json' };",
      "import * as money from './money.js'; money.total; money['other']; money[name]; (function (money) { money.x; });",
      "import * as money from './money.js'; if (money.next) money.next(); money.a ?? 1; money.b?.(); const { c = 1 } = money;",
    ].map(node.accepts),
    vite.accepts("import { unseen } from 'hidden'; import { a } from './data.json'; import { mount } from 'modern';"),
    tested.accepts("import { unseen } from 'hidden';"),
  ],
  invalid: [
    node.reports("import { totl } from './money.js';", 'totl', /does not export `totl`\. Did you mean `total`\?/),
    node.reports("import { Clock } from './clock.js';", 'Clock', /It has a default export/),
    node.reports("import total from './money.js';", 'total', /no default export\. Did you mean `\{ total \}`\?/),
    node.reports("import Clock from './all.js';", 'Clock', 'noDefault'),
    node.reports("export { gone as a } from './all.js';", 'gone'),
    node.reports("import { gone } from './view.jsx';", 'gone'),
    node.reports("import { gone } from './empty.js';", 'gone'),
    node.reports("import { gone } from './Card.vue';", 'gone'),
    node.reports("import * as money from './all.js'; money.gone();", 'gone'),
    node.reports("import * as money from './all.js'; const { total, gone } = money;", 'gone'),
    node.reports("const { gone } = await import('./money.js');", 'gone'),
    node.reports("import { mount } from 'modern';", 'mount'),
    node.reports("import { unseen } from 'hidden';", 'unseen', 'hiddenInCommonJs'),
    node.reports("import * as old from './old.cjs'; old.unseen();", 'unseen', 'hiddenInCommonJs'),
    node.reports("import { first } from './data.json' with { type: 'json' };", 'first', 'namedJson'),
    vite.reports("import { gone } from 'modern';", 'gone'),
    vite.reports("#!/usr/bin/env node\nimport { unseen } from 'hidden';", 'unseen', 'hiddenInCommonJs'),
  ],
});

const compiledFor = (module) => casesIn({}, 'main.ts', { 'tsconfig.json': { compilerOptions: { module } } });
const typed = compiledFor('nodenext');

testTypeScript(noMissingExports, {
  valid: [
    ...[
      "import { type Shape, Kind, Space, More } from './shapes.js';",
      "import { Options } from 'hidden'; import type { Other } from 'modern'; let a: Options;",
      "import * as modern from './barrel.js'; let a: modern.Options;",
      "import { Level } from 'modern'; Level.Low;",
      "import a, { b } from './assigned.js'; a(b);",
      "import { Implied } from './ambient.js'; Implied;",
    ].map(typed.accepts),
    compiledFor('preserve').accepts("import { unseen } from 'hidden'; unseen();"),
  ],
  invalid: [
    typed.reports("import type { Shap } from './shapes.js';", 'Shap'),
    typed.reports("import * as shapes from './shapes.js'; let a: shapes.Gone;", 'Gone'),
    typed.reports("import { gone } from './barrel.js'; gone();", 'gone'),
    typed.reports("import { unseen } from 'hidden'; unseen();", 'unseen', 'hiddenInCommonJs'),
    casesIn({}, 'main.tsx').reports("import * as views from './view.jsx'; <views.Gone></views.Gone>;", 'Gone'),
  ],
});
