import type { ReasonCode } from '../../plan/reasons.js';
import type { PathContext } from '../../project/path-values.js';
import type { Module, Modules } from '../modules.js';

export interface Obstacle {
  code: ReasonCode;
  message: string;
}

/** Something that takes the defaults of `targets`, with no import that could be rewritten. */
export interface UnseenUse extends Obstacle {
  targets: (Module | undefined)[];
}

export function unseen(targets: UnseenUse['targets'], code: ReasonCode, message: string): UnseenUse {
  return { targets, code, message };
}

export function pathContextOf(modules: Modules, { path: file, syntax }: Module): PathContext {
  return {
    file,
    cwd: modules.project.packageOf(file).folder,
    syntax,
    resolve: (specifier) => modules.resolve(file, specifier)?.path,
  };
}
