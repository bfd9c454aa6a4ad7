import path from 'node:path';

import { expect, test } from 'vitest';

import { noUnresolved } from '../../rules/no-unresolved.js';
import { Disk } from '../../src/core/project/disk.js';
import { ProjectFiles } from '../../src/core/project/project-files.js';
import { findUnresolved } from '../../src/tools/queries/unresolved.js';
import { createProject, reportedPlaces } from '../support/lint-project.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']));

function casesIn(files, importer = 'src/main.js') {
  const filename = path.join(createProject(files), importer);
  const importOf = (specifier) => `import '${specifier}';`;
  return {
    code: (code, more) => ({ filename, code, ...more }),
    accepts: (specifier) => ({ filename, code: importOf(specifier) }),
    reports(specifier, messageId, likely) {
      const code = importOf(specifier);
      const suggestions = likely ? [{ messageId: 'write', output: importOf(likely) }] : [];
      return { filename, code, errors: [{ messageId, suggestions, ...spanOf(code, `'${specifier}'`) }] };
    },
  };
}

const plain = casesIn({
  ...empty('src/Button.js', 'src/widgets/index.js', 'src/a b.js', 'src/style.css', 'src/typed.mjs', 'shared/config.js'),
  ...empty('node_modules/open/index.js', 'node_modules/open/chunk.js', 'node_modules/@types/vscode/index.d.ts'),
  ...empty('node_modules/sealed/main.js', 'node_modules/sealed/utils.js', 'node_modules/sealed/lib/inner.js'),
  'package.json': {
    type: 'module',
    workspaces: ['packages/*'],
    dependencies: { open: '*', sealed: '*', express: '*' },
    optionalDependencies: { fsevents: '*' },
    imports: { '#config': './shared/config.js', '#gone': './shared/gone.js', '#path': 'path' },
  },
  'packages/ui/package.json': { name: 'ui', exports: './dist/index.js' },
  'node_modules/open/package.json': {},
  'node_modules/sealed/package.json': {
    exports: {
      '.': './main.js',
      './utils': './utils.js',
      './edge': { workerd: './main.js' },
      './old': { require: './main.js' },
      './lib/*': null,
    },
  },
  'index.html': '<script type="importmap">{ "imports": { "three": "https://example.com/three.js" } }</script>',
});
const bundled = casesIn({
  ...empty('src/theme.scss', 'src/Nav.ios.js', 'src/components/Card.js', 'src/Only.test.js'),
  'package.json': { devDependencies: { webpack: '*', next: '*' } },
  'webpack.config.js': `
    import plugin from 'absent';
    export default { resolve: { alias: { utils: './lib', '@app': './src' }, modules: ['src'] }, externals: ['host'] };`,
  'src/types/env.d.ts': "declare module 'build-info';\ndeclare module '*.svg';",
});

