// esbuild gives users all of an ES module's exports, and empties `import.meta` in any format but its own.
// https://esbuild.github.io/api/#format, #define and #footer

import path from 'node:path';

import type { Command } from '../../../src/core/config/commands.js';
import type { Setting } from '../../../src/core/config/config.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { UNKNOWN, withExtension } from '../../../src/core/project/paths.js';
import { esbuild } from '../../../src/tools/esbuild.js';
import type { ToolRun } from '../../../src/tools/tool.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';
import type { Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';

import {
  type Bundle,
  bundlerRuntime,
  callersOf,
  commandsNaming,
  entriesNamed,
  hasTypeScriptEntry,
  pathIn,
  pathsOf,
  withNodeInterop,
} from './bundle.js';
import type { BuildEdits } from './edits.js';
import { mayClean, outputAt } from './outputs.js';
import { isFullyKnown, objectsIn, optionOf, withoutSpread } from './settings.js';

const PATHS = { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' };

/** One use of esbuild, by its command or by its API. */
interface Call {
  entries: string[];
  commands: Command[];
  isCleaned?: boolean;
  /** By the API's name for it. `UNKNOWN` stands for what is computed. */
  option: (name: string) => string | undefined;
  canAdd: (name: 'define' | 'footer') => boolean;
  add: (edits: BuildEdits, options: { define?: Record<string, string>; footer?: { js: string } }) => void;
}

function callInCommand({ command, args }: ToolRun): Call {
  const values = args.map(({ value }) => value);
  return {
    entries: values.filter((value) => !value.startsWith('-')).map((value) => value.replace(/^.*=/, '')),
    commands: [command],
    option: (name) => {
      const flag = `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
      const value = values.findLast((each) => each === flag || each.startsWith(`${flag}=`))?.slice(flag.length + 1);
      const given = value ?? (name === 'outfile' ? command.outputs[0]?.value : undefined);
      return given?.includes('$') ? UNKNOWN : given;
    },
    canAdd: (name) => name === 'define' || !values.some((value) => value.startsWith('--footer')),
    add: (edits, { define = {}, footer }) => {
      edits.addFlags(command, [
        ...Object.entries(define).map(([from, to]) => `--define:${from}=${to}`),
        ...(footer ? [`--footer:js=${footer.js.replaceAll(/[ ;]/g, '')}`] : []),
      ]);
    },
  };
}

function callsInScript(config: Setting, commands: Command[], isEditable: boolean): Call[] {
  const all = objectsIn(config).filter((object) => optionOf(object, 'entryPoints'));
  const placed = all.filter((object) => object.get('outfile') ?? object.get('outdir'));
  const objects = all.filter((object) => placed.includes(object) || withoutSpread(all).includes(object));
  return objects.map((object) => ({
    entries: pathsOf(optionOf(object, 'entryPoints') ?? object),
    commands,
    isCleaned: mayClean(config),
    option: (name) => {
      const setting = optionOf(object, name);
      if (!setting) return isFullyKnown(object) ? undefined : UNKNOWN;
      return typeof setting.value === 'boolean' ? String(setting.value) : setting.path();
    },
    canAdd: (name) =>
      isEditable &&
      isFullyKnown(object) &&
      (!optionOf(object, name) || (name === 'define' && object.get(name) !== undefined)),
    add: (edits, options) => {
      edits.merge(config, object, options);
    },
  }));
}

function bundleOf(graph: ProjectGraph, owner: Package, call: Call): Bundle {
  const { option, commands, isCleaned } = call;
  const entries = entriesNamed(graph, owner, call.entries);
  const platform = option('platform');
  const format = option('format') ?? (platform === 'node' ? 'cjs' : platform === 'neutral' ? 'esm' : 'iife');
  const isKnown = format !== UNKNOWN && platform !== UNKNOWN;
  const bundles = ![undefined, 'false'].includes(option('bundle'));
  const value = format === 'cjs' ? 'module.exports' : format === 'iife' ? option('globalName') : undefined;
  const canUnwrap =
    isKnown && !call.entries.join().includes(UNKNOWN) && /^[\w.]+$/.test(value ?? '') && call.canAdd('footer');
  const outdir = option('outdir');
  const outfile = option('outfile');
  const files =
    outdir === undefined || (outfile !== undefined && outfile !== UNKNOWN)
      ? [outfile]
      : entries.map((entry) => path.join(outdir, `${path.parse(entry.path).name}.js`));
  const kinds = { cjs: 'commonjs', esm: 'module', iife: 'other' } as const;
  const kind = isKnown && bundles ? Object.entries(kinds).find(([name]) => name === format)?.[1] : undefined;
  const runtime = bundlerRuntime(esbuild, {
    runInNode: platform === 'node',
    readAttributes: !graph.project.tools.useOf(esbuild, owner).isOlderThan('0.19.7'),
    definePaths: format === 'cjs' && call.canAdd('define'),
  });
  const isTypeScript = hasTypeScriptEntry({ entries });
  return {
    tool: esbuild,
    owner,
    entries,
    readsCtsFiles: bundles,
    outputs: files.map((file) => ({ ...outputAt(pathIn(owner, file), kind ?? 'unknown', commands), isCleaned })),
    runtime: isTypeScript ? withNodeInterop(runtime, [format]) : runtime,
    // TypeScript has the same names and exports in its output either way.
    whyKept:
      bundles || isTypeScript
        ? undefined
        : 'esbuild compiles it without --bundle, so a new name or export would reach the output.',
    exports: canUnwrap
      ? 'unwrapped'
      : !isKnown || value !== undefined
        ? 'lost'
        : format === 'esm'
          ? 'default'
          : 'unused',
    edit: ({ definesPaths, unwrapsDefault }, edits) => {
      call.add(edits, {
        ...(definesPaths && { define: PATHS }),
        ...(unwrapsDefault && { footer: { js: `${value ?? ''} = ${value ?? ''}.default;` } }),
      });
    },
  };
}

/**
 * A test may bundle the program into a temporary folder, and copy package.json there. "type" would then apply to the
 * bundle, which therefore gets the extension for CommonJS wherever the test names it.
 */
function bundlesInTest(graph: ProjectGraph, owner: Package, test: Module): Bundle[] {
  const calls = callsInScript(graph.project.tools.useOf(esbuild, owner).readConfig(test.path), [], false);
  return calls.map((call) => {
    const bundle = bundleOf(graph, owner, call);
    const name = path.basename(call.option('outfile') ?? '');
    const isAffected = /^[\w.-]+\.js$/.test(name) && test.syntax.text.includes('package.json');
    const followType = ({ files }: RewriteContext): void => {
      if (!isAffected || bundle.outputs.every(({ format }) => format !== 'commonjs')) return;
      files.edit(files.finalPathOf(test.path), (editor) => {
        const pattern = new RegExp(String.raw`(?<=['"\x60])${escapeRegExp(name)}(?=['"\x60])`, 'g');
        for (const { index } of editor.original.matchAll(pattern))
          editor.replace([index, index + name.length], withExtension(name, '.cjs'));
      });
    };
    return { ...bundle, outputs: [], exports: 'unused', followType };
  });
}

export function readEsbuild(graph: ProjectGraph, owner: Package): Bundle[] {
  const { runs, readConfig } = graph.project.tools.useOf(esbuild, owner);
  const scripts = callersOf(graph, owner, esbuild);
  return [
    ...runs.map(callInCommand),
    ...scripts.flatMap(({ path: file }) =>
      callsInScript(readConfig(file), commandsNaming(graph, owner, file), !graph.project.isExcluded(file)),
    ),
  ]
    .map((call) => bundleOf(graph, owner, call))
    .concat(callersOf(graph, owner, esbuild, true).flatMap((test) => bundlesInTest(graph, owner, test)));
}
