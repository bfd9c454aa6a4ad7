import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, type Node } from '../../../src/core/syntax/nodes.js';
import { indentationAt, lineEnd, startsLine } from '../../../src/core/text/lines.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { ModuleEditor } from '../../rewrite/module-editor.js';
import { type AnalyzedScript, referencesTo } from '../read/analyzed-script.js';
import type { GlobalReference } from '../read/global-uses.js';
import { CONTINUES, isOpenEnded } from '../read/lift.js';

/** Edits one script's uses of globals. */
export class GlobalsEditor extends ModuleEditor<RepairContext> {
  readonly script: AnalyzedScript;
  readonly exported: string[] = [];
  /** The declarations that have lost their keyword. */
  readonly undeclared: Node[] = [];
  readonly #done: Node[] = [];

  constructor(context: RepairContext, script: AnalyzedScript) {
    super(context);
    this.script = script;
  }

  /** Keeps later edits out of a node that is removed, rewritten, or to stay as it is. */
  markDone(node: Node): void {
    this.#done.push(node);
  }

  remove(statement: Node): void {
    const { text, editor } = this;
    const { body } = this.syntax.program;
    if (this.#done.includes(statement)) return;
    // Without this statement's semicolon, a next line such as `[a, b].forEach(…)` would continue the line above.
    const index = body.findIndex((each) => each === statement);
    const isGuard =
      body.slice(0, index).some((each) => isOpenEnded(text, each)) &&
      CONTINUES.test(text.charAt(body[index + 1]?.range[0] ?? text.length));
    if (isGuard) editor.replace(statement.range, ';');
    else editor.removeStatement(statement.range);
    this.#done.push(statement);
  }

  /** The uses of a global that are still to be edited. */
  remaining(name: string): GlobalReference[] {
    return referencesTo(this.script, name).filter(
      ({ node }) => !this.#done.some((statement) => contains(statement, node)),
    );
  }

  addBelow(statement: Node, code: string): void {
    const { text, editor, style } = this;
    const [start, end] = statement.range;
    const isAlone = startsLine(text, start) && /^\s*(?:\/\/.*)?$/.test(text.slice(end, lineEnd(text, end)));
    if (isAlone)
      editor.insertAfter(lineEnd(text, end), style.newline + indentationAt(text, start) + code + style.semicolon);
    else
      editor.insertAfter(
        end,
        `${text[end - 1] === ';' || statement.type === T.FunctionDeclaration ? '' : ';'} ${code};`,
      );
  }
}
