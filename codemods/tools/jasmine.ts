// Jasmine loads specs with `import` from version 4 on, unless `jsLoader` says otherwise. Version 3 has to be told to.
// https://jasmine.github.io/setup/nodejs.html#using-es-modules

import { exportedValue } from '../../src/core/config/values.js';
import { jasmine } from '../../src/tools/jasmine.js';
import { isTest } from '../read/module.js';
import { editConfig } from '../rewrite/config-edits.js';
import type { RewriteContext } from '../rewrite/context.js';

import type { ToolMigration } from './index.js';

function rewrite({ analysis: { project }, decisions, files }: RewriteContext): void {
  const specs = [...decisions.conversions.keys()].filter((module) => module.language === 'js' && isTest(module));
  for (const owner of new Set(specs.map((module) => module.package))) {
    const use = project.tools.useOf(jasmine, owner);
    if (use.allRuns.length === 0 || use.isOlderThan('3.99.0')) continue;
    for (const { file } of use.configs.filter((config) => !project.isExcluded(config.file))) {
      editConfig(files, file, (editor, config) => {
        const settings = exportedValue(config);
        const loader = settings.get('jsLoader')?.value ?? (use.isOlderThan('4.0.0') ? 'require' : 'import');
        if (loader === 'require' && settings.kind === 'object') editor.merge(settings, { jsLoader: 'import' });
      });
    }
  }
}

export const jasmineMigration: ToolMigration = { rewrite };
