import tsParser from '@typescript-eslint/parser';
import * as svelteParser from 'svelte-eslint-parser';
import { expect, test } from 'vitest';
import vueParser from 'vue-eslint-parser';

import esmith from '../../src/index.js';
import { createLinter, createProject, reportedPlaces, reportsIn } from '../support/lint-project.js';

const configs = [
  { files: ['**/*.vue'], languageOptions: { parser: vueParser, parserOptions: { parser: tsParser } } },
  { files: ['**/*.svelte'], languageOptions: { parser: svelteParser, parserOptions: { parser: tsParser } } },
];

const NEIGHBOURS = Object.fromEntries(
  ['a.js', 'b.js', 'node_modules/y/index.js', 'node_modules/z/index.js'].map((name) => [name, 'export default 1;']),
);

async function fixAll(name, code) {
  const dir = createProject({ [name]: code, ...NEIGHBOURS });
  const results = await createLinter(dir, Object.keys(esmith.rules), { fix: true, configs }).lintFiles(name);
  return {
    output: results[0].output ?? code,
    left: reportsIn(dir, results).map(({ ruleId, line }) => `${ruleId}:${line}`),
  };
}

test('a Vue component keeps its default export, and each script its own imports', async () => {
  const scripts = (setup) =>
    `<script>\nimport z from 'z';\nexport default {};\n</script>\n<script setup>\nimport y from 'y';\n\n${setup}\n</script>`;
  expect(await fixAll('A.vue', scripts("import b from './b';\nimport a from './a';"))).toEqual({
    output: scripts("import a from './a.js';\nimport b from './b.js';"),
    left: [],
  });
});

test('a Svelte prop is left alone, but an export of the module script is reported', async () => {
  const component = (imports) =>
    `<script module>\n  export let count = 0;\n</script>\n<script>\n  ${imports}\n  export let size = 1;\n  let kind = '';\n  export { kind as class };\n</script>`;
  expect(await fixAll('A.svelte', component("import b from './b';\n  import a from './a';"))).toEqual({
    output: component("import a from './a.js';\n  import b from './b.js';"),
    left: ['esmith/no-mutable-exports:2'],
  });
});

test('a cycle runs through components that only the markup uses, but not through types or comments', async () => {
  const files = {
    'A.vue': `<script setup lang="ts" generic="T extends Set<string>">\nimport B from './B.svelte';\nimport { Shape } from './types';\n</script>\n<template><B /></template>`,
    'B.svelte': `<script lang="ts">\nimport A from './A.vue';\n</script>\n<!-- <script>import './types';</script> -->\n<A />`,
    'types.ts': "import './A.vue';\nexport interface Shape {}",
  };
  expect(await reportedPlaces('no-cycles', files, configs)).toEqual(['A.vue:2', 'B.svelte:2']);
});

test('a cycle runs through the front matter of an Astro component', async () => {
  const files = { 'a.js': "import './A.astro';", 'A.astro': "---\nimport './a.js';\n---\n<p></p>" };
  expect(await reportedPlaces('no-cycles', files)).toEqual(['a.js:1']);
});

test("a component's instance script does not run at load, but its module script does", async () => {
  const onlyAtLoad = [...configs, { rules: { 'esmith/no-cycles': ['error', { onlyAtLoad: true }] } }];
  const failing = (name, attributes) =>
    reportedPlaces(
      'no-cycles',
      { [name]: `<script ${attributes}>\nimport { a } from './a.js';\na();\n</script>`, 'a.js': `import './${name}';` },
      onlyAtLoad,
    );
  expect(await failing('A.vue', 'setup')).toEqual([]);
  expect(await failing('A.svelte', '')).toEqual([]);
  expect(await failing('A.vue', '')).toEqual(['A.vue:2', 'a.js:1']);
  expect(await failing('A.svelte', 'module')).toEqual(['A.svelte:2', 'a.js:1']);
});

test.each(['A.vue', 'A.svelte', 'A.astro'])("a processor's block of %s is fixed like any file", async (name) => {
  const processor = {
    preprocess: (text) => [{ text, filename: '0.ts' }],
    postprocess: (messages) => messages.flat(),
    supportsAutofix: true,
  };
  const dir = createProject({ [name]: "import b from './b';\nimport a from './a';", 'a.js': '', 'b.js': '' });
  const linter = createLinter(dir, Object.keys(esmith.rules), { fix: true, configs: [{ files: [name], processor }] });
  const [{ output }] = await linter.lintFiles(name);
  expect(output).toBe("import a from './a.js';\nimport b from './b.js';");
});

test.each([
  ['A.vue', '', ' setup'],
  ['A.svelte', ' module', ''],
])('imports are moved and merged only within their own script of %s', async (name, first, second) => {
  const component = (lines) =>
    `<script${first}>\nimport a from './a.js';\nrun(a);\n</script>\n<script${second}>\n${lines.join('\n')}\n</script>`;
  const before = ["import c from './a.js';", 'run(c);', "import d from './a.js';"];
  expect(await fixAll(name, component(before))).toEqual({
    output: component(["import c, { default as d } from './a.js';", 'run(c);']),
    left: [],
  });
});

test.each([
  [
    'A.svelte',
    `<script lang="ts" generics="T">
      import * as lib from './lib.js';
      import { store } from './lib.js';
      export let items: T[];
      $: doubled = $store * $$props.factor;
      let { a } = $props();
    </script>
    <svelte:window on:click={() => (window.clicked = $store)} />
    {#each items as item}<lib.Row bind:value={store.value} {item} />{/each}
    {#await import(a) then loaded}{loaded}{lib.gone}{/await}`,
    ['no-cycles', 'no-global-assignments', 'no-missing-exports', 'no-unsafe-dynamic-import'],
  ],
  [
    'A.vue',
    `<script setup lang="ts" generic="T">
      import * as lib from './lib.js';
      import { store } from './lib.js';
      const props = defineProps<{ items: T[] }>();
      window.ready = lib.gone;
    </script>
    <template><lib.Row v-for="item in items" v-model="store.value" @click="use(item, $event)" /></template>
    <style>p { color: v-bind('store.color'); }</style>`,
    ['no-cycles', 'no-global-assignments', 'no-missing-exports'],
  ],
])('every rule copes with the references that the parser of %s makes up', async (name, code, expected) => {
  const dir = createProject({ [name]: code, 'lib.js': `import './${name}';\nexport const store = {}, Row = {};` });
  const reports = reportsIn(dir, await createLinter(dir, Object.keys(esmith.rules), { configs }).lintFiles(name));
  expect([...new Set(reports.map(({ ruleId }) => ruleId.replace('esmith/', '')))].sort()).toEqual(expected);
});
