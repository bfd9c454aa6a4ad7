// Migrates the TypeScript source of real packages. Each is compiled to CommonJS first, and to ES modules afterwards.

import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

import { expect, onTestFinished, test } from 'vitest';

import { writeFiles } from '../support/lint-project.js';
import { migrate } from '../support/migrate.js';

import { install } from './support/installed.js';

/** `use` is code that is given the entry point as `api`, and whose result must stay the same. */
const PACKAGES = [
  {
    name: 'rxjs',
    version: '7.8.1',
    folder: 'src',
    entries: ['index', 'operators/index', 'testing/index', 'ajax/index', 'fetch/index', 'webSocket/index'],
    use: 'api.lastValueFrom(api.of(1, 2, 3).pipe(api.map((n) => n * 2), api.delay(1), api.toArray()))',
  },
  {
    name: '@ethersproject/abi',
    version: '5.7.0',
    folder: 'src.ts',
    entries: ['index'],
    use: "api.defaultAbiCoder.encode(['uint8', 'string'], [7, 'seven'])",
  },
  {
    name: 'json-schema-to-typescript',
    version: '15.0.3',
    folder: 'src',
    entries: ['index'],
    use: "api.compile({ type: 'object', properties: { a: { enum: [1, 2] } } }, 'Sample')",
  },
  {
    name: 'tsconfig-paths',
    version: '4.2.0',
    folder: 'src',
    entries: ['index'],
    exclude: ['src/__tests__'],
    use: "api.createMatchPath('/app', { '@/*': ['src/*'] })('@/a', undefined, () => true)",
  },
];

const modules = () =>
  install('typescript-packages', {
    typescript: '5.9.3',
    '@types/node': '20.19.43',
    ...Object.fromEntries(PACKAGES.map(({ name, version }) => [name, version])),
  });

/** Compiles, and gives each error by its file and code. */
function compile(cwd) {
  fs.rmSync(path.join(cwd, 'out'), { recursive: true, force: true });
  const { stdout } = spawnSync(process.execPath, [path.join(modules(), 'typescript/bin/tsc')], {
    cwd,
    encoding: 'utf8',
  });
  return [...stdout.matchAll(/^(?:(\S+?)\(\d+,\d+\): )?error (TS\d+)/gm)]
    .map(([, file, code]) => `${file} ${code}`)
    .sort();
}

/** What `require` and `import` find in each entry point, and what the sample gives. */
function probe(cwd, { entries, use }) {
  const files = entries.map((entry) => path.join(cwd, 'out', `${entry}.js`));
  const script = `
    const describe = (api) => Object.keys(api).filter((key) => !['__esModule', 'module.exports'].includes(key)).sort().map((key) => key + ':' + typeof api[key]);
    const required = ${JSON.stringify(files)}.map(require);
    const [api] = required;
    Promise.all([${use}, ...${JSON.stringify(files.map((file) => pathToFileURL(file).href))}.map((url) => import(url))]).then(([result, ...imported]) =>
      console.log(JSON.stringify({ result, required: required.map(describe), imported: imported.map(describe) })));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=commonjs', '-e', script], { encoding: 'utf8' }));
}

test.for(PACKAGES)('$name', async (subject) => {
  const { name, folder, exclude = [] } = subject;
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-typescript-')));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const cwd = path.join(scratch, 'project');
  const installed = path.join(modules(), name);
  const isLeftOut = (file) => /tsconfig.*\.json$/.test(file) || exclude.includes(path.relative(installed, file));
  fs.cpSync(path.join(installed, folder), path.join(cwd, folder), {
    recursive: true,
    filter: (file) => !isLeftOut(file),
  });
  fs.symlinkSync(modules(), path.join(scratch, 'node_modules'), 'junction');
  const compilerOptions = {
    target: 'es2020',
    module: 'commonjs',
    strict: true,
    esModuleInterop: true,
    resolveJsonModule: true,
    declaration: true,
    skipLibCheck: true,
    rootDir: folder,
    outDir: 'out',
  };
  const exports = Object.fromEntries(subject.entries.map((entry) => [`./${entry}`, `./out/${entry}.js`]));
  writeFiles(cwd, {
    'package.json': { name: `${name}-source`, exports },
    'tsconfig.json': { compilerOptions, include: [`${folder}/**/*`] },
    '.gitignore': 'out\n',
  });
  const errorsBefore = compile(cwd);
  const before = probe(cwd, subject);

  const folders = { cwd, stateDir: path.join(scratch, 'state') };
  const { summary, files } = await migrate([], folders);
  console.log(name, summary, `${errorsBefore.length} errors before,`, `${before.required[0].length} exports`);
  expect(files.filter(({ outcome }) => outcome === 'kept').slice(0, 1)).toEqual([]);

  const unexplained = compile(cwd).filter(
    (error) => errorsBefore.splice(errorsBefore.indexOf(error) >>> 0, 1).length === 0,
  );
  expect(unexplained, 'new compiler errors').toEqual([]);
  const after = probe(cwd, subject);
  expect(after.result).toEqual(before.result);
  // A default import goes on giving all the exports, for which `require` too finds a `default`.
  const named = (keys) => keys.filter((key) => !key.startsWith('default:'));
  expect(after.required.map(named)).toEqual(before.required.map(named));
  expect(after.imported).toEqual(before.imported);
  expect((await migrate([], folders)).changes).toEqual([]);
});
