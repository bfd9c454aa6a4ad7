import path from 'node:path';

import type { TSESLint } from '@typescript-eslint/utils';

import { Project } from '../../src/core/project/project.js';
import type { ProjectFiles } from '../../src/core/project/project-files.js';
import { readSettings } from '../../src/core/project/settings.js';

import { perLintedFile } from './per-linted-file.js';

export type RuleContext = Readonly<TSESLint.RuleContext<string, readonly unknown[]>>;

export interface LintedFile {
  /** Absolute, with links followed as the resolver follows them. It need not exist. */
  file: string;
  project: Project;
  layout: ProjectFiles;
}

/** An editor may have many folders open. Beyond this many, the one that was opened first is forgotten. */
const MOST_PROJECTS = 32;

const projects = new Map<string, Project>();

function projectFor(cwd: string, settings: unknown): Project {
  const key =
    settings === undefined
      ? cwd
      : JSON.stringify([cwd, settings], (_, value: unknown) => (value instanceof RegExp ? [String(value)] : value));
  let project = projects.get(key);
  if (!project) {
    projects.set(key, (project = new Project(readSettings(cwd, settings))));
    const [oldest = key] = projects.keys();
    if (projects.size > MOST_PROJECTS) projects.delete(oldest);
  }
  return project;
}

const locate = perLintedFile((_: object, { cwd, physicalFilename, settings }: RuleContext): LintedFile => {
  const place = path.isAbsolute(physicalFilename) ? physicalFilename : path.resolve(cwd, physicalFilename);
  const project = projectFor(cwd, settings.esmith);
  project.visit(place);
  const { layout } = project;
  return { file: layout.realPath(place), project, layout };
});

/** Where the linted text lives, and the project that all rules share, brought up to date. */
export function lintedFile(context: RuleContext): LintedFile {
  return locate(context.sourceCode, context);
}

/** Whether the text is a block that a processor has cut out of a file, such as an example in Markdown. */
export function isEmbedded({ filename, physicalFilename }: RuleContext): boolean {
  return filename !== physicalFilename;
}

/** Whether the text is an example in a document, whose imports are made up. */
export function isExample({ physicalFilename }: RuleContext): boolean {
  return /\.(?:md|markdown)$/.test(physicalFilename);
}
