// A reason is worded before its files are renamed, and a report has to name them as they will be.

import path from 'node:path';

import { relativePath } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import type { RewriteContext } from '../rewrite/context.js';

/** A path or a specifier, less the punctuation around it. */
const NAME = /[^\s'"`’(),:;]*[^\s'"`’(),:;.]/g;

/** Renames paths from the project's root, and the specifiers of the file that the message is about. */
export function withNewNames({ analysis, decisions }: RewriteContext): (message: string, file: string) => string {
  const { project, modules, moduleOf } = analysis;
  const { renames } = decisions.paths;
  const newNames = new Map([...renames].map(([module, to]) => [project.nameOf(module.path), project.nameOf(to)]));
  const newSpecifier = (file: string, specifier: string): string | undefined => {
    const load = modules.get(file)?.loads.find((each) => each.specifier === specifier);
    const loaded = load && moduleOf(load.target);
    const newPath = loaded?.language === 'js' ? renames.get(loaded) : undefined;
    return newPath && relativePath(path.dirname(file), newPath).replace(/^(?!\.\.\/)/, './');
  };
  return (message, file) =>
    message.replaceAll(NAME, (name) => (isRelative(name) ? newSpecifier(file, name) : newNames.get(name)) ?? name);
}
