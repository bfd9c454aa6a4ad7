import { noUnsafeDynamicImport } from '../../rules/no-unsafe-dynamic-import.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

function reported(source, messageId = 'anyModule', before = '') {
  const code = `${before}\nimport(${source});`;
  const { column, endColumn } = spanOf(`import(${source});`, source);
  return { code, errors: [{ messageId, line: 2, column, endColumn }] };
}

testWithBothParsers(noUnsafeDynamicImport, {
  valid: [
    "import('./a.js'); import(`./a.js`); import('./' + 'a.js');",
    "import(isDark ? './dark.js' : './light.js');",
    "const BASE = './themes'; const file = `${BASE}/dark.js`; import(file);",
    "let file; if (a) file = './a.js'; else file = './b.js'; import(file);",
    "const PAGES = Object.freeze({ a: './a.js', b: './b.js' }); import(PAGES[name] ?? PAGES.a);",
    "for (const name of ['a', 'b']) import(name);",
    "const ALL = ['a', 'b']; ALL.map((name) => import(name));",
    "import(`./locales/${name}.json`); import('./locales/' + name + '.js'); import(`../${a}/${b}.js`);",
    'import(`dayjs/locale/${name}.js`); import(`@/pages/${name}.vue`); import(`https://example.com/${name}.js`);',
    'import(`./config.js?t=${Date.now()}`);',
    "import(new URL('./a.js', import.meta.url).href); import(import.meta.resolve('a'));",
  ],
  invalid: [
    reported('name'),
    reported('`${name}`'),
    reported('find(name)'),
    reported("a ? './a.js' : name"),
    reported('file', 'anyModule', "let file = './a.js'; file = input;"),
    reported('file', 'anyModule', 'const { file } = options;'),
    reported('PAGES[name]', 'anyModule', "const PAGES = { a: './a.js', ...more };"),
    reported('PAGES[name]', 'anyModule', "const PAGES = { a: './a.js' }; PAGES[other] = input;"),
    reported('ALL[0]', 'anyModule', "const ALL = ['a']; ALL.unshift(input);"),
    reported('a', 'anyModule', 'const a = b + b, b = a + a;'),
    reported('`${folder}/a.js`', 'anyFolder'),
    reported('`/${name}.js`', 'anyFolder'),
    reported('`https://${host}/a.js`', 'anyFolder'),
    reported('`@scope/${name}/index.js`', 'anyFolder'),
    reported('`plugin-${name}`', 'anyFolder'),
    reported('`./locales/${name}`', 'anyEnding'),
    reported('`./a.${kind}`', 'anyEnding'),
  ],
});

testTypeScript(noUnsafeDynamicImport, {
  valid: [
    "const PAGES = { a: './a.js' } as const; import(PAGES[name]!);",
    "enum Page { A = './a.js' } import(Page.A);",
  ],
  invalid: [reported('name as string')],
});
