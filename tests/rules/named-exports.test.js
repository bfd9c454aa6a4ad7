import path from 'node:path';

import { describe, expect, test } from 'vitest';

import { namedExports } from '../../rules/named-exports.js';
import { createProject, reportedPlaces } from '../support/lint-project.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const filename = path.join(createProject({ 'main.js': "import a from './a.js';", 'a.js': '' }), 'a.js');
const reported = (code, at = 'default') => ({
  filename,
  code,
  errors: [{ messageId: 'defaultExport', ...spanOf(code, at) }],
});
const defaultIn = (filename) => ({ name: filename, filename, code: 'export default {};' });

testWithBothParsers(namedExports, {
  valid: [
    'export const a = 1;',
    "export { default as a } from 'a';",
    "import a from 'a'; export { a };",
    "export * as defaults from 'a';",
    ...['vite.config.js', 'webpack.config.prod.js', '.storybook/preview.js', 'a/B.stories.js', '.prettierrc.mjs'].map(
      defaultIn,
    ),
  ],
  invalid: [
    reported('export default function a() {\n}'),
    reported('const a = 1;\nexport { a as default };'),
    reported("const a = 1;\nexport { a as 'default' };", "'default'"),
    reported("export { default } from 'a';"),
    reported("export * as default from 'a';"),
    ...['config.js', 'a.configure.js', 'storybook/main.js', 'a.config.d/b.js', 'src.js'].map((name) => ({
      ...reported('export default {};'),
      ...defaultIn(name),
    })),
  ],
});

testTypeScript(namedExports, {
  valid: ["declare module 'a' { export default 1; }", 'export = {};', defaultIn('a.d.ts'), defaultIn('a.d.css.ts')],
  invalid: [reported('export default interface A {}'), reported('type A = 1; export type { A as default };')],
});

const project = createProject({
  'package.json': { private: true, main: 'entry.js' },
  ...Object.fromEntries(
    ['unused', 'named', 'starred', 'entry', 'plain', 'spaced', 'renamed', 'typed', 'lazy', 'jsx', 'pages/a'].map(
      (name) => [`${name}.js`, ''],
    ),
  ),
  'far/away/user.ts': `
    import { a } from '../../named.js';
    export * from '../../starred.js';
    import plain from '../../plain.js';
    import * as spaced from '../../spaced.js';
    export { default as renamed } from '../../renamed.js';
    import type Typed from '../../typed.js';
    import('../../lazy.js');
    import(\`../../pages/\${name}.js\`);`,
  'view.jsx': "import { a } from './named.js';\nimport Jsx from './jsx.js';\nexport const p = <Jsx />;",
});
const suggests = (code, output, name = 'unused') => ({
  filename: path.join(project, `${name}.js`),
  code,
  errors: [{ messageId: 'defaultExport', suggestions: output ? [{ messageId: 'exportByName', output }] : [] }],
});

testWithBothParsers(namedExports, {
  valid: [['unused.js'], ['*.js'], [`${project}/**`]].map((allow) => ({
    filename: path.join(project, 'unused.js'),
    code: 'export default 1;',
    options: [{ allow }],
  })),
  invalid: [
    suggests('export default async function a() {}', 'export async function a() {}'),
    suggests('export default class A {}', 'export class A {}', 'named'),
    suggests('const a = 1;\nexport default a;', 'const a = 1;\nexport { a };', 'starred'),
    suggests('const a = 1;\nexport { a as default };', 'const a = 1;\nexport { a };'),
    suggests("export { a as default } from 'a';", "export { a } from 'a';"),
    suggests('export default function () {}'),
    suggests('export default (function a() {});'),
    suggests('export default window;'),
    suggests('export const a = 1;\nexport default a;'),
    ...['entry', 'plain', 'spaced', 'renamed', 'typed', 'lazy', 'jsx', 'pages/a'].map((name) =>
      suggests('export default class A {}', undefined, name),
    ),
    { ...suggests('export default 1;'), options: [{ allow: ['pages/**'], allowEntryPoints: true }] },
  ],
});

