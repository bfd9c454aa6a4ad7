import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isTypeScript } from '../../../src/core/project/file-kinds.js';
import { dottedName, lastName, type Node } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { indentationAt } from '../../../src/core/text/lines.js';
import { indent } from '../../../src/core/text/reindent.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { RewriteContext } from '../../rewrite/context.js';
import { ModuleEditor } from '../../rewrite/module-editor.js';

import type { Move } from './move.js';
import { difference, Obstacle } from './obstacle.js';
import type { PlannedModules } from './planned-modules.js';

/** What each step of a move is given, once the rest of the migration is planned. */
export interface MoveContext extends RewriteContext {
  move: Move;
  modules: PlannedModules;
  /** All the code of the project that the tests load. */
  loaded: string[];
}

/** One pass over a file that Vitest will run. The object is called `jest` until the last pass. */
export class TestEditor extends ModuleEditor<{ syntax: Syntax; editor: TextEditor }> {
  readonly context: MoveContext;
  /** As it lies on disk. */
  readonly file: string;
  readonly isTypeScript: boolean;

  constructor(context: MoveContext, file: string, syntax: Syntax, editor: TextEditor) {
    super({ syntax, editor });
    this.context = context;
    this.file = file;
    this.isTypeScript = isTypeScript(file);
  }

  obstacle(node: Node, message: string): Obstacle {
    return new Obstacle(this.file, message, this.context.modules.offsetOnDisk(this.file, node));
  }

  note(node: Node, message: string): void {
    this.context.notes.push(difference(this.file, message, this.context.modules.offsetOnDisk(this.file, node)));
  }

  /** The calls of a function such as `jest.fn`. */
  callsOf(name: string): TSESTree.CallExpression[] {
    return this.syntax.all(T.CallExpression).filter(({ callee }) => dottedName(callee) === name);
  }

  /** The calls of methods with such a name, on any object. */
  methodCalls(name: RegExp): (TSESTree.CallExpression & { callee: TSESTree.MemberExpression })[] {
    return this.syntax
      .all(T.CallExpression)
      .flatMap((call) => (isMethodCall(call) && name.test(lastName(call.callee) ?? '') ? [call] : []));
  }

  renameMethod({ callee }: TSESTree.CallExpression, name: string): void {
    if (callee.type === T.MemberExpression) this.editor.replace(callee.property.range, name);
  }

  /** Indents all lines of the node but its first, once the other edits are made. */
  indentLater(node: Node): void {
    this.afterwards.push(() => {
      indent(this.editor, node, [node.range[0] + 1, node.range[1]], this.style.indent);
    });
  }

  /** A line break, and the indentation of the line where the node starts. */
  breakAt(node: Node): string {
    return this.style.newline + indentationAt(this.text, node.range[0]);
  }
}

function isMethodCall(
  call: TSESTree.CallExpression,
): call is TSESTree.CallExpression & { callee: TSESTree.MemberExpression } {
  return call.callee.type === T.MemberExpression;
}

export function editTest(context: MoveContext, file: string, pass: (edits: TestEditor) => void): void {
  const { files, modules } = context;
  files.edit(files.finalPathOf(file), (editor) => {
    const edits = new TestEditor(context, file, modules.parse(file), editor);
    pass(edits);
    for (const edit of edits.afterwards) edit();
  });
}
