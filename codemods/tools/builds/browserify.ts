// browserify parses CommonJS only. A transform or a plugin can hand it ES modules as that.
// https://github.com/browserify/browserify#usage

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Command } from '../../../src/core/config/commands.js';
import { lastName } from '../../../src/core/syntax/nodes.js';
import { babel, babelEmitsCommonJs } from '../../../src/tools/babel.js';
import { browserify } from '../../../src/tools/browserify.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';
import { addDevDependency } from '../../rewrite/dependencies.js';

import { writePlugin } from './babel-plugin.js';
import { type Bundle, bundlerRuntime, callersOf, entriesNamed, pathIn, pathsOf } from './bundle.js';
import { type Output, outputAt } from './outputs.js';

/** The flags whose values are not bundled. */
const TAKES_VALUE =
  /^(?:-[ostpxiu]|-g|--(?:outfile|standalone|transform|plugin|external|ignore|exclude|global-transform))$/;

const MODULES_PLUGIN = '@babel/plugin-transform-modules-commonjs';
const BABELIFY = { '@babel/core': '^7.26.0', [MODULES_PLUGIN]: '^7.26.3', babelify: '^10.0.0' };
const CHANGES_INPUT = /^(?:-[tgpr]|--(?:.*transform|plugin|require))$/;

/** The same bundle, from a command that gains babelify. It turns ES modules into CommonJS, and changes nothing else. */
function withBabelify(bundle: Bundle, command: Command): Bundle {
  const runtime = bundlerRuntime(browserify, { runInNode: false, readAttributes: true });
  return {
    ...bundle,
    runtime: { ...runtime, lacks: runtime.lacks.filter((each) => each !== 'moduleExportsAlias') },
    whyKept: undefined,
    exports: bundle.exports === 'unused' ? 'unused' : 'required',
    addCompiler: (context, converted, edits) => {
      const model = converted.find((module) => context.decisions.conversions.get(module)?.shape.hasModuleExportsAlias);
      const own = model && writePlugin(context, model, { value: true, names: false, paths: false });
      const plugins = ['--plugins', '[', MODULES_PLUGIN, ...(own ? [own] : []), ']'];
      edits.addFlags(command, ['-t', '[', 'babelify', '--sourceType', 'unambiguous', ...plugins, ']']);
      for (const [name, range] of Object.entries(BABELIFY))
        addDevDependency(context.files, path.join(bundle.owner.folder, 'package.json'), name, range);
    },
  };
}

export function readBrowserify(graph: ProjectGraph, owner: Package): Bundle[] {
  const { tools } = graph.project;
  const runtime = bundlerRuntime(browserify, { runInNode: false, readAttributes: false });
  const { runs, readConfig } = tools.useOf(browserify, owner);
  /** `words` are its arguments or, for a script that calls it, that script's strings. */
  const bundleOf = (words: string[], inputs: string[], output: Output, isExposed: boolean): Bundle => {
    const hasBabel = `${words.join()} ${JSON.stringify(owner.manifest.browserify)}`.includes('babelify');
    const readsModules = words.includes('esmify') || (hasBabel && babelEmitsCommonJs(tools.useOf(babel, owner)));
    return {
      tool: browserify,
      owner,
      entries: entriesNamed(graph, owner, inputs),
      outputs: [output],
      runtime: { ...runtime, lacks: [...runtime.lacks, 'mjsFiles'] },
      whyKept: readsModules ? undefined : 'browserify bundles it, and reads no ES modules without babelify or esmify.',
      // A transform may go by the extension, and a file that `-r` exposes goes by its name.
      readsCjsFiles: !words.some((word) => CHANGES_INPUT.test(word)) && output.commands.length > 0,
      exports: isExposed ? 'lost' : 'unused',
    };
  };
  const fromCommands = runs.map(({ command, args, hasFlag, valuesOf }) => {
    const words = args.map(({ value }) => value);
    const inputs = words.filter((word, index) => !/^[-[\]]/.test(word) && !TAKES_VALUE.test(words[index - 1] ?? ''));
    const file = [...valuesOf('-o', '--outfile'), ...command.outputs][0]?.value;
    const isStandalone = hasFlag('-s', '--standalone');
    const output = outputAt(pathIn(owner, file), isStandalone ? 'commonjs' : 'other', [command]);
    // `-r ./a.js:name` gives the file a name in the bundle.
    const names = inputs.map((input) => input.replace(/:.*/, ''));
    const bundle = bundleOf(words, names, output, isStandalone || hasFlag('-r', '--require'));
    // Another transform would meet the ES modules first, and the project's own Babel would do more than we ask.
    const isPlain =
      bundle.readsCjsFiles && owner.manifest.browserify === undefined && !tools.useOf(babel, owner).isUsed;
    return bundle.whyKept !== undefined && isPlain ? withBabelify(bundle, command) : bundle;
  });
  const fromScripts = callersOf(graph, owner, browserify).map((script) => {
    const config = readConfig(script.path);
    const calls = config.code?.syntax.all(T.CallExpression) ?? [];
    const given = calls.flatMap(({ callee, arguments: [first] }) =>
      first && /^(?:browserify|add)$/.test(lastName(callee) ?? '') ? (config.code?.read(first) ?? []) : [],
    );
    const inputs = [...given.filter(({ kind }) => kind !== 'object'), ...config.find('entries')].flatMap(pathsOf);
    const isStandalone = config.find('standalone').length > 0;
    const output = outputAt(undefined, isStandalone ? 'commonjs' : 'other', []);
    return bundleOf(config.strings(), inputs, output, isStandalone);
  });
  return [...fromCommands, ...fromScripts];
}
