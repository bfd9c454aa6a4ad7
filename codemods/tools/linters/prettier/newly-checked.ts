// A script's glob is widened to go on covering a renamed file, and may then take in files that Prettier never had.

import path from 'node:path';

import { prettier } from '../../../../src/tools/prettier.js';
import { commandsOf, type ToolRun } from '../../../../src/tools/tool.js';
import type { PlannedFiles } from '../../../plan/planned-files.js';
import type { Package, Project } from '../../../project/discover.js';
import { commandsInJson, runsIn } from '../../../project/tool-uses.js';
import { type FileTest, givenTo } from '../checked-files.js';

function givenToAny(runs: ToolRun[]): FileTest {
  const tests = runs.map((run) => givenTo(run, () => true));
  return (file) => tests.some((isGiven) => isGiven(file));
}

export function newlyCheckedFiles(
  project: Project,
  files: PlannedFiles,
  { folder }: Package,
  runs: ToolRun[],
): string[] {
  const manifest = path.join(folder, 'package.json');
  const commands = commandsInJson(manifest, files.text(manifest) ?? '', ['scripts']);
  const [was, is] = [givenToAny(runs), givenToAny(runsIn(commands, commandsOf(prettier), true))];
  return project.files.filter((file) => files.finalPathOf(file) === file && is(file) && !was(file));
}