testWithBothParsers(noUnresolved, {
  valid: [
    ...[
      './Button.js',
      './Button',
      './widgets',
      './style.css?inline',
      './a%20b.js',
      '/assets/app.js',
      'raw-loader!./x',
    ].map(plain.accepts),
    ...['fs', 'node:fs', 'node:sqlite', 'node:brandnew', 'bun:test', 'https://example.com/a.js', 'virtual:icons'].map(
      plain.accepts,
    ),
    ...['open/chunk', 'sealed/utils', 'sealed/edge', '#config', '#path', 'ui', 'vscode', 'fsevents', 'three'].map(
      plain.accepts,
    ),
    ...['@/a', '~icons/home', '$app/stores', '#imports', 'server-only', 'build-info', './$types'].map(bundled.accepts),
    ...['utils/date', '@app/a', 'host', 'components/Card', './theme', './Nav'].map(bundled.accepts),
    plain.code("try { await import('./local.js'); } catch {}\nimport('extra').catch(() => {});\nimport(name);"),
    plain.code("import './generated/client.js';", { options: [{ ignore: ['**/generated/**'] }] }),
    plain.code("import 'cdn/a.js'; import 'empty';", {
      settings: { esmith: { aliases: { empty: false }, importMap: { imports: { 'cdn/': 'https://example.com/' } } } },
    }),
  ],
  invalid: [
    plain.reports('./nothing.js', 'noFile'),
    plain.reports('./Buton.js', 'noFile', './Button.js'),
    plain.reports('./Buttno', 'noFile', './Button'),
    plain.reports('./wigdets/index.js', 'noFile', './widgets/index.js'),
    plain.reports('./typed.js', 'noFile', './typed.mjs'),
    plain.reports('./styles.css?inline', 'noFile', './style.css?inline'),
    plain.reports('./shared/config.js', 'noFile', '../shared/config.js'),
    plain.reports('./button.js', 'wrongCase', './Button.js'),
    plain.reports('./Widgets', 'wrongCase', './widgets'),
    plain.reports('../Shared/Config', 'wrongCase', '../shared/config'),
    plain.reports('open/Chunk.js', 'wrongCase', 'open/chunk.js'),
    plain.reports('open/chunck.js', 'noFile', 'open/chunk.js'),
    plain.reports('sealed/lib/inner.js', 'notExported'),
    plain.reports('sealed/old', 'onlyForRequire'),
    plain.reports('sealed/utils.js', 'notExported', 'sealed/utils'),
    plain.reports('sealed/util', 'notExported', 'sealed/utils'),
    plain.reports('#confg', 'notMapped', '#config'),
    plain.reports('#gone', 'noFile'),
    plain.reports('express', 'notInstalled'),
    plain.reports('saeled/utils', 'noPackage', 'sealed/utils'),
    plain.reports('Button.js', 'noPackage', './Button.js'),
    plain.reports('@/a', 'noPackage'),
    plain.reports('node:fs/promise', 'noBuiltin', 'node:fs/promises'),
    bundled.reports('absent', 'noPackage'),
    bundled.reports('./logo.svg', 'noFile'),
    bundled.reports('./Only', 'noFile'),
    { ...bundled.reports('@/Gone', 'noFile'), settings: { esmith: { aliases: { '@': './src' } } } },
    plain.code("export * from './x.js';\ntry { () => import('./y.js'); } catch {}", {
      errors: [{ messageId: 'noFile' }, { messageId: 'noFile' }],
    }),
  ],
});

const typed = casesIn(
  {
    ...empty('src/util.ts', 'src/env.d.ts', 'node_modules/shapes/index.d.ts', 'node_modules/@types/estree/index.d.ts'),
    'node_modules/shapes/package.json': { types: 'index.d.ts' },
    'tsconfig.json': { compilerOptions: { outDir: 'dist', paths: { '@/*': ['./src/*'], '#app': ['./.nuxt/app'] } } },
  },
  'src/main.ts',
);

testTypeScript(noUnresolved, {
  valid: ['./util.js', './env', '@/util', 'shapes', 'estree', '#app', '../dist/util.js'].map(typed.accepts),
  invalid: [
    typed.reports('./utils.js', 'noFile', './util.js'),
    typed.reports('@/Util', 'wrongCase', '@/util'),
    typed.reports('@/utils', 'noFile', '@/util'),
    typed.reports('../dist/nothing.js', 'noFile'),
    typed.code("type A = import('./nothing.js').A;", { errors: [{ messageId: 'noFile' }] }),
  ],
});

test('letter case is checked where the file system ignores it', () => {
  const dir = createProject(empty('lib/Button.js'));
  class CaseBlindFiles extends ProjectFiles {
    resolve = () => path.join(dir, 'lib/Button.js');
  }
  const check = (specifier) => findUnresolved(new CaseBlindFiles(new Disk()), path.join(dir, 'main.js'), specifier);
  expect(check('./Lib/button')).toEqual({ problem: 'wrongCase', likely: './lib/Button' });
  expect(check('./lib/Button')).toBeUndefined();
});

test('the made-up imports of an example in Markdown are left alone', async () => {
  const processor = { preprocess: (text) => [{ text, filename: '0.js' }], postprocess: (messages) => messages.flat() };
  const files = { 'guide.md': "import './yours.js';", 'page.astro': "import './yours.js';" };
  expect(await reportedPlaces('no-unresolved', files, [{ files: ['*.{md,astro}'], processor }])).toEqual([
    'page.astro:1',
  ]);
});
