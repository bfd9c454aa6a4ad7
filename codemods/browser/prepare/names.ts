import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isBindingName } from '../../../src/core/syntax/identifiers.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import { replaceReference } from '../../read/repairs/strict-mode.js';

/** Gives out names that nothing in a file has, in any scope. */
export class Names {
  readonly #taken: Set<string>;

  constructor(...files: Syntax[]) {
    this.#taken = new Set(
      files
        .flatMap(({ all, bindings }) => all(T.Identifier).filter((node) => bindings.isReference(node)))
        .map(({ name }) => name),
    );
  }

  /** The first candidate that is free, or the last with a number. */
  claim(...candidates: string[]): string {
    const isFree = (name: string): boolean => isBindingName(name) && !this.#taken.has(name);
    let name = candidates.find(isFree);
    const stem = candidates.findLast(isBindingName) ?? 'value';
    for (let number = 2; name === undefined; number++) name = [`${stem}${number}`].find(isFree);
    this.#taken.add(name);
    return name;
  }
}

/** What a classic script declares at its top level, and so makes global. */
export function topLevelNames({ bindings }: Syntax): Set<string> {
  return new Set(bindings.top.variables.filter(({ defs }) => defs.length > 0).map(({ name }) => name));
}

function occurrencesOf({ identifiers, references }: Variable): Node[] {
  return [...new Set<Node>([...identifiers, ...references.map(({ identifier }) => identifier)])];
}

/** `isKept` tells the places that are still there once the other edits are made. */
export function rename(editor: TextEditor, variable: Variable, name: string, isKept: (node: Node) => boolean): void {
  for (const node of occurrencesOf(variable).filter(isKept)) replaceReference(editor, node, name);
}
