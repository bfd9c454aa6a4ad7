// swc and Babel compile TypeScript file by file. Their settings choose the format, so the output stays what it was.
// https://swc.rs/docs/usage/cli
// https://babeljs.io/docs/babel-cli

import path from 'node:path';

import { isWithin } from '../../../src/core/project/paths.js';
import { babel } from '../../../src/tools/babel.js';
import { swc } from '../../../src/tools/swc.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';

import { type Bundle, pathIn } from './bundle.js';
import type { Output } from './outputs.js';
import { commonJsOutput } from './typescript-sources.js';

export function readTypeScriptCopies(graph: ProjectGraph, owner: Package): Bundle[] {
  return [swc, babel].flatMap((tool) =>
    graph.project.tools.useOf(tool, owner).runs.flatMap(({ args, command, valuesOf, hasFlag }): Bundle[] => {
      const [target] = valuesOf('-d', '--out-dir');
      const inputs = args.filter((word) => word !== target && !word.value.startsWith('-'));
      const entries = [...graph.modules.values()].filter(
        ({ emit, path: file }) =>
          emit === 'commonjs' && inputs.some(({ value }) => isWithin(path.resolve(owner.folder, value), file)),
      );
      if (!target || entries.length === 0) return [];
      const output: Output = {
        folder: pathIn(owner, target.value),
        format: 'commonjs',
        commands: [command],
        writes: () => true,
        isCleaned: hasFlag('--delete-dir-on-start'),
      };
      return [{ tool, owner, entries, outputs: [output], runtime: commonJsOutput(tool.name), exports: 'unused' }];
    }),
  );
}
