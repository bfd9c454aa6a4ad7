// @babel/register and babel-node compile no ES module. Where Node can run the sources as they are, the hook goes.
// https://babeljs.io/docs/babel-register

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { programName } from '../../../src/core/config/commands.js';
import { readText } from '../../../src/core/project/read-file.js';
import { babel } from '../../../src/tools/babel.js';
import { TOOLS } from '../../../src/tools/index.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Package } from '../../project/discover.js';
import { isOtherLanguage } from '../../project/file-roles.js';
import type { Module } from '../../read/module.js';
import { editConfig } from '../../rewrite/config-edits.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';

import { isPlainConfig } from './babel-config.js';
import { needsCompiler } from './bundlers.js';
import type { BuildEdits } from './edits.js';

const HOOK = '@babel/register';
const RUNNERS = TOOLS.filter((tool) => tool.runsPrograms ?? tool.tests);

function isBeyondNode(module: Module): boolean {
  const hasDecorators = module.syntax.all(T.Decorator).length > 0;
  return needsCompiler(module) || hasDecorators || module.obstacles[0]?.code === 'syntax-error';
}

/** Whether the package has the hook, only where it can be taken out, and has no need of it. */
export function canDropHook({ project }: ProjectGraph, owner: Package, scripts: Module[]): boolean {
  const { tools } = project;
  const commands = tools.commandsOf(owner);
  const runs = commands.flatMap(({ words }) =>
    words.flatMap((word, index) => (programName(word) === 'babel-node' ? [words.slice(index + 1)] : [])),
  );
  const hooks = tools.preloadsOf(owner).filter((name) => babel.requireHooks?.javaScript?.includes(name));
  if (runs.length + hooks.length === 0) return false;
  const namesHook = (file: string): boolean =>
    /^(?:mocha\.opts|nodemon\.json|Procfile|Makefile|\.nycrc.*)$/.test(path.basename(file)) &&
    /babel[/-](?:register|node)/.test(readText(file));
  const others = Object.entries(owner.manifest).filter(([key]) => !/^(?:scripts|mocha|.*ependencies)$/.test(key));
  return (
    !JSON.stringify(others).includes(HOOK) &&
    hooks.every((name) => name === HOOK) &&
    runs.every(([first]) => !first?.value.startsWith('-')) &&
    isPlainConfig(tools.useOf(babel, owner)) &&
    !tools.filesOf(owner).some((file) => isOtherLanguage(file) || namesHook(file)) &&
    !scripts.some((module) => isBeyondNode(module) || module.loads.some(({ specifier }) => specifier === HOOK))
  );
}

export function dropHook(context: RewriteContext, owner: Package, edits: BuildEdits): void {
  const { tools } = context.analysis.project;
  for (const command of tools.commandsOf(owner)) {
    edits.inScript(command, (editor, { words }) => {
      for (const [index, word] of words.entries()) {
        const start = words[index - (word.value === HOOK ? 2 : 1)]?.range[1];
        if (programName(word) === 'babel-node') editor.replace(word.range, 'node');
        else if (start === undefined) continue;
        else if (
          word.value === `--require=${HOOK}` ||
          (word.value === HOOK && /^(?:-r|--require)$/.test(words[index - 1]?.value ?? ''))
        )
          editor.remove([start, word.range[1]]);
      }
    });
  }
  const configs = RUNNERS.flatMap((tool) => tools.useOf(tool, owner).configs);
  for (const file of new Set(
    configs.filter((config) => config.strings().includes(HOOK)).map((config) => config.file),
  )) {
    editConfig(context.files, finalPathOf(context, file), (editor, config) => {
      for (const holder of config.all()) {
        const setting = holder.get('require');
        const hook = setting?.all().find(({ value }) => value === HOOK);
        if (setting && hook && setting.children.length > 1) editor.remove(setting, hook);
        else if (setting && hook) editor.remove(holder, setting);
      }
    });
  }
}
