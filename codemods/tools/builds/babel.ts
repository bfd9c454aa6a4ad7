// Babel behind a test runner or a bundler.
// https://babeljs.io/docs/config-files

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { babel } from '../../../src/tools/babel.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { reasonAt } from '../../plan/reasons.js';
import { hasVersion } from '../../project/tool-uses.js';
import type { ToolMigration } from '../index.js';
import { jestModeOf } from '../jest/runtime.js';

function constrain({ graph, constraints }: AnalysisContext): void {
  const { project } = graph;
  for (const [owner, scripts] of groupBy(graph.scripts, (module) => module.package)) {
    const isOld = hasVersion(owner, '@babel/core', '<7.26') === true;
    // Unlike `babel.config.*`, these settings do not reach past a nested package.json.
    const isLocal = project.tools
      .useOf(babel, owner)
      .configs.some(({ file }) => !path.basename(file).startsWith('babel.config'));
    for (const module of scripts) {
      const mode = jestModeOf(constraints, module);
      if (!mode && !constraints.has(module, 'bundles')) continue;
      const json = module.requires.find(({ target }) => target.kind === 'json');
      if (json && isOld && (mode === 'native' || constraints.runsInNode(module))) {
        const message = 'Babel before 7.26 does not read the attribute that an import of JSON needs.';
        constraints.keepFormat(module, reasonAt('no-bridge', json.node, message));
      }
      for (const folder of isLocal ? foldersUpFrom(path.dirname(module.path)) : [])
        if (isWithin(owner.folder, folder)) constraints.closedFolders.add(folder);
    }
  }
}

export const babelMigration: ToolMigration = { constrain };
