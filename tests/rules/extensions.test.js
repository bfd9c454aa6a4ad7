import path from 'node:path';

import { extensions } from '../../rules/extensions.js';
import { createProject } from '../support/lint-project.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']));

/** Makes cases for a file called `importer` in a project with these files. */
function casesIn(files, importer = 'main.js') {
  const filename = path.join(createProject(files), importer);
  const fix = (code, written, complete, messageId = 'extension') => ({
    filename,
    code,
    output: code.replace(written, complete),
    errors: [{ messageId, ...spanOf(code, written) }],
  });
  const importOf = (written, complete, messageId) =>
    fix(`import '${written}';`, `'${written}'`, `'${complete}'`, messageId);
  return {
    fix,
    fixes: importOf,
    accepts: (specifier) => ({ filename, code: `import '${specifier}';` }),
    acceptsCode: (code) => ({ filename, code }),
    suggests(written, complete, messageId) {
      const { output, errors, ...rest } = importOf(written, complete, messageId);
      return { ...rest, output: null, errors: [{ ...errors[0], suggestions: [{ messageId: 'write', output }] }] };
    },
  };
}

const plain = casesIn({
  ...empty(
    'a.js',
    "it's.js",
    'bin',
    'typed.ts',
    'Card.vue',
    'chart.js/index.js',
    'lib/main.js',
    'packages/ui/button.js',
  ),
  ...empty(
    'node_modules/old/index.js',
    'node_modules/old/a.js',
    'node_modules/old/dual/cjs.js',
    'node_modules/open/a.js',
  ),
  'package.json': { workspaces: ['packages/*'], imports: { '#*.js': './*.js', '#*': './*.js' } },
  'lib/package.json': { main: 'main.js' },
  'packages/ui/package.json': { name: 'ui' },
  'node_modules/old/package.json': {},
  'node_modules/old/dual/package.json': { main: 'cjs.js', module: 'esm.js' },
  'node_modules/open/package.json': { exports: { './a': './a.js', './a.js': './a.js' } },
});
const aliased = casesIn({
  ...empty('src/a.js', 'src/lib/index.js'),
  'jsconfig.json': { compilerOptions: { baseUrl: 'src', paths: { '@lib': ['lib'], '@lib/*': ['lib/*'] } } },
});
const native = casesIn({
  ...empty('A.js', 'A.ios.js', 'B.js'),
  'package.json': { dependencies: { 'react-native': '*' } },
});

testWithBothParsers(extensions, {
  valid: [
    ...['./a.js', './a.js?raw', './bin', './gone', 'old', 'open/a', '#a', 'fs', '', 'data:text/javascript,'].map(
      plain.accepts,
    ),
    ...["require('./a');", "import('./' + 'a');", 'import(a);', 'import(1);', 'export {};'].map(plain.acceptsCode),
    aliased.accepts('@lib'),
    native.accepts('./A'),
  ],
  invalid: [
    plain.fixes('./a', './a.js'),
    plain.fixes('./Card', './Card.vue'),
    plain.fixes('./typed', './typed.ts'),
    plain.fixes('./chart.js', './chart.js/index.js', 'file'),
    plain.fixes('./lib', './lib/main.js', 'file'),
    plain.fixes('old/a', 'old/a.js'),
    plain.fixes('ui/button', 'ui/button.js'),
    plain.fix('import(`./a`);', '`./a`', '`./a.js`'),
    plain.fix(String.raw`import './it\'s';`, String.raw`'./it\'s'`, String.raw`'./it\'s.js'`),
    plain.suggests('old/dual', 'old/dual/cjs.js', 'severalBuilds'),
    aliased.fixes('a', 'a.js'),
    aliased.fixes('@lib/index', '@lib/index.js'),
    native.fixes('./B', './B.js'),
  ],
});

const SOURCES = empty('a.ts', 'View.tsx', 'env.d.ts', 'node_modules/both/a.ts', 'node_modules/both/a.js');
const compiledWith = (compilerOptions, files = {}) =>
  casesIn(
    { ...SOURCES, 'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] }, ...compilerOptions } }, ...files },
    'main.ts',
  );

const emitted = compiledWith({ module: 'nodenext', jsx: 'preserve' });
const rewritten = compiledWith({ rewriteRelativeImportExtensions: true, allowImportingTsExtensions: true });
const commonjs = compiledWith({ module: 'nodenext' }, { 'package.json': {} });
const bundled = (compilerOptions) =>
  compiledWith({ noEmit: true, ...compilerOptions }, { 'package.json': { dependencies: { next: '*' } } });
const inherited = casesIn(
  {
    ...SOURCES,
    'tsconfig.json': { extends: ['./first.json', './second.json'] },
    'first.json': { compilerOptions: { allowImportingTsExtensions: false } },
    'second.json': { extends: './base.json' },
    'base.json': { compilerOptions: { allowImportingTsExtensions: true } },
  },
  'main.ts',
);

testTypeScript(extensions, {
  valid: [
    ...['./a.js', './a.ts', './View.js', './env.js'].map(emitted.accepts),
    emitted.acceptsCode("import a = require('./a');"),
    commonjs.accepts('./a'),
  ],
  invalid: [
    emitted.fixes('./View', './View.jsx'),
    emitted.fix("type A = typeof import('./a');", "'./a'", "'./a.js'"),
    rewritten.fixes('./a', './a.ts'),
    rewritten.fixes('@/a', '@/a.js'),
    rewritten.fixes('./env', './env.js'),
    inherited.fixes('./a', './a.ts'),
    inherited.fixes('both/a', 'both/a.js'),
    commonjs.fix("void import('./a');", "'./a'", "'./a.js'"),
    bundled({}).suggests('./a', './a.js', 'bundlerNeedsSource'),
    bundled({ allowImportingTsExtensions: true }).fixes('@/a', '@/a.ts'),
    casesIn({ ...SOURCES, 'tsconfig.json': '{ "compilerOptions": [' }, 'main.ts').fixes('./a', './a.js'),
  ],
});

const withOptions = (options) => (testCase) => ({ ...testCase, options: [options] });
const never = withOptions({ mode: 'never' });
const sideBySide = casesIn(empty('a.js', 'a.jsx', 'data.json', 'm.mjs', 'Card.vue'));

testWithBothParsers(extensions, {
  valid: [
    ...['./a', './lib', './chart.js', './Card', './Card.vue', './a.js?raw', './gone.js', 'open/a.js', '#a.js']
      .map(plain.accepts)
      .map(never),
    ...['./a.jsx', './data.json', './m.mjs'].map(sideBySide.accepts).map(never),
    never(native.accepts('./A.js')),
    withOptions({ mode: 'ignore' })(plain.accepts('./a')),
    withOptions({ byExtension: { vue: 'ignore' } })(plain.accepts('./Card')),
  ],
  invalid: [
    never(plain.fixes('./a.js', './a', 'unwanted')),
    never(plain.fixes('./typed.js', './typed', 'unwanted')),
    never(plain.fixes('old/a.js', 'old/a', 'unwanted')),
    never(aliased.fixes('@lib/index.js', '@lib/index', 'unwanted')),
    withOptions({ mode: 'never', byExtension: { vue: 'always' } })(plain.fixes('./Card', './Card.vue')),
    withOptions({ byExtension: { json: 'never' } })(sideBySide.fixes('./data.json', './data', 'unwanted')),
    withOptions({ byExtension: { js: 'always', ts: 'never' } })(plain.fixes('./typed.js', './typed', 'unwanted')),
  ],
});
