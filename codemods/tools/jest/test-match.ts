// Before version 30, Jest's default patterns miss a test that has become `.cjs`.
// https://jestjs.io/docs/configuration#testmatch-arraystring

import path from 'node:path';

import { exportedValue } from '../../../src/core/config/values.js';
import { jest } from '../../../src/tools/jest.js';
import type { Package, Project } from '../../project/discover.js';
import { localName } from '../../read/module.js';
import { editConfig } from '../../rewrite/config-edits.js';
import type { RewriteContext } from '../../rewrite/context.js';

import { isJestTestName } from './set-up.js';

const testMatch = ['**/__tests__/**/*.?(c)[jt]s?(x)', '**/?(*.)+(spec|test).?(c)[jt]s?(x)'];

/** Whether the package has Jest's default patterns, in settings that can be given others. */
export function canMatchCjs({ tools, isExcluded }: Project, owner: Package): boolean {
  const { configs, settings, runs, allRuns, isOlderThan } = tools.useOf(jest, owner);
  return (
    !isOlderThan('28.0.0') &&
    isOlderThan('30.0.0') &&
    runs.length === allRuns.length &&
    !runs.some(({ hasFlag }) => hasFlag('-c', '--config', '--testMatch', '--testRegex')) &&
    settings('testMatch', 'testRegex', 'moduleFileExtensions', 'preset', 'projects').length === 0 &&
    configs.length <= 1 &&
    configs.every((config) => {
      const { kind, children } = exportedValue(config);
      return kind === 'object' && children.every(({ key }) => key) && !isExcluded(config.file);
    })
  );
}

export function matchCjsTests({ analysis: { project }, decisions, files }: RewriteContext): void {
  const renamed = [...decisions.paths.renames].filter(
    ([module, newPath]) => newPath.endsWith('.cjs') && isJestTestName(localName(module)),
  );
  for (const owner of new Set(renamed.map(([module]) => module.package))) {
    const { configs, runs } = project.tools.useOf(jest, owner);
    if (runs.length === 0 || !canMatchCjs(project, owner)) continue;
    const manifest = path.join(owner.folder, 'package.json');
    const file = files.finalPathOf(configs[0]?.file ?? manifest);
    editConfig(files, file, (editor, config) => {
      if (file === manifest) editor.merge(config, { jest: { testMatch } });
      else editor.merge(exportedValue(config), { testMatch });
    });
  }
}
