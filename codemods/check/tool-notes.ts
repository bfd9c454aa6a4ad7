// What the code does not need, and its owner would miss: tools and habits that count on CommonJS.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { lastName, memberOf, propertyName, type Node } from '../../src/core/syntax/nodes.js';
import { findingIn } from '../plan/findings.js';
import type { Finding } from '../plan/plan.js';
import type { Package, Project } from '../project/discover.js';
import { settingsOf, commandWordsOf } from '../project/tools.js';
import type { Module } from '../read/module.js';
import { jsonNodeAt } from '../rewrite/json-edits.js';

const COMMONJS_TOOLS = new Map([
  ['nyc', 'nyc does not measure the coverage of ES modules. c8 does.'],
  ['istanbul', 'istanbul does not measure the coverage of ES modules. c8 does.'],
  ['browserify', 'browserify reads ES modules only through a plugin, such as esmify.'],
  ['jshint', 'JSHint needs "esversion": 11 and "module": true to read ES modules.'],
]);

function needsSourceType(project: Project, owner: Package): boolean {
  const settings = settingsOf(project, owner, 'eslintConfig', /^\.eslintrc/);
  // A shared config, or a parser, may well set it.
  const mayBeSet = /\bmodule\b|\bparser\b/.test(settings) || /\bextends\b(?!\W+eslint:)/.test(settings);
  return settings.trim() !== '' && (!mayBeSet || /sourceType\W+(?:script|commonjs)/.test(settings));
}

/** For a package that has converted files. Each note is at the script that runs the tool. */
export function toolNotes(project: Project, owner: Package, manifestText: string): Finding[] {
  const messages = new Map(COMMONJS_TOOLS);
  if (needsSourceType(project, owner))
    messages.set('eslint', 'ESLint needs "sourceType": "module" in its parser options to read ES modules.');
  const scripts = jsonNodeAt(manifestText, ['scripts'])?.children?.flatMap(({ children }) => children?.[1] ?? []) ?? [];
  const name = project.nameOf(path.join(owner.folder, 'package.json'));
  return [...messages].flatMap(([tool, message]) => {
    const script = scripts.find(({ value }) => commandWordsOf(String(value)).includes(tool));
    return script ? [findingIn(name, manifestText, { code: 'commonjs-tool', offset: script.offset, message })] : [];
  });
}

/** Where the module takes file names from a stack trace, if it does. */
export function stackPathUse({ syntax, loader }: Module): Node | undefined {
  if (!/\.stack\b|getFileName/.test(syntax.text)) return undefined;
  const takesApart = (member: Node): boolean =>
    loader.paths.length > 0 &&
    /^(?:split|match|replace|indexOf|includes)$/.test(lastName(memberOf(member) ?? member) ?? '');
  return syntax.all(T.MemberExpression).find((member) => {
    const name = propertyName(member);
    return name === 'getFileName' || (name === 'stack' && takesApart(member));
  });
}
