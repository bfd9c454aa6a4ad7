// tsup and tsdown choose the extensions of their output by the package's "type". Each format keeps being built, and
// what names its files follows.
// https://tsup.egoist.dev/#bundle-formats
// https://tsdown.dev/options/output-format

import path from 'node:path';

import type { Setting } from '../../../src/core/config/config.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import type { Tool, ToolRun } from '../../../src/tools/tool.js';
import { tsdown } from '../../../src/tools/tsdown.js';
import { tsup } from '../../../src/tools/tsup.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';

import { type Bundle, bundlerRuntime, entriesNamed, pathIn, pathsOf, withNodeInterop } from './bundle.js';
import { objectsIn, optionOf, withoutSpread } from './settings.js';

const TAKES_VALUE =
  /^(?:-[cdf]|--(?:config|out-dir|format|target|external|tsconfig|platform|global-name|onSuccess|on-success|inject|loader|entry|ignore-watch))$/;

/** One set of options, from a config and from the command that overrides it. */
class Options {
  readonly #run: ToolRun;
  readonly #object: Setting | undefined;

  constructor(run: ToolRun, object: Setting | undefined) {
    this.#run = run;
    this.#object = object;
  }

  setting(name: string): Setting | undefined {
    return optionOf(this.#object, name);
  }

  /** `UNKNOWN` stands for what is computed. */
  values(name: string, ...flags: string[]): string[] {
    const given = this.#run.valuesOf(...flags).flatMap(({ value }) => value.split(','));
    const setting = this.setting(name);
    return given.length > 0 || !setting ? given : pathsOf(setting);
  }

  isOn(name: string, flag: string): boolean | undefined {
    const setting = this.setting(name);
    return this.#run.hasFlag(flag) || (setting && setting.value !== false);
  }

  entries(): string[] {
    const { args } = this.#run;
    const given = args.filter(({ value }, index) => {
      const previous = args[index - 1]?.value ?? '';
      return !value.startsWith('-') && (!TAKES_VALUE.test(previous) || previous === '--entry') && /[/.*]/.test(value);
    });
    const listed = [...this.values('entry'), ...this.values('entryPoints')].filter((name) => !name.startsWith('!'));
    return given.length > 0 ? given.map(({ value }) => value) : listed.length > 0 ? listed : [UNKNOWN];
  }
}

function optionsOf({ project }: ProjectGraph, owner: Package, tool: Tool, run: ToolRun): Options[] {
  const { configs, readConfig } = project.tools.useOf(tool, owner);
  const [named] = run.valuesOf('-c', '--config');
  const own = configs.filter(({ file }) => path.dirname(file) === owner.folder);
  const read = named ? [readConfig(path.resolve(owner.folder, named.value))] : own.length > 0 ? own : configs;
  const all = read
    .flatMap(objectsIn)
    .filter((each) => ['entry', 'entryPoints', 'format', 'outDir'].some((key) => each.get(key)));
  const objects = withoutSpread(all);
  // A config with no options in sight takes them from elsewhere.
  return objects.length > 0 ? objects.map((object) => new Options(run, object)) : [new Options(run, undefined)];
}

/** The old extensions of its output, each with the one that it has under "type": "module". */
function newExtensions(tool: Tool, options: Options, formats: string[], isFixed: boolean): Map<string, string> {
  const hasTypes =
    options.isOn('dts', '--dts') ?? options.isOn('experimentalDts', '--experimental-dts') ?? tool === tsdown;
  const namesOwn = options.setting('outExtension') !== undefined;
  const pairs = formats.flatMap((format): [string, string][] => {
    if (isFixed || (format !== 'cjs' && format !== 'esm')) return [];
    const [from, to] = format === 'cjs' ? ['', 'c'] : ['m', ''];
    const script: [string, string] = [`.${from}js`, `.${to}js`];
    const types: [string, string] = [`.d.${from}ts`, `.d.${to}ts`];
    return [...(namesOwn ? [] : [script]), ...(hasTypes ? [types] : [])];
  });
  return new Map(pairs);
}

function bundleOf(graph: ProjectGraph, owner: Package, tool: Tool, run: ToolRun, options: Options): Bundle {
  const { isOlderThan, configs } = graph.project.tools.useOf(tool, owner);
  const listed = options
    .values('format', '-f', '--format')
    .map((name) => name.replace(/^(?:es|module)$/, 'esm').replace('commonjs', 'cjs'));
  const formats = listed.length > 0 ? listed : [tool === tsup ? 'cjs' : 'esm'];
  const folder = pathIn(owner, options.values('outDir', '-d', '--out-dir')[0] ?? 'dist');
  const isForNode = (options.values('platform', '--platform')[0] ?? 'node') === 'node';
  const isFixed =
    tool === tsdown && (options.isOn('fixedExtension', '--fixed-extension') ?? (isForNode && !isOlderThan('0.16.0')));
  const ownNames = options.setting('outExtension') ?? options.setting('outExtensions');
  const isHidden = configs.length > 0 && listed.length === 0 && options.entries().includes(UNKNOWN);
  const isUnclear =
    folder === undefined ||
    isHidden ||
    formats.some((format) => format.includes(UNKNOWN)) ||
    options.isOn('legacyOutput', '--legacy-output') === true ||
    (ownNames !== undefined &&
      (tool === tsdown || (formats.includes('cjs') && !ownNames.strings().join().includes('cjs'))));
  const base = bundlerRuntime(tool, {
    runInNode: isForNode,
    readAttributes: tool === tsdown || !isOlderThan('8.0.0'),
    definePaths: isForNode,
  });
  const entries = entriesNamed(graph, owner, options.entries());
  const extensions = newExtensions(tool, options, formats, isFixed);
  return {
    tool,
    owner,
    entries,
    outputs: [{ folder, format: 'module', commands: [run.command], writes: () => true }],
    runtime: withNodeInterop(
      { ...base, name: `the ${tool.name} build`, lacks: [...base.lacks, 'importMetaDirname'] },
      formats,
    ),
    whyKept: isUnclear
      ? `${tool.name} builds it, and its settings do not show how "type": "module" would change the output.`
      : undefined,
    readsCtsFiles: options.isOn('bundle', '--bundle') !== false,
    hasMetaUrl: true,
    exports: 'lost',
    edit: ({ definesPaths }, edits) => {
      if (definesPaths && tool === tsup && formats.includes('cjs') && !options.isOn('shims', '--shims'))
        edits.addFlags(run.command, ['--shims']);
    },
    followType: (_, edits) => {
      if (folder !== undefined) edits.renameOutputs(folder, extensions);
    },
  };
}

export function readTsup(graph: ProjectGraph, owner: Package): Bundle[] {
  return [tsup, tsdown].flatMap((tool) =>
    graph.project.tools
      .useOf(tool, owner)
      .runs.flatMap((run) =>
        optionsOf(graph, owner, tool, run).map((options) => bundleOf(graph, owner, tool, run, options)),
      ),
  );
}
