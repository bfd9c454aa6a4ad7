// browserify parses CommonJS only. A transform or a plugin can hand it ES modules as that.
// https://github.com/browserify/browserify#usage

import { babel, babelEmitsCommonJs } from '../../../src/tools/babel.js';
import { browserify } from '../../../src/tools/browserify.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';

import { type Bundle, bundlerRuntime, entriesNamed, pathIn } from './bundle.js';
import { outputAt } from './outputs.js';

/** The flags whose values are not bundled. */
const TAKES_VALUE =
  /^(?:-[ostpxiu]|-g|--(?:outfile|standalone|transform|plugin|external|ignore|exclude|global-transform))$/;

export function readBrowserify(graph: ProjectGraph, owner: Package): Bundle[] {
  const { tools } = graph.project;
  const runtime = bundlerRuntime(browserify, { runInNode: false, readAttributes: false });
  return tools.useOf(browserify, owner).runs.map(({ command, args, hasFlag, valuesOf }) => {
    const words = args.map(({ value }) => value);
    const inputs = words.filter((word, index) => !/^[-[\]]/.test(word) && !TAKES_VALUE.test(words[index - 1] ?? ''));
    const hasBabel = `${words.join()} ${JSON.stringify(owner.manifest.browserify)}`.includes('babelify');
    const readsModules = words.includes('esmify') || (hasBabel && babelEmitsCommonJs(tools.useOf(babel, owner)));
    const file = [...valuesOf('-o', '--outfile'), ...command.outputs][0]?.value;
    const isStandalone = hasFlag('-s', '--standalone');
    return {
      tool: browserify,
      owner,
      // `-r ./a.js:name` gives the file a name in the bundle.
      entries: entriesNamed(
        graph,
        owner,
        inputs.map((input) => input.replace(/:.*/, '')),
      ),
      outputs: [outputAt(pathIn(owner, file), isStandalone ? 'commonjs' : 'other', [command])],
      runtime: { ...runtime, lacks: [...runtime.lacks, 'mjsFiles'], traits: [] },
      whyKept: readsModules ? undefined : 'browserify bundles it, and reads no ES modules without babelify or esmify.',
      exports: isStandalone || hasFlag('-r', '--require') ? 'lost' : 'unused',
    };
  });
}
