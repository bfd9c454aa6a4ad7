// ncc puts out an ES module if its entry lies under "type": "module", and writes a package.json beside it that says so.
// https://github.com/vercel/ncc#usage

import path from 'node:path';

import { ncc } from '../../../src/tools/ncc.js';
import type { ToolRun } from '../../../src/tools/tool.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';

import { type Bundle, entriesNamed, pathIn } from './bundle.js';

const TAKES_VALUE = /^(?:-[oe]|--(?:out|external|license|stats-out|target))$/;

function bundleOf(graph: ProjectGraph, owner: Package, { args, command, valuesOf }: ToolRun): Bundle {
  const [, input = '.'] = args
    .filter(({ value }, index) => !value.startsWith('-') && !TAKES_VALUE.test(args[index - 1]?.value ?? ''))
    .map(({ value }) => value);
  const { main = 'index.js' } = owner.manifest;
  const entries = entriesNamed(graph, owner, [input === '.' && typeof main === 'string' ? main : input]);
  const folder = pathIn(owner, valuesOf('-o', '--out')[0]?.value ?? 'dist');
  const isOld = graph.project.tools.useOf(ncc, owner).isOlderThan('0.34.0');
  const why = 'ncc before 0.34 builds it, and cannot put out an ES module.';
  return {
    tool: ncc,
    owner,
    entries,
    outputs: [{ folder, format: isOld ? 'commonjs' : 'module', commands: [command], writes: () => true }],
    runtime: {
      name: 'the ncc build',
      lacks: [
        'createRequire',
        'importEquals',
        'nodeInterop',
        'moduleExportsAlias',
        'importAttributes',
        'importMetaDirname',
        'importMetaMain',
        'awaitImport',
      ],
      traits: ['bundles', 'outputsModules'],
    },
    hasMetaUrl: true,
    whyKept: isOld ? why : undefined,
    exports: 'unused',
    followType: ({ files, notes }) => {
      // A repository of a GitHub Action holds the last build, which has to run until the next replaces both files.
      const marker = path.join(folder ?? owner.folder, 'package.json');
      if (files.exists(path.join(folder ?? owner.folder, 'index.js')) && !files.exists(marker))
        files.write(marker, '{ "type": "commonjs" }\n');
      const message = 'ncc now puts out an ES module, in which a bundled package has no `__dirname` of its own.';
      notes.push({ ...reasonAt('bundle-format', command, message), file: command.file });
    },
  };
}

export function readNcc(graph: ProjectGraph, owner: Package): Bundle[] {
  const { runs } = graph.project.tools.useOf(ncc, owner);
  return runs.filter(({ args }) => args[0]?.value === 'build').map((run) => bundleOf(graph, owner, run));
}
