// The compiler checks an ES module more strictly than the CommonJS that it was: a `@type` on `module.exports` was never
// compared with its value, for one. The code does what it did, so each new error is excused, and reported.

import path from 'node:path';

import { ts } from 'ts-morph';

import { byPath, memoize } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { newlineOf } from '../../src/core/text/code-style.js';
import { indentationAt, lineEnd, lineStart } from '../../src/core/text/lines.js';
import { TextEditor } from '../../src/core/text/text-editor.js';
import { editPlan } from '../plan/edit-plan.js';
import { findingIn } from '../plan/findings.js';
import type { Finding, MigrationPlan } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import type { Project } from '../project/discover.js';
import { hasTypeScript } from '../project/typescript-files.js';

import { Compiler, compilerNodeAt } from './compiler.js';
import { readTsconfigFile } from './configs.js';
import { type NewError, newErrorsIn } from './diagnostics.js';

/** The types of a test runner that the plan brings in are not installed yet, so its tests cannot be judged. */
const NO_RUNNER_TYPES = /type definitions for a test runner|Cannot find (?:module 'vitest|name '(?:vi|expect)')/;

function programOf(project: Project, files: PlannedFiles, configFile: string): ts.Program {
  const { options, fileNames, owner } = readTsconfigFile(project, files, configFile);
  // Before 5.8, `nodenext` refused a `require` of an ES module, as `node18` still does.
  const isOlder = options.module === ts.ModuleKind.NodeNext && !hasTypeScript(owner, '5.8');
  const ofVersion = isOlder && { module: ts.ModuleKind.Node18, moduleResolution: ts.ModuleResolutionKind.Node16 };
  return new Compiler(files, new Map()).program(fileNames, { ...options, ...ofVersion, allowJs: true });
}

/** Whether a line comment can stand above the line, and not become part of a string, a comment or markup. */
function takesComment(source: ts.SourceFile, start: number): boolean {
  const offset = start + indentationAt(source.text, lineEnd(source.text, start)).length;
  const node = compilerNodeAt(source, offset);
  if (offset < node.getStart(source)) return source.text.startsWith('/*', offset);
  const isInText = offset > node.getStart(source) && (ts.isTemplateLiteralToken(node) || ts.isStringLiteral(node));
  return !isInText && !ts.findAncestor(node, (each) => ts.isJsxElement(each) || ts.isJsxFragment(each));
}

/** Gives the errors that the owner has to know of. */
function excuse(project: Project, source: ts.SourceFile, errors: NewError[], editor: TextEditor): NewError[] {
  const { text, fileName } = source;
  const owner = project.packageOf(fileName);
  // An error that only our compiler sees would make `@ts-expect-error` fail, but typescript-eslint allows no other.
  const isBanned = ['typescript-eslint', '@typescript-eslint/eslint-plugin'].some((name) =>
    dependsOn(owner.manifest, name),
  );
  const excused = new Set<number>();
  return errors.filter(({ offset, message }) => {
    const [specifier] = /^(['"]).*?\1(?=\s*\))/.exec(text.slice(offset, lineEnd(text, offset))) ?? [];
    if (message.startsWith('TS1542') && specifier !== undefined && hasTypeScript(owner, '5.3')) {
      const attributes = `, { with: { 'resolution-mode': 'import' } }`.replaceAll("'", specifier.charAt(0));
      editor.insertAfter(offset + specifier.length, attributes);
      return false;
    }
    const start = lineStart(text, offset);
    if (excused.has(start)) return false;
    excused.add(start);
    const comment = `// @ts-${isBanned ? 'expect-error' : 'ignore'} ${message.replace(/:[^]*/, '')} since the move to ES modules`;
    if (takesComment(source, start))
      editor.insertAfter(start, indentationAt(text, lineEnd(text, start)) + comment + newlineOf(text));
    return true;
  });
}

/** `configs` are the tsconfigs with which scripts check JavaScript. */
export function excuseNewTypeErrors(project: Project, plan: MigrationPlan, configs: string[]): MigrationPlan {
  const planned = new PlannedFiles(project.root).apply(plan.changes);
  const oldPaths = new Map(project.files.map((file) => [planned.finalPathOf(file), file]));
  // A file that leaves a forwarder behind is no rename among the changes.
  for (const { path: name, newPath } of plan.files)
    if (newPath !== undefined) oldPaths.set(path.join(plan.root, newPath), path.join(plan.root, name));
  const editors = new Map<string, TextEditor>();
  const notes: Finding[] = [];
  for (const config of configs) {
    const after = programOf(project, planned, config);
    const before = memoize(() => programOf(project, new PlannedFiles(project.root), config));
    for (const source of after.getSourceFiles()) {
      const file = path.resolve(source.fileName);
      const oldPath = oldPaths.get(file);
      if (oldPath === undefined || editors.has(file) || file.endsWith('.json')) continue;
      const errors = newErrorsIn(() => before(undefined), oldPath, after, file);
      if (errors.length === 0 || errors.some(({ message }) => NO_RUNNER_TYPES.test(message))) continue;
      const editor = new TextEditor(source.text);
      for (const { offset, message } of excuse(project, source, errors, editor)) {
        const reason = { code: 'new-type-error', offset, message: message.replace(/(?<=^.{160}).+/, '…') } as const;
        notes.push(findingIn(project.nameOf(file), source.text, reason));
      }
      const mayEdit = !project.isExcluded(oldPath) && !project.failsVerification(oldPath);
      editors.set(file, mayEdit ? editor : new TextEditor(source.text));
    }
  }
  return editPlan({ ...plan, notes: [...plan.notes, ...notes].sort(byPath) }, editors);
}
