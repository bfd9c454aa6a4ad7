// Takes the loader's settings out of a file.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { loaderReferences } from '../../../src/core/patterns/amd.js';
import { callOf, dottedName, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { NeedsLoader, refuse } from '../read/application.js';

import { readAmdConfig } from './config.js';
import type { FlatFile } from './flatten.js';

/** Each `require.config({…})`, and each `var require = {…}` that comes before the loader. */
function settingsIn({ bindings, all }: Syntax): { node: Node; settings: Node | undefined }[] {
  const references = loaderReferences(bindings);
  const calls = references.flatMap((node) => {
    const call = dottedName(memberOf(node) ?? node)?.endsWith('.config') ? callOf(memberOf(node) ?? node) : undefined;
    return call ? [{ node: call, settings: call.arguments[0] }] : [];
  });
  const presets = [
    ...all(T.VariableDeclarator).map((node) => ({ node, name: node.id, settings: node.init })),
    ...all(T.AssignmentExpression).map((node) => ({ node, name: node.left, settings: node.right })),
  ];
  return [
    ...calls,
    ...presets.flatMap(({ node, name, settings }) =>
      /^(?:window\.)?require(?:js)?$/.test(dottedName(name) ?? '') && settings?.type === T.ObjectExpression
        ? [{ node, settings }]
        : [],
    ),
  ];
}

export function takeSettings({ syntax, editor }: RepairContext, file: FlatFile): void {
  const { raw, repaired } = file;
  for (const { node, settings } of settingsIn(syntax)) {
    const statement = node.parent;
    const isAlone =
      statement?.type === T.ExpressionStatement ||
      (statement?.type === T.VariableDeclaration && statement.declarations.length === 1);
    if (!isAlone || statement.parent.type !== T.Program)
      refuse(file, node, 'It changes the loader’s settings inside other code, not in a statement of its own.');
    const offset = repaired.offsetAsWritten(node.range[0]);
    file.settings.push((config) => {
      readAmdConfig(config, settings, (_, message) => {
        throw new NeedsLoader(raw, { code: 'loader-feature', offset, message });
      });
    });
    // A comment right above the settings describes them, and is removed too.
    let [start] = statement.range;
    for (const comment of syntax.comments
      .filter(({ end, type }) => end <= statement.range[0] && type === 'Line')
      .reverse()) {
      if (/^[ \t]*\r?\n[ \t]*$/.test(syntax.text.slice(comment.end, start))) start = comment.start;
    }
    editor.removeStatement([start, statement.range[1]]);
  }
}
