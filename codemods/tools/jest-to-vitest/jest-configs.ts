// Finds the configs with which a package runs Jest.
// https://jestjs.io/docs/configuration

import fs from 'node:fs';
import path from 'node:path';

import picomatch from 'picomatch';

import { isJsonObject, type JsonObject } from '../../../src/core/packages/manifest.js';
import { toPosix, UNKNOWN } from '../../../src/core/project/paths.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { jest } from '../../../src/tools/jest.js';
import type { Package, Project } from '../../project/discover.js';

import { Obstacle } from './obstacle.js';
import { listOf, objectOf, SettingsReader } from './read-settings.js';

const DEFAULT_NAME = /^jest\.config\.(?:[cm]?[jt]s|json)$/;

export interface JestConfig {
  /** A package.json for its "jest" key, and for a package that has no config. */
  file: string;
  /** Where Vitest's paths start: the package whose scripts run it, or the root of one of Jest's `projects`. */
  folder: string;
  rootDir: string;
  settings: JsonObject;
  env: Record<string, string>;
  /** The other files that it takes settings from. */
  sources: string[];
  projects: JestConfig[];
}

export function withProjects(config: JestConfig): JestConfig[] {
  return [config, ...config.projects];
}

/** The configs that say which tests to run, and how. */
export function suitesOf(configs: JestConfig[]): JestConfig[] {
  return configs.flatMap((config) => (config.projects.length > 0 ? config.projects : [config]));
}

export function pathIn({ rootDir }: Pick<JestConfig, 'rootDir'>, setting: string): string {
  return path.resolve(rootDir, setting.replace(/^<rootDir>/, './'));
}

export function isPath(setting: string): boolean {
  return setting.startsWith('<rootDir>') || isRelative(setting) || path.isAbsolute(setting);
}

/** The files that these settings name. A package keeps its name. */
export function modulesIn({ resolver }: Project, config: JestConfig, ...keys: string[]): string[] {
  return keys
    .flatMap((key) => listOf(config.settings[key]))
    .map((name) => {
      const found = resolver.resolve(config.file, pathIn(config, name), 'source');
      if (found.kind === 'file' && !found.path.includes('node_modules')) return found.path;
      return isPath(name) && !name.includes('node_modules/')
        ? pathIn(config, name)
        : name.replace(/.*node_modules\//, '');
    });
}

function defaultConfigIn({ files }: Project, folder: string): string {
  const found = files.find((file) => path.dirname(file) === folder && DEFAULT_NAME.test(path.basename(file)));
  return found ?? path.join(folder, 'package.json');
}

/** The config files that one entry of `projects` stands for. */
function projectFiles(project: Project, pattern: string): string[] {
  const matches = picomatch(toPosix(pattern));
  const folders = new Set(project.files.map((file) => path.dirname(file)));
  return [
    ...[...folders].filter((folder) => matches(toPosix(folder))).map((folder) => defaultConfigIn(project, folder)),
    ...project.files.filter((file) => /\.(?:[cm]?[jt]s|json)$/.test(file) && matches(toPosix(file))),
  ];
}

function readJestConfig(project: Project, file: string, cwd: string, isProject = false): JestConfig {
  const reader = new SettingsReader(project, cwd);
  const whole = fs.existsSync(file) ? reader.read(file) : {};
  const value = path.basename(file) === 'package.json' ? (objectOf(whole).jest ?? {}) : whole;
  if (!isJsonObject(value) || UNKNOWN in value)
    throw new Obstacle(file, 'Jest’s config is computed, and cannot be read without running it.');
  const configOf = (settings: JsonObject, above: string, isInner: boolean): JestConfig => {
    const rootDir = pathIn({ rootDir: above }, listOf(settings.rootDir)[0] ?? '.');
    const { env, sources } = reader;
    return { file, folder: isInner ? rootDir : cwd, rootDir, settings, env, sources: [...sources], projects: [] };
  };
  const config = configOf(value, path.dirname(file), isProject);
  const entries = Array.isArray(value.projects) && !isProject ? value.projects : [];
  config.projects = entries.flatMap((entry) =>
    typeof entry === 'string'
      ? projectFiles(project, pathIn(config, entry)).map((each) => readJestConfig(project, each, cwd, true))
      : configOf(objectOf(entry), config.rootDir, true),
  );
  return config;
}

/** The config that Jest finds by itself, if there is one or a script relies on the defaults, and those that scripts name. */
export function jestConfigsOf(project: Project, owner: Package): JestConfig[] {
  const { runs } = project.tools.useOf(jest, owner);
  const manifest = path.join(owner.folder, 'package.json');
  const own = defaultConfigIn(project, owner.folder);
  const named = runs.map(({ valuesOf }) => {
    const [word] = valuesOf('-c', '--config');
    const file = word && path.resolve(owner.folder, word.value);
    if (file !== undefined && !project.files.includes(file))
      throw new Obstacle(manifest, 'A script gives Jest a config that is not a file of the project.', word?.range[0]);
    return file ?? own;
  });
  const hasOwn = own !== manifest || 'jest' in owner.manifest;
  return [...new Set([...(hasOwn ? [own] : []), ...named])].map((file) => readJestConfig(project, file, owner.folder));
}
