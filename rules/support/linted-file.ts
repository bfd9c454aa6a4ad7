import fs from 'node:fs';
import path from 'node:path';

import type { TSESLint } from '@typescript-eslint/utils';

import { Project } from '../../src/core/project/project.js';

export type RuleContext = Readonly<TSESLint.RuleContext<string, readonly unknown[]>>;

export interface LintedFile {
  /** Absolute, with links followed as the resolver follows them. It need not exist. */
  file: string;
  project: Project;
}

const project = new Project();
const lintedFiles = new WeakMap<object, LintedFile>();

function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    // Unsaved, or read from stdin. The folder may still be real.
    const folder = path.dirname(file);
    return folder === file ? file : path.join(realPath(folder), path.basename(file));
  }
}

/** Where the linted text lives, and the project that all rules share, brought up to date. */
export function lintedFile({ sourceCode, cwd, physicalFilename }: RuleContext): LintedFile {
  let linted = lintedFiles.get(sourceCode);
  if (!linted) {
    linted = { file: realPath(path.resolve(cwd, physicalFilename)), project };
    lintedFiles.set(sourceCode, linted);
    project.visit(linted.file);
  }
  return linted;
}
