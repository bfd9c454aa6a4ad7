import type { PathContext } from '../../../src/core/syntax/path-values.js';
import type { ReasonCode } from '../../plan/reasons.js';
import type { EsModule, EsModules } from '../modules.js';

export interface Obstacle {
  code: ReasonCode;
  message: string;
}

/** Something that takes the defaults of `targets`, with no import that could be rewritten. */
export interface ExternalUse extends Obstacle {
  targets: (EsModule | undefined)[];
}

export function externalUse(targets: ExternalUse['targets'], code: ReasonCode, message: string): ExternalUse {
  return { targets, code, message };
}

export function pathContextOf(modules: EsModules, { path: file, syntax }: EsModule): PathContext {
  return {
    file,
    cwd: modules.project.packageOf(file).folder,
    syntax,
    resolve: (specifier) => modules.resolve(file, specifier)?.path,
  };
}
