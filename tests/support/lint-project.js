import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import tsParser from '@typescript-eslint/parser';
import { ESLint } from 'eslint';
import { afterAll } from 'vitest';

import esmith from '../../src/index.js';

import { writeCase } from './txtar.js';

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-lint-')));
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

/** Writes files under `dir`. A value that is not text is written as JSON. */
export function writeFiles(dir, files) {
  const texts = Object.entries(files).map(([name, text]) => [
    name,
    typeof text === 'string' ? text : JSON.stringify(text),
  ]);
  writeCase({ name: dir, files: new Map(texts) }, dir);
}

/** A folder with these files, and a package.json unless they bring one. It is deleted after the test file has run. */
export function createProject(files) {
  const dir = fs.mkdtempSync(path.join(scratch, 'project-'));
  writeFiles(dir, { 'package.json': { name: 'app', type: 'module' }, ...files });
  return dir;
}

/** An ESLint with the given rules of ours switched on. */
export function createLinter(dir, rules, { fix = false, configs = [] } = {}) {
  return new ESLint({
    cwd: dir,
    fix,
    overrideConfigFile: true,
    overrideConfig: [
      { files: ['**/*.{js,jsx,mjs,cjs}'], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
      { files: ['**/*.{ts,tsx,mts,cts}'], languageOptions: { parser: tsParser } },
      {
        plugins: { esmith },
        rules: Object.fromEntries(rules.map((rule) => [`esmith/${rule}`, 'error'])),
        linterOptions: { reportUnusedDisableDirectives: 'off' },
      },
      ...configs,
    ],
  });
}

/** Each message with its `file`, and its `place` as file:line. Throws if a file did not parse. */
export function reportsIn(dir, results) {
  return results.flatMap(({ filePath, messages }) => {
    const file = path.relative(dir, filePath).replaceAll(path.sep, '/');
    return messages.map((message) => {
      if (message.fatal) throw new Error(`${file}: ${message.message}`);
      return { ...message, file, place: `${file}:${message.line}` };
    });
  });
}

/** Lints a new project with one rule, and gives the reported places in order. */
export async function reportedPlaces(rule, files, configs = []) {
  const dir = createProject(files);
  const results = await createLinter(dir, [rule], { configs }).lintFiles('.');
  return reportsIn(dir, results)
    .map(({ place }) => place)
    .sort();
}
