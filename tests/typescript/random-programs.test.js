// To run more, or others: ESMITH_PROGRAMS=1000 ESMITH_SEED=7 npx vitest run random-programs

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

import fc from 'fast-check';
import ts from 'typescript';
import { expect, test } from 'vitest';

import { indexCycles } from '../migrate/random/index-cycles.js';
import { strictModuleGraphs } from '../migrate/random/module-graphs.js';
import { planFor } from '../support/plan.js';
import { checkRandomProjects } from '../support/random-projects.js';

import { importGraphs } from './random-programs.js';

const numRuns = Number(process.env.ESMITH_PROGRAMS ?? 40);
const options = { timeout: numRuns * 5000 };

/** Types are not the point here, and the compiler's libraries are slow to load. */
const COMPILER_OPTIONS = {
  module: 'commonjs',
  target: 'es2022',
  outDir: 'dist',
  noLib: true,
  types: [],
  esModuleInterop: true,
  moduleDetection: 'force',
};

const asProject = (sources) => ({
  'package.json': '{ "private": true, "scripts": { "start": "node dist/m0.js" } }\n',
  'tsconfig.json': JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
  ...Object.fromEntries(
    Object.entries(sources).map(([name, text]) => [name.replace(/js$/, 'ts'), `// @ts-nocheck\n${text}`]),
  ),
});

function compileAndRun(cwd) {
  const read = (name) => fs.readFileSync(path.join(cwd, name), 'utf8');
  const { options: compilerOptions } = ts.convertCompilerOptionsFromJson(
    JSON.parse(read('tsconfig.json')).compilerOptions,
    cwd,
  );
  const sources = fs.readdirSync(cwd, { recursive: true }).filter((name) => /\.[cm]?[jt]s$/.test(name));
  ts.createProgram(
    sources.map((name) => path.join(cwd, name)),
    compilerOptions,
  ).emit();
  const program = JSON.parse(read('package.json')).scripts.start.split(' ').slice(1);
  const { status, stdout, stderr } = spawnSync(process.execPath, program, { cwd, env: {}, encoding: 'utf8' });
  fs.rmSync(path.join(cwd, 'dist'), { recursive: true });
  return { status, stdout, error: /^\w*Error\b.*/m.exec(stderr)?.[0] };
}

const checks = { numRuns, run: compileAndRun, works: ({ status }) => status === 0 };

const outcomesOf = ({ files }) => files.map(({ path: name, outcome }) => `${path.parse(name).name} ${outcome}`);

test(`${numRuns} random programs get the same outcomes as JavaScript and as TypeScript`, options, async () => {
  const onMigrated = async (files, report) => {
    const scripts = Object.entries(files).flatMap(([name, text]) =>
      name.endsWith('.ts') ? [[name.replace(/ts$/, 'js'), text]] : [],
    );
    const manifest = { private: true, scripts: { start: 'node m0.js' } };
    expect(outcomesOf(report)).toEqual(
      outcomesOf(await planFor({ 'package.json': manifest, ...Object.fromEntries(scripts) })),
    );
  };
  const counts = await checkRandomProjects(strictModuleGraphs.map(asProject), { ...checks, onMigrated });

  // Keeping every file would agree too, and so would converting every one.
  expect(counts.native).toBeGreaterThan(counts.kept);
  expect(counts.kept + counts.bridged).toBeGreaterThan(0);
});

test(`${numRuns} random programs in import syntax print the same after migration`, options, async () => {
  const counts = await checkRandomProjects(importGraphs.map(asProject), checks);

  expect(counts.native).toBeGreaterThan(counts.kept);
  expect(counts.kept).toBeGreaterThan(0);
});

const strict = (text) => `'use strict';\n${text.replaceAll('new require', 'require')}`;

/** Each file but the entry is TypeScript or stays JavaScript, and the compiler takes both. */
const mixedPrograms = fc
  .tuple(indexCycles, fc.array(fc.boolean(), { minLength: 10, maxLength: 10 }))
  .map(([files, areTyped]) => ({
    ...Object.fromEntries(
      Object.entries(files).map(([name, text], index) =>
        areTyped[index] || name === 'main.js'
          ? [name.replace(/js$/, 'ts'), `// @ts-nocheck\n${strict(text)}`]
          : [name, strict(text)],
      ),
    ),
    'package.json': '{ "private": true, "scripts": { "build": "tsc", "start": "node dist/main.js" } }\n',
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, allowJs: true } }),
  }));

test(`${numRuns} random programs of JavaScript and TypeScript print the same after migration`, options, async () => {
  const counts = await checkRandomProjects(mixedPrograms, checks);

  expect(counts.native).toBeGreaterThan(0);
});
