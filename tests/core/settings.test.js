import path from 'node:path';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { Project } from '../../src/core/project/project.js';
import { readSettings } from '../../src/core/project/settings.js';
import { Resolver } from '../../src/core/resolution/resolver.js';
import { createLinter, createProject, reportedPlaces } from '../support/lint-project.js';

const MAP = { imports: { b: './lib/b.js', 'lib/': '/lib/', cdn: 'https://example.com/cdn.js' } };
const dir = createProject({
  'package.json': { imports: { '#b': { node: './main.js', browser: './lib/b.js' } } },
  'main.js': '',
  'lib/b.js': '',
  'maps/map.json': { imports: { b: '../lib/b.js' } },
  'maps/page.html': '<script type="importmap">{ "imports": { "b": "../lib/b.js" } }</script>',
  'node_modules/kit/index.js': '',
});

test.each([
  [{ aliases: { '@': './lib' } }, '@/b', 'lib/b.js'],
  [{ aliases: { '@': './lib' } }, '@b', undefined],
  [{ aliases: { '@/': path.join(dir, 'lib') } }, '@/b.js', 'lib/b.js'],
  [{ aliases: { '@': '/lib' } }, '@/b', 'lib/b.js'],
  [{ aliases: { b$: './lib/b.js' } }, 'b', 'lib/b.js'],
  [{ aliases: { lib$: './lib' } }, 'lib/b.js', undefined],
  [{ aliases: { '~': ['./gone', './lib'] } }, '~/b?raw', 'lib/b.js'],
  [{ aliases: { tools: 'kit' } }, 'tools', 'node_modules/kit/index.js'],
  [{ aliases: { kit: false } }, 'kit', undefined],
  [{ aliases: [{ find: /^my-(\w+)$/, replacement: './lib/$1.js' }] }, 'my-b', 'lib/b.js'],
  [{}, '#b', 'main.js'],
  [{ conditions: ['browser'] }, '#b', 'lib/b.js'],
  [{ importMap: MAP }, 'b', 'lib/b.js'],
  [{ importMap: MAP }, 'lib/b.js', 'lib/b.js'],
  [{ importMap: MAP }, 'cdn', undefined],
  [{ importMap: { imports: { b: './main.js' }, scopes: { './': MAP.imports } } }, 'b', 'lib/b.js'],
  [{ importMap: { imports: { b: './main.js' }, scopes: { './lib/': MAP.imports } } }, 'b', 'main.js'],
  [{ importMap: 'maps/map.json' }, 'b', 'lib/b.js'],
  [{ importMap: 'maps/page.html' }, 'b', 'lib/b.js'],
])('with %o, %s leads to %s', (settings, specifier, target) => {
  const { layout } = new Project(readSettings(dir, settings));
  expect(layout.resolve(path.join(dir, 'main.js'), specifier)).toBe(target && path.join(dir, target));
});

test('all rules share the settings', async () => {
  const files = { 'src/a.js': "import z from 'z';\n\nimport b from 'app/b';", 'src/b.js': "import './a.js';" };
  const configs = [{ settings: { esmith: { aliases: { app: './src' } } } }];
  const placesOf = async (rule) => [await reportedPlaces(rule, files), await reportedPlaces(rule, files, configs)];
  expect(await placesOf('no-cycles')).toEqual([[], ['src/a.js:3', 'src/b.js:1']]);
  expect(await placesOf('extensions')).toEqual([[], ['src/a.js:3']]);
  expect(await placesOf('import-order')).toEqual([['src/a.js:3'], []]);
});

test.each([
  [[], 'settings.esmith must be an object'],
  [{ alias: {} }, 'settings.esmith.alias is not a setting'],
  [{ aliases: { '@': 1 } }, "settings.esmith.aliases['@'] must lead to"],
  [{ aliases: [{ replacement: 'a' }] }, 'settings.esmith.aliases[0] needs a name'],
  [{ conditions: 'browser' }, 'settings.esmith.conditions must be a list'],
  [{ importMap: 'gone.json' }, 'gone.json, which is missing or holds no import map'],
])('%j is refused by name, with no stack trace', async (esmith, text) => {
  const linter = createLinter(dir, ['extensions'], { configs: [{ settings: { esmith } }] });
  const { stack } = await linter.lintText("import 'a';").catch((error) => error);
  expect(stack).toContain(text);
  expect(stack).not.toContain('\n');
});

test("reading a folder's listing gives the answer that the resolver would", () => {
  const endings = [
    '',
    '.js',
    '.jsx',
    '.mjs',
    '.ts',
    '.tsx',
    '.mts',
    '.d.ts',
    '.json',
    '.js.ts',
    '.js/index.js',
    '.ts/index.ts',
  ];
  const canCoexist = (names) => !names.some((name) => names.some((other) => other.startsWith(`${name}/`)));
  const property = fc.property(fc.subarray([...endings, '/index.js']).filter(canCoexist), (present) => {
    const folder = createProject(Object.fromEntries(present.map((ending) => [`lib/a${ending}`, ''])));
    const [{ layout }, resolver] = [new Project(), new Resolver()];
    for (const importer of ['src/main.js', 'src/main.ts'].map((name) => path.join(folder, name))) {
      for (const specifier of endings.map((ending) => `../lib/a${ending}`))
        expect(layout.resolve(importer, specifier), specifier).toBe(
          resolver.resolve(importer, specifier, 'source').path,
        );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
