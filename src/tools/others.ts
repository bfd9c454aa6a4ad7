// Tools of which a single fact is known. One that gains a second gets a file of its own.

import type { Tool } from './tool.js';

const each = (names: string, facts: Omit<Tool, 'name'>): Tool[] =>
  names.split(/\s+/).map((name) => ({ name, ...facts }));

const configs = (names: string, loading: 'import' | 'commonjs' | 'fixed-name', files: string): Tool[] =>
  names.split(' ').map((name) => ({
    name,
    scriptConfig: { name: new RegExp(`^(?:${files.replaceAll('*', name)})$`, 'i'), loading },
    typeScriptConfig: /^(?:tailwind|commitlint)$/.test(name) ? name : undefined,
  }));

export const others: Tool[] = [
  ...each('npx pnpm yarn env cross-env cross-env-shell concurrently sh bash c8 time', {
    launchesCommands: true,
  }),
  ...each('node-dev forever', { runsPrograms: true }),

  ...each(
    `@remix-run/dev @rsbuild/core @sveltejs/kit electron-vite gatsby laravel-mix nitropack rolldown
    vite-node ember-cli`,
    { linksModules: true },
  ),
  ...each('microbundle unbuild', { linksModules: true, builds: true }),
  ...each('tsdx pkg bunchee tshy', { builds: true }),
  ...each('@microsoft/api-extractor rollup-plugin-dts dts-bundle-generator', { joinsDeclarations: true }),
  { name: 'Parcel', linksModules: true, builds: true, bundles: 'loose' },
  { name: 'Deno', packages: [], markerFiles: ['deno.json', 'deno.jsonc'], linksModules: true },

  ...each('electron hardhat @strapi/strapi @adonisjs/core', { loadsOutput: true }),
  { name: '@angular/core', linksModules: true, loadsOutput: true },
  { name: 'VS Code', packages: [], engine: 'vscode', loadsOutput: true },

  {
    name: '@docusaurus/core',
    linksModules: true,
    virtualModules: ['@{docusaurus,generated,site,theme,theme-init,theme-original}/**'],
  },
  { name: 'vitepress', linksModules: true, virtualModules: ['@{theme,siteData}/**', 'vue'] },
  { name: 'meteor-node-stubs', markerFiles: ['.meteor'], linksModules: true, virtualModules: ['meteor/**'] },
  { name: 'wrangler', linksModules: true, virtualModules: ['__STATIC_CONTENT_MANIFEST'] },
  { name: 'ember-source', virtualModules: ['@{ember,glimmer}/**', 'ember', 'rsvp'] },
  ...each('unocss vite-plugin-windicss', { virtualModules: ['uno.css', 'windi.css'] }),
  ...each('unplugin-vue-router vue-router', { virtualModules: ['vue-router/auto*'] }),

  ...configs('svelte', 'import', String.raw`*\.config\.js`),
  ...configs('stylelint commitlint postcss release', 'commonjs', String.raw`\.*rc\.js|*\.config\.js`),
  ...configs('lintstaged remark', 'commonjs', String.raw`\.*rc\.js`),
  ...configs('lint-staged tailwind', 'commonjs', String.raw`*\.config\.js`),
  ...configs('jake plop danger', 'fixed-name', String.raw`*file\.[cm]?js`),
  ...['drizzle', 'prisma'].map((name) => ({ name, typeScriptConfig: name })),

  { name: 'tape', runsPrograms: true, tests: { module: 'tape' }, testCount: /# pass {2}(?<tests>\d+)$/ },
  ...each('jasmine-node nodeunit vows lab expresso tad', { tests: { anyExtensionSince: 'never' } }),
  { name: 'Cucumber', commands: ['cucumber-js'], settings: { files: /^cucumber\./ } },
  { name: 'istanbul', launchesCommands: true, note: 'istanbul does not measure the coverage of ES modules. c8 does.' },
  { name: 'JSHint', note: 'JSHint needs "esversion": 11 and "module": true to read ES modules.' },

  ...each('sandboxed-module import-fresh require-uncached require-inject really-need rewiremock ts-mock-imports', {
    loaderHook: { reaches: 'target' },
  }),
  ...each('mock-require mockery testdouble quibble decache clear-module clear-require stealthy-require', {
    loaderHook: { reaches: 'all' },
  }),
  ...each('caller caller-path caller-callsite callsite callsites get-caller-file parent-module stack-trace', {
    loaderHook: { reaches: 'caller' },
  }),
  ...each('require-all require-dir require-directory', { requiresFolders: true }),
  ...each('tsconfig-paths app-module-path', { hooksAliases: true }),
  ...each('nock msw mitm global-agent', { patchesBuiltins: ['http', 'https'] }),
  { name: 'mock-fs', patchesBuiltins: ['fs'] },
  { name: 'esm', requireHooks: { javaScript: ['esm'] } },
  { name: 'sucrase', requireHooks: { javaScript: ['sucrase/register'], typeScript: ['sucrase/register'] } },
];
