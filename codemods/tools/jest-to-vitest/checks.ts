// Keeps the type check and the linter passing without Jest.

import path from 'node:path';

import { coerce } from 'semver';

import { callIn, exportedValue } from '../../../src/core/config/values.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isTypeScript } from '../../../src/core/project/file-kinds.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import { tsc } from '../../../src/tools/tsc.js';
import { editConfig } from '../../rewrite/config-edits.js';

import { difference } from './obstacle.js';
import { listOf, objectOf } from './read-settings.js';
import type { MoveContext } from './test-editor.js';

const JEST_TYPES = /^(?:@types\/)?jest$/;

export function usesEslint({ move }: MoveContext): boolean {
  return ['eslint', 'standard'].some((name) => dependsOn(move.owner.manifest, name));
}

/** The compiler found @types/jest by itself. It finds Vitest's globals only in a list of `types`, so without one they are imported. */
export function needsImportedGlobals({ analysis: { project } }: MoveContext, file: string): boolean {
  const { settings } = project.tools.useOf(tsc, project.packageOf(file));
  const isChecked = isTypeScript(file) || settings('checkJs').some(({ value }) => value === true);
  return isChecked && !settings('types').some((list) => list.strings().some((name) => JEST_TYPES.test(name)));
}

function filesNamed({ analysis, move }: MoveContext, name: RegExp): string[] {
  return analysis.project.files.filter((file) => isWithin(move.owner.folder, file) && name.test(path.basename(file)));
}

function updateTypes(context: MoveContext): void {
  const { files, notes } = context;
  for (const file of filesNamed(context, /^[jt]sconfig\b.*\.json$/)) {
    editConfig(files, file, (editor, config) => {
      for (const entry of config.find('types').flatMap(({ children }) => children))
        if (JEST_TYPES.test(String(entry.value))) editor.replace(entry, 'vitest/globals');
    });
  }
  for (const file of filesNamed(context, /\.[cm]?tsx?$/)) {
    const offset = readText(file).search(/\bnamespace jest\b/);
    if (offset !== -1)
      notes.push(
        difference(
          file,
          "These types extend Jest’s. Vitest’s matchers are extended by `interface Matchers` in `declare module 'vitest'`.",
          offset,
        ),
      );
  }
}

/** A rule of eslint-plugin-jest throws when it can neither find Jest nor is told its version. */
function tellJestVersion(context: MoveContext): void {
  const { files, move, notes } = context;
  const declared = objectOf(move.owner.manifest.devDependencies);
  if (!('eslint-plugin-jest' in declared)) return;
  const settings = { jest: { version: coerce(listOf(declared.jest)[0])?.major ?? 29 } };
  for (const old of filesNamed(context, /^(?:\.eslintrc.*|eslint\.config\..*|package\.json)$/)) {
    editConfig(files, files.finalPathOf(old), (editor, config) => {
      const root = old.endsWith('package.json') ? config.get('eslintConfig') : exportedValue(config);
      const usesPlugin =
        config.all().some(({ key }) => key?.name.startsWith('jest/')) ||
        /plugin[:-]jest\b/.test(files.text(files.finalPathOf(old)) ?? '');
      if (!root || !usesPlugin || root.find('jest').some((each) => each.get('version'))) return;
      const [only, second] = callIn(root)?.args ?? [];
      if (root.kind === 'object') editor.merge(root, { settings });
      else if (!editor.append(only?.kind === 'list' && !second ? only : root, [{ settings }]))
        notes.push(difference(old, `eslint-plugin-jest now needs this in the config: ${JSON.stringify({ settings })}`));
    });
  }
}

export function updateChecks(context: MoveContext): void {
  updateTypes(context);
  tellJestVersion(context);
}
