// https://pm2.keymetrics.io/docs/usage/application-declaration/
// With no file, `pm2 start` looks for ecosystem.config.js alone, which it reads only as CommonJS.

import path from 'node:path';

import { pm2 } from '../../src/tools/pm2.js';
import { commandsOf } from '../../src/tools/tool.js';
import { commandsInJson, runsIn } from '../project/tool-uses.js';
import type { RewriteContext } from '../rewrite/context.js';

import type { ToolMigration } from './index.js';

const DEFAULT_CONFIG = 'ecosystem.config.js';
const OWN_NAME = /(?<=\bpm2 \w+ (?:\.\/)?)ecosystem\.config\.js\b/g;
const READS_CONFIG = /^(?:start|deploy)$/;
const TAKES_VALUE = /^--(?:env|only)$/;

/** Any other word among the flags may be the program, as in `pm2 start -i 2 bin/www`. */
function hasOnlyFlags(words: string[]): boolean {
  return words.every((word, index) => word.startsWith('-') || TAKES_VALUE.test(words[index - 1] ?? ''));
}

/** Names the renamed config in its own `deploy` commands, and in each script that relied on the default. */
function rewrite({ analysis, decisions, files }: RewriteContext): void {
  for (const [module, newPath] of decisions.paths.renames) {
    if (module.path !== path.join(module.package.folder, DEFAULT_CONFIG)) continue;
    files.edit(newPath, (editor) => {
      for (const { index } of editor.original.matchAll(OWN_NAME))
        editor.replace([index, index + DEFAULT_CONFIG.length], path.basename(newPath));
    });
    const file = path.join(module.package.folder, 'package.json');
    if (analysis.project.tools.useOf(pm2, module.package).runs.length === 0) continue;
    files.edit(file, (editor) => {
      for (const { args } of runsIn(commandsInJson(file, editor.original, ['scripts']), commandsOf(pm2))) {
        const [verb] = args;
        const rest = args.slice(1).map(({ value }) => value);
        const usesDefault = verb?.value === 'deploy' ? !rest[0]?.includes('.') : hasOnlyFlags(rest);
        if (verb && READS_CONFIG.test(verb.value) && usesDefault)
          editor.insertAfter(verb.range[1], ` ${path.basename(newPath)}`);
      }
    });
  }
}

export const pm2Migration: ToolMigration = { rewrite };
