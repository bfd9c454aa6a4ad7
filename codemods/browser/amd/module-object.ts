// Rewrites the `exports` and `module` parameters of a factory.

import {
  assignmentTo,
  isDiscarded,
  isWritten,
  lastName,
  memberOf,
  type Node,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { afterOperator } from '../../../src/core/syntax/tokens.js';

import type { AmdEditor } from './amd-editor.js';
import type { FlatFile } from './flatten.js';

/** Whether the module exports by adding to `exports`, rather than by returning a value. */
export function fillsExports({ exportsName, returnsValue, repaired }: FlatFile): boolean {
  const { bindings } = repaired.syntax;
  const viaModule = bindings.freeIdentifiers('module').some((node) => lastName(memberOf(node) ?? node) === 'exports');
  return exportsName !== undefined && !returnsValue && (bindings.free.has(exportsName) || viaModule);
}

export function bindModuleObject(edits: AmdEditor): void {
  const { editor, syntax, file, preamble, footer } = edits;
  const { bindings } = syntax;
  const { exportsName, returnsValue } = file;
  if (exportsName === undefined) return;
  const viaModule: Node[] = [];
  for (const node of bindings.freeIdentifiers('module')) {
    const member = memberOf(node);
    const name = member && lastName(member);
    if (member && name === 'exports') viaModule.push(member);
    else if (member && name === 'id' && !isWritten(member))
      editor.replace(member.range, edits.quote(edits.node.id ?? ''));
    else if (member && name === 'uri' && !isWritten(member)) editor.replace(member.range, 'import.meta.url');
    else
      edits.refuse(
        node,
        `It uses \`module${name === undefined ? '' : `.${name}`}\`, which an ES module does not have.`,
      );
  }
  const direct = bindings.freeIdentifiers(exportsName);
  const [only, second] = viaModule;
  const whole = only && !second && direct.length === 0 && !returnsValue ? assignmentTo(only) : undefined;
  if (whole && whole.parent === topLevelStatement(whole) && isDiscarded(whole)) {
    editor.replace([whole.range[0], afterOperator(syntax.text, whole.left.range[1])], 'export default ');
  } else if (
    [...viaModule, ...direct].some(isWritten) ||
    viaModule.some((node) => bindings.isShadowed(exportsName, node))
  ) {
    preamble.push(
      'const module = { exports: {} }',
      ...(direct.length > 0 ? [`let ${exportsName} = module.exports`] : []),
    );
    if (!returnsValue) footer.push('export default module.exports');
  } else if (direct.length + viaModule.length > 0) {
    for (const node of viaModule) editor.replace(node.range, exportsName);
    preamble.push(`const ${exportsName} = {}`);
    if (!returnsValue) footer.push(`export default ${exportsName}`);
  }
}
