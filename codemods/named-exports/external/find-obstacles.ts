import type { Module, Modules } from '../modules.js';

import { loadingCalls } from './calls.js';
import type { Obstacle, UnseenUse } from './external-use.js';
import { importsInStrings, importsInUnreadFile, unresolvedImports } from './imports.js';
import { pathsInCode, pathsInSettings, variants } from './tools.js';

function* unseenUses(modules: Modules): Generator<UnseenUse> {
  for (const [file, text] of modules.unread) yield* importsInUnreadFile(modules, file, text);
  for (const module of modules.all) {
    for (const find of [loadingCalls, pathsInCode, variants, importsInStrings]) yield* find(modules, module);
  }
  yield* unresolvedImports(modules);
  yield* pathsInSettings(modules);
}

/** For each module whose default something takes unseen, the first such use. */
export function findObstacles(modules: Modules): Map<Module, Obstacle> {
  const obstacles = new Map<Module, Obstacle>();
  for (const { targets, code, message } of unseenUses(modules)) {
    for (const target of targets) if (target && !obstacles.has(target)) obstacles.set(target, { code, message });
  }
  return obstacles;
}
