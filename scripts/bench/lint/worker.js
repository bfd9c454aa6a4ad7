// node worker.js <task> <setup> <glob>: lints the working folder, and prints what it measured as JSON.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

import { ESLint } from 'eslint';
import { globSync } from 'tinyglobby';

import { peersFolder } from './measure.js';

const [task, setup, files] = process.argv.slice(2);
const errors = (prefix, names) => Object.fromEntries(names.map((name) => [`${prefix}/${name}`, 'error']));
const loadEsmith = async () => (await import('../../../dist/src/index.js')).default;

const SETUPS = {
  five: async () => ({
    plugins: { esmith: await loadEsmith() },
    rules: errors('esmith', ['extensions', 'import-order', 'named-exports', 'no-cycles', 'no-mutable-exports']),
  }),
  strict: async () => (await loadEsmith()).configs.strict,
  'import-x'() {
    const require = createRequire(path.join(peersFolder(), 'package.json'));
    const plugin = require('eslint-plugin-import-x');
    const { createTypeScriptImportResolver } = require('eslint-import-resolver-typescript');
    return {
      plugins: { 'import-x': plugin },
      settings: {
        'import-x/extensions': ['.js', '.ts'],
        'import-x/resolver-next': [createTypeScriptImportResolver()],
      },
      rules: {
        ...errors('import-x', ['no-default-export', 'no-mutable-exports']),
        'import-x/extensions': ['error', 'ignorePackages'],
        'import-x/order': ['error', { alphabetize: { order: 'asc' }, 'newlines-between': 'always' }],
        'import-x/no-cycle': ['error', { ignoreExternal: true }],
      },
    };
  },
};

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function timesByRule(results) {
  const totals = {};
  for (const { filePath, messages, stats } of results) {
    if (messages[0]?.fatal) throw new Error(`${filePath}: ${messages[0].message}`);
    for (const [rule, { total }] of stats.times.passes.flatMap((pass) => Object.entries(pass.rules ?? {})))
      totals[rule] = (totals[rule] ?? 0) + total;
  }
  return totals;
}

const ruleTime = (results) => sum(Object.values(timesByRule(results)));

/** Types a character into one file in twenty, and saves it with a pause, as a person would. */
async function editFiles(eslint, results) {
  const measured = { typed: [], saved: [] };
  for (const { filePath } of results.filter((_, index) => index % 20 === 0)) {
    const text = fs.readFileSync(filePath, 'utf8');
    const lint = async (edited) => {
      await new Promise((resolve) => setTimeout(resolve, 300));
      return ruleTime(await eslint.lintText(edited, { filePath }));
    };
    measured.typed.push(await lint(`${text}\n;`));
    try {
      fs.appendFileSync(filePath, '\n;');
      measured.saved.push(await lint(`${text}\n;`));
    } finally {
      fs.writeFileSync(filePath, text);
    }
  }
  return measured;
}

const typescript = files.includes('ts')
  ? [{ files: ['**/*.ts'], languageOptions: { parser: (await import('@typescript-eslint/parser')).default } }]
  : [];
const eslint = new ESLint({
  stats: true,
  allowInlineConfig: false,
  overrideConfigFile: true,
  overrideConfig: [...typescript, await SETUPS[setup]()],
});
// So that no setup pays for filling the system's file cache.
for (const file of globSync(files)) fs.readFileSync(file);
const results = await eslint.lintFiles(files);

const measured = {
  files: results.length,
  time: ruleTime(results),
  parseTime: sum(results.flatMap(({ stats }) => stats.times.passes.map(({ parse }) => parse.total))),
  byRule: timesByRule(results),
  cycleReports: sum(results.map(({ messages }) => messages.filter(({ ruleId }) => /cycle/.test(ruleId)).length)),
  peakMegabytes: Math.round(process.resourceUsage().maxRSS / 1024),
};
console.log(JSON.stringify(task === 'edit' ? await editFiles(eslint, results) : measured));
