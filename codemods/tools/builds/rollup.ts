// Rollup makes a lone default export the value of a CommonJS, UMD or IIFE bundle, as `module.exports` was.
// https://rollupjs.org/configuration-options/#output-exports

import path from 'node:path';

import type { Setting } from '../../../src/core/config/config.js';
import { followed } from '../../../src/core/config/values.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import { rollup } from '../../../src/tools/rollup.js';
import type { ToolRun } from '../../../src/tools/tool.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';

import {
  type Bundle,
  bundlerRuntime,
  chunkNamesOf,
  commandsNaming,
  entriesNamed,
  pathIn,
  pathsOf,
  settingsOf,
} from './bundle.js';
import { mayClean, type Output, outputAt } from './outputs.js';
import { isFullyKnown, objectsIn, optionOf } from './settings.js';

function formatOf(name: unknown): Output['format'] {
  if (/^(?:cjs|commonjs|umd)$/.test(String(name))) return 'commonjs';
  if (/^(?:es|esm|module)$/.test(String(name))) return 'module';
  return /^(?:iife|amd|system|systemjs)$/.test(String(name)) ? 'other' : 'unknown';
}

/** A path may also be taken from package.json, as in `file: pkg.main`. */
function pathOf(owner: Package, setting: Setting | undefined): string | undefined {
  const code = setting?.code?.syntax.text.slice(...setting.range) ?? '';
  const field = owner.manifest[/^\w+\.(main|module|browser|unpkg|jsdelivr)$/.exec(code)?.[1] ?? ''];
  return pathIn(owner, typeof field === 'string' ? field : setting?.path());
}

function outputsIn(owner: Package, config: Setting, commands: Output['commands']): Output[] {
  const names = config.find('input').flatMap((input) =>
    chunkNamesOf(
      input,
      pathsOf(input).map((file) => path.parse(file).name),
    ),
  );
  const listed = config.find('output').flatMap((setting) => {
    const value = followed(setting);
    return value.kind === 'list' ? value.children.map((each) => followed(each)) : [value];
  });
  // The API takes them as an argument of `write`.
  const outputs = listed.length > 0 ? listed : objectsIn(config).filter((object) => object.get('format'));
  return outputs.map((output) => {
    const folder = pathOf(owner, optionOf(output, 'dir'));
    const file = folder === undefined ? pathOf(owner, optionOf(output, 'file')) : path.join(folder, '[name].js');
    const format = optionOf(output, 'format');
    const kind = formatOf(output.kind === 'object' && isFullyKnown(output) && !format ? 'es' : format?.value);
    return { ...outputAt(file, kind, commands, names), isCleaned: mayClean(config) };
  });
}

function outputOfRun(owner: Package, { command, valuesOf }: ToolRun): Output[] {
  const [folder] = valuesOf('-d', '--dir');
  const file = folder ? `${folder.value}/[name].js` : [...valuesOf('-o', '--file'), ...command.outputs][0]?.value;
  return file === undefined
    ? []
    : [outputAt(pathIn(owner, file), formatOf(valuesOf('-f', '--format')[0]?.value), [command])];
}

export function readRollup(graph: ProjectGraph, owner: Package): Bundle[] {
  const { runs, isOlderThan } = graph.project.tools.useOf(rollup, owner);
  const configs = settingsOf(graph, owner, rollup);
  const bundle = (inputs: string[], outputs: Output[], settings: string, isPlain: boolean): Bundle => ({
    tool: rollup,
    owner,
    entries: entriesNamed(graph, owner, inputs),
    outputs: outputs.length > 0 ? outputs : [outputAt(undefined, 'unknown', [])],
    runtime: bundlerRuntime(rollup, { runInNode: false, readAttributes: !isOlderThan('4.0.0') }),
    whyKept:
      /plugin-commonjs|\bcommonjs\(|(?:-p|--plugin) commonjs/.test(settings) ||
      entriesNamed(graph, owner, inputs).every(({ format, language }) => format !== 'commonjs' || language === 'ts')
        ? undefined
        : 'Rollup has no CommonJS plugin here, so it leaves a `require` in the output, and would follow an `import`.',
    exports: isPlain ? 'default' : 'lost',
    // The other plugins need the compiler's `module` to be ES2015 or ESNext, or do not find a.ts as `./a.js`.
    whyNotTypeScript:
      /plugin-typescript\b(?!2)|plugin-esbuild/.test(settings) || inputs.every((name) => name.endsWith('.js'))
        ? undefined
        : 'Rollup builds it with neither @rollup/plugin-typescript nor rollup-plugin-esbuild, and may not find a.ts as `./a.js`.',
  });
  const direct = runs.filter(({ hasFlag }) => !hasFlag('-c', '--config'));
  const hasInputs = configs.some((config) => config.find('input').length > 0);
  const fromConfigs = configs.map((config) => {
    const naming = commandsNaming(graph, owner, config.file);
    const configured = runs.filter((run) => (naming.length > 0 ? naming.includes(run.command) : !direct.includes(run)));
    const inputs = hasInputs ? config.find('input').flatMap(pathsOf) : configured.map(() => UNKNOWN);
    const outputs = outputsIn(owner, config, [...naming, ...configured.map(({ command }) => command)]);
    return bundle(
      inputs,
      [...outputs, ...configured.flatMap((run) => outputOfRun(owner, run))],
      [
        ...configs.map(({ code }) => code?.syntax.text),
        ...configured.flatMap(({ args }) => args.map(({ value }) => value)),
      ].join(' '),
      configs.flatMap((each) => each.find('exports')).every(({ value }) => value === 'auto' || value === 'default'),
    );
  });
  const fromRuns = direct.map((run) => {
    const words = run.args.map(({ value }) => value);
    const inputs = words.filter(
      (word, index) => /^(?:-i|--input|[^-].*|)$/.test(words[index - 1] ?? '') && !word.startsWith('-'),
    );
    return bundle(inputs, outputOfRun(owner, run), words.join(' '), !run.hasFlag('--exports'));
  });
  return [...fromConfigs, ...fromRuns];
}

/** From version 3 on it imports its config, unless it is told to compile that to CommonJS. */
export function rollupImportsConfig({ project }: ProjectGraph, owner: Package): boolean {
  const { runs, isOlderThan } = project.tools.useOf(rollup, owner);
  return runs.length > 0 && !isOlderThan('3.0.0') && !runs.some(({ hasFlag }) => hasFlag('--bundleConfigAsCjs'));
}
