import { PlannedFiles } from '../plan/planned-files.js';
import type { Project } from '../project/discover.js';

import { Compiler } from './compiler.js';
import { findNewError } from './diagnostics.js';
import { Workspace } from './workspace.js';

/** For each of the files that the planned state gives a compiler error which it does not have on disk, that error. */
export function findNewErrors(project: Project, planned: PlannedFiles, files: string[]): Map<string, string> {
  const workspace = new Workspace(project, new PlannedFiles(project.root));
  const compiler = new Compiler(planned, workspace.sourcesByOutput);
  const errors = new Map<string, string>();
  for (const group of new Set(files.flatMap((file) => workspace.groupOf(file) ?? []))) {
    const program = workspace.programOf(group, compiler);
    for (const file of files.filter((each) => workspace.groupOf(each) === group)) {
      const error = findNewError(() => workspace.program(group), file, program);
      if (error) errors.set(file, error.message);
    }
  }
  return errors;
}
