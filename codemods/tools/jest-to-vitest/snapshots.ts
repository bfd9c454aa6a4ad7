// Jest joins the titles in a snapshot's name with a space, and Vitest with ` > `.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { escapeRegExp } from '../../../src/core/project/globs.js';
import { ancestorsOf, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { isSuiteCallback, isTestCallback } from '../../read/test-callbacks.js';

import { snapshotFileOf } from './constraints.js';
import { difference, Obstacle } from './obstacle.js';
import type { MoveContext } from './test-editor.js';

const HEADER = '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html';
const ANY = '[^]*?';

function hasTitle(node: Node): node is TSESTree.CallExpression {
  const callback = node.type === T.CallExpression ? node.arguments[1] : undefined;
  return callback !== undefined && (isTestCallback(callback) || isSuiteCallback(callback));
}

/** A pattern for all that the title can come to. */
function titlePattern({ arguments: [title], callee }: TSESTree.CallExpression): string {
  const parts =
    title?.type === T.TemplateLiteral ? title.quasis.map(({ value }) => value.cooked ?? '') : [staticString(title)];
  const isTable = /Call|Tagged/.test(callee.type);
  const pieces = parts.flatMap((part) =>
    part === undefined ? ['', ''] : isTable ? part.split(/%[a-z#$]|\$[\w#.]+/) : [part],
  );
  return pieces.map(escapeRegExp).join(ANY);
}

/** Vitest prints these placeholders of a table's title differently. */
function hasOtherTitle({ arguments: [title], callee }: TSESTree.CallExpression): boolean {
  return /Call|Tagged/.test(callee.type) && /%[po]|\$[a-z]/i.test(staticString(title) ?? '');
}

export function rewriteSnapshots({ files, modules, notes }: MoveContext, test: string): void {
  const file = snapshotFileOf(test);
  if (!files.exists(file)) return;
  const patterns = modules
    .syntaxOf(test)
    .all(T.CallExpression)
    .filter((call) => hasTitle(call) && call.arguments.some(isTestCallback))
    .map((call) => {
      const calls = [call, ...[...ancestorsOf(call)].filter(hasTitle)].reverse();
      const source = calls.map((each) => `(${titlePattern(each)})`).join(' ');
      return { calls, wildcards: source.split(ANY).length, regExp: new RegExp(`^${source}(?:: ([^]+?))?$`) };
    })
    .sort((a, b) => a.wildcards - b.wildcards || b.regExp.source.length - a.regExp.source.length);
  files.edit(file, (editor) => {
    const { original } = editor;
    editor.replace([0, /^\/\/ Jest Snapshot.*/.exec(original)?.[0].length ?? 0], HEADER);
    for (const { index, 1: escaped = '' } of original.matchAll(/(?<=^exports\[`)((?:[^`\\]|\\.)*) \d+`\] = /gm)) {
      const name = escaped.replaceAll(/\\(.)/g, '$1');
      const found = patterns.find(({ regExp }) => regExp.test(name));
      const other = found?.calls.find(hasOtherTitle);
      if (other)
        throw new Obstacle(
          test,
          'Vitest words the titles of this table differently, and its snapshots go by them.',
          modules.offsetOnDisk(test, other),
        );
      const titles = found?.regExp.exec(name)?.slice(1).filter(Boolean);
      if (titles) editor.replace([index, index + escaped.length], titles.join(' > ').replaceAll(/[`\\]|\$\{/g, '\\$&'));
      else
        notes.push(
          difference(file, `No test has the title of the snapshot “${name}”, so it keeps Jest’s name.`, index),
        );
    }
  });
}
