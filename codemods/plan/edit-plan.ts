import path from 'node:path';

import { positionAt } from '../../src/core/text/lines.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';

import { moveFinding } from './findings.js';
import type { Finding, MigrationPlan } from './plan.js';
import { PlannedFiles } from './planned-files.js';

function followed(finding: Finding, editor: TextEditor | undefined): Finding {
  const { line, column } = finding;
  // The first place stands for the file as a whole.
  if (!editor || (line === 1 && column === 1)) return finding;
  const start = editor.original.split('\n', line - 1).reduce((length, each) => length + each.length + 1, 0);
  return { ...finding, ...positionAt(editor.toString(), editor.offsetAfter(start + column - 1)) };
}

/** A finished plan with more edits, by absolute path, of files as it leaves them. Its findings keep their places. */
export function editPlan(plan: MigrationPlan, editors: Map<string, TextEditor>): MigrationPlan {
  if (editors.size === 0) return plan;
  const files = new PlannedFiles(plan.root).apply(plan.changes);
  for (const [file, editor] of editors) files.write(file, editor.toString());
  const follow = (findings: Finding[]): Finding[] =>
    findings.map((finding) =>
      moveFinding(finding, (each) => followed(each, editors.get(path.join(plan.root, each.path)))),
    );
  const withReasons = <Result extends { reasons: Finding[] }>(results: Result[]): Result[] =>
    results.map((result) => ({ ...result, reasons: follow(result.reasons) }));
  return {
    ...plan,
    changes: files.changes(),
    files: withReasons(plan.files),
    notes: follow(plan.notes),
    ...(plan.defaultExports && { defaultExports: withReasons(plan.defaultExports) }),
  };
}
