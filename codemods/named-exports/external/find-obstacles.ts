import type { EsModule, EsModules } from '../modules.js';

import { loadingCalls } from './calls.js';
import type { Obstacle, ExternalUse } from './external-use.js';
import { importsInStrings, importsInUnparsedFile, unresolvedImports } from './imports.js';
import { pathsInCode, pathsInSettings, variants } from './tools.js';

function* externalUses(modules: EsModules): Generator<ExternalUse> {
  for (const [file, text] of modules.unparsed) yield* importsInUnparsedFile(modules, file, text);
  for (const module of modules.all) {
    for (const find of [loadingCalls, pathsInCode, variants, importsInStrings]) yield* find(modules, module);
  }
  yield* unresolvedImports(modules);
  yield* pathsInSettings(modules);
}

/** For each module whose default is used by code that we cannot rewrite, the first such use. */
export function findObstacles(modules: EsModules): Map<EsModule, Obstacle> {
  const obstacles = new Map<EsModule, Obstacle>();
  for (const { targets, code, message } of externalUses(modules)) {
    for (const target of targets) if (target && !obstacles.has(target)) obstacles.set(target, { code, message });
  }
  return obstacles;
}
