import { noImportMutation } from '../../rules/no-import-mutation.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const importing = (code) => `import config, * as all from './config.js';\n${code}`;
const reported = (code, at, path, options = []) => ({
  code: importing(code),
  options,
  errors: [{ messageId: 'mutation', data: { path, specifier: './config.js' }, ...spanOf(importing(code), at) }],
});

testWithBothParsers(noImportMutation, {
  valid: [
    ...[
      'const copy = { ...config }; copy.a = 1;',
      'Object.assign({}, config);',
      'cache[config.key] = 1; other.a = config.a;',
      'config.create().a = 1; new config.Thing().a = 1;',
      'function f(config) { config.a = 1; }',
      'let current = config; current = {}; current.a = 1;',
      'let { retries } = config; retries++;',
      'const Object = {}; Object.assign(config, {});',
      'config.routes.push(1);',
    ].map(importing),
    "import process from 'node:process'; process.exitCode = 1;",
    { code: importing('config.defaults.a = 1; all.value = 1;'), options: [{ allow: ['config.defaults', '*.value'] }] },
  ],
  invalid: [
    reported('config.a = 1;', 'config.a', 'config.a'),
    reported('all.list[0].n++;', 'all.list[0].n', 'all.list.0.n'),
    reported('delete config?.[key];', 'config?.[key]', 'config[…]'),
    reported('({ a: config.a } = other);', 'config.a', 'config.a'),
    reported('for (config.a of list);', 'config.a', 'config.a'),
    reported('Object.assign(config, { a, b });', 'Object.assign(config, { a, b })', 'config.a'),
    reported("Reflect.set(config.db, 'a', 1);", "Reflect.set(config.db, 'a', 1)", 'config.db.a'),
    reported('const { db } = config; db.port = 1;', 'db.port', 'config.db.port'),
    reported('const settings = given ?? config; settings.a = 1;', 'settings.a', 'config.a'),
    reported('config.other = 1;', 'config.other', 'config.other', [{ allow: ['config.defaults'] }]),
  ],
});

testTypeScript(noImportMutation, {
  valid: [importing('let a: typeof config.a = 1;')],
  invalid: [reported('(config as any).db!.a = 1;', '(config as any).db!.a', 'config.db.a')],
});