test.each([
  [{ main: 'lib/main' }, ['lib/main.js']],
  [
    { exports: { '.': { import: './dist/esm/index.js' }, './plugins/*': './plugins/*.js' } },
    ['src/index.ts', 'plugins/a.js'],
  ],
  [{ bin: { tool: './cli.js' }, browser: { './cli.js': './lib/main.js' }, private: true }, ['cli.js']],
  [{}, ['index.js']],
  [{ main: 'compiled/index.js' }, ['src/index.ts'], { 'tsconfig.json': { compilerOptions: { outDir: 'compiled' } } }],
  [{ main: 'compiled/cli.js' }, ['cli.js'], { 'tsconfig.json': { compilerOptions: { outDir: 'compiled' } } }],
])('allowEntryPoints follows %j', async (manifest, allowed, others = {}) => {
  const names = ['cli.js', 'index.js', 'lib/main.js', 'plugins/a.js', 'src/index.ts', 'src/other.ts'];
  const files = {
    ...Object.fromEntries(names.map((name) => [name, 'export default 1;'])),
    ...others,
    'package.json': manifest,
  };
  const configs = [{ rules: { 'esmith/named-exports': ['error', { allowEntryPoints: true }] } }];
  expect(await reportedPlaces('named-exports', files, configs)).toEqual(
    names.filter((name) => !allowed.includes(name)).map((name) => `${name}:1`),
  );
});

describe.each([
  {
    dependency: 'next',
    allowed: [
      'src/app/(shop)/[id]/page.js',
      'app/@modal/default.js',
      'app/icon1.js',
      'src/pages/_app.js',
      'middleware.js',
    ],
    others: ['app/api/route.js', 'app/Page.js', 'lib/pages/a.js'],
  },
  {
    dependency: '@remix-run/react',
    allowed: ['app/root.js', 'app/entry.server.js', 'app/routes/users.$id.js', 'app/routes/a/route.js'],
    others: ['app/db.js', 'routes/a.js'],
  },
  {
    dependency: '@react-router/dev',
    files: {
      'react-router.config.js': "export default { appDirectory: 'src' };",
      'src/routes.js': "export default [route('a', './shop/cart.js')];",
    },
    allowed: ['src/root.js', 'src/shop/cart.js'],
    others: ['app/root.js', 'src/shop/price.js'],
  },
  {
    dependency: 'nuxt',
    allowed: [
      'server/api/a.get.js',
      'app/middleware/auth.js',
      'plugins/a.js',
      'app/router.options.js',
      'modules/a/index.js',
    ],
    others: ['composables/useA.js', 'server/utils/db.js'],
  },
  { dependency: 'expo-router', allowed: ['app/(tabs)/_layout.js', 'src/app/index.js'], others: ['components/A.js'] },
])('route files of $dependency', ({ dependency, files, allowed, others }) => {
  const sources = Object.fromEntries([...allowed, ...others].map((name) => [name, 'export default 1;']));
  const placesOf = (names) => names.map((name) => `${name}:1`).sort();

  test('may have a default export', async () => {
    const manifest = { devDependencies: { [dependency]: '*' } };
    expect(await reportedPlaces('named-exports', { ...sources, ...files, 'package.json': manifest })).toEqual(
      placesOf(others),
    );
  });

  test('are ordinary files without the dependency', async () => {
    expect(await reportedPlaces('named-exports', sources)).toEqual(placesOf([...allowed, ...others]));
  });
});

test('a config file marks the app in a monorepo that declares its dependencies at the root', async () => {
  const places = await reportedPlaces('named-exports', {
    'package.json': { dependencies: { next: '*' } },
    'apps/web/next.config.js': '',
    'apps/web/pages/a.js': 'export default 1;',
    'libs/ui/pages/a.js': 'export default 1;',
  });
  expect(places).toEqual(['libs/ui/pages/a.js:1']);
});
