// https://vitest.dev/config/coverage

import { isJsonObject, type Json } from '../../../src/core/packages/manifest.js';
import { isCode } from '../../../src/core/project/file-kinds.js';

import { globFrom, globsForRegExp } from './file-patterns.js';
import type { JestConfig } from './jest-configs.js';
import type { Options } from './print-config.js';
import { listOf, objectOf } from './read-settings.js';
import type { MoveContext } from './test-editor.js';

const JEST_REPORTERS = ['clover', 'json', 'lcov', 'text'];

/** Jest's default counts with Istanbul, and thresholds go by how it counts. */
export function providerOf({ settings }: JestConfig): 'v8' | 'istanbul' {
  return settings.coverageProvider === 'v8' ? 'v8' : 'istanbul';
}

export function measuresCoverage({ files, move, analysis }: MoveContext): boolean {
  const asks = (file: string): boolean =>
    /package\.json$|\.ya?ml$/.test(file) && /\b(?:vitest|test)\b.* --coverage\b/.test(files.text(file) ?? '');
  const isSet = ([key, value]: [string, Json | undefined]): boolean =>
    /^(?:collectC|c)overage/.test(key) && value !== false;
  return move.configs.some(({ settings }) => Object.entries(settings).some(isSet)) || analysis.project.files.some(asks);
}

function thresholdsOf(config: JestConfig): Options {
  const { global, ...byPath } = objectOf(config.settings.coverageThreshold);
  const entries = Object.entries(byPath).map(([name, limits]): [string, Json | undefined] => [
    globFrom(config, name) + (name.includes('*') || isCode(name) ? '' : '/**'),
    limits,
  ]);
  return { ...(isJsonObject(global) && global), ...Object.fromEntries(entries) };
}

export function coverageOf({ analysis }: MoveContext, config: JestConfig): Options {
  const { settings } = config;
  const globs = listOf(settings.collectCoverageFrom).map((glob) => globFrom(config, glob));
  const include = globs.filter((glob) => !glob.startsWith('!'));
  const exclude = [
    ...globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1)),
    ...listOf(settings.coveragePathIgnorePatterns).flatMap((each) => globsForRegExp(analysis.project, config, each)),
    ...(analysis.project.files.some((file) => file.includes('__mocks__')) ? ['**/__mocks__/**'] : []),
  ].filter((glob) => !glob.includes('node_modules'));
  const folder = globFrom(config, listOf(settings.coverageDirectory)[0] ?? 'coverage');
  return {
    enabled: settings.collectCoverage === true || undefined,
    provider: providerOf(config),
    include: include.length > 0 ? include : undefined,
    exclude: exclude.length > 0 ? exclude : undefined,
    reporter: settings.coverageReporters ?? JEST_REPORTERS,
    reportsDirectory: folder === 'coverage' ? undefined : folder,
    thresholds: thresholdsOf(config),
  };
}
