// Reads a Jest config as data, through the constants, spreads and files that it is made of.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readConfig, type Setting } from '../../../src/core/config/config.js';
import { callIn, exportedValue, followed, originOf } from '../../../src/core/config/values.js';
import { isJsonObject, type Json, type JsonObject } from '../../../src/core/packages/manifest.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { dottedName } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Project } from '../../project/discover.js';

import { Obstacle } from './obstacle.js';

/** Files may load each other in a circle. */
const DEEPEST = 30;

export function listOf(value: Json | undefined): string[] {
  return [value].flat().filter((each) => typeof each === 'string');
}

export function objectOf(value: Json | undefined): JsonObject {
  return isJsonObject(value) ? value : {};
}

export function isComputed(value: Json | undefined): boolean {
  return JSON.stringify(value ?? null).includes(JSON.stringify(UNKNOWN).slice(1, -1));
}

/** What ts-jest's helper of this name gives. */
function pathsToModuleNameMapper(paths: Json | undefined, options: Json | undefined): Json {
  const [prefix = ''] = listOf(objectOf(options).prefix).map((each) => each.replace(/\/?$/, '/'));
  const entries = Object.entries(objectOf(paths)).map(([name, targets]): [string, Json] => [
    `^${name.split('*').map(escapeRegExp).join('(.*)')}$`,
    listOf(targets).map((target) => prefix + target.replace('*', '$$1')),
  ]);
  return isJsonObject(paths) ? Object.fromEntries(entries) : UNKNOWN;
}

/** Reads one config. `UNKNOWN` stands for each value, or key, that only a run would tell. */
export class SettingsReader {
  /** The other files that it takes values from. */
  readonly sources = new Set<string>();
  /** The variables that its code sets for the tests. */
  readonly env: Record<string, string> = {};
  readonly #project: Project;
  readonly #cwd: string;

  constructor(project: Project, cwd: string) {
    this.#project = project;
    this.#cwd = cwd;
  }

  read(file: string, depth = 0): Json {
    const config = readConfig(file, readText(file), this.#cwd);
    const root = config.code?.node;
    for (const statement of root?.type === T.Program ? root.body : []) {
      if (statement.type.endsWith('Declaration') || ('directive' in statement && statement.directive)) continue;
      const expression = statement.type === T.ExpressionStatement ? statement.expression : undefined;
      const assignment = expression?.type === T.AssignmentExpression ? expression : undefined;
      const [target = '', value] = assignment ? [dottedName(assignment.left), staticString(assignment.right)] : [];
      const name = /^process\.env\.(\w+)$/.exec(target)?.[1];
      if (name !== undefined && value !== undefined) this.env[name] = value;
      else if (target !== 'module.exports')
        throw new Obstacle(file, 'Jest’s config runs code that cannot be carried over.', statement.range[0]);
    }
    return this.#valueOf(exportedValue(config), depth + 1);
  }

  #valueOf(given: Setting, depth: number): Json {
    const setting = followed(given);
    if (setting.kind === 'scalar') return setting.value ?? null;
    if (depth > DEEPEST) return UNKNOWN;
    if (setting.kind === 'computed') return this.#computed(setting, depth + 1);
    const parts = setting.children.map((child) => ({ child, value: this.#valueOf(child, depth + 1) }));
    if (setting.kind === 'object')
      return merged(parts.map(({ child: { key }, value }) => (key ? { [key.name]: value } : value)));
    return parts.flatMap<Json>(({ child, value }) => (child.code?.node.type === T.SpreadElement ? value : [value]));
  }

  #computed(setting: Setting, depth: number): Json {
    const { code, file } = setting;
    if (code?.node.type === T.Identifier && code.node.name === 'undefined') return null;
    const callee = code?.node.type === T.CallExpression ? dottedName(code.node.callee) : undefined;
    const args = callIn(setting)?.args.map((each) => this.#valueOf(each, depth)) ?? [];
    const [first = UNKNOWN, second] = args;
    if (callee === 'Object.assign') return merged(args);
    if (callee === 'defineConfig') return first;
    if (callee === 'pathsToModuleNameMapper') return pathsToModuleNameMapper(first, second);
    if (callee === 'require.resolve' && typeof first === 'string')
      return isRelative(first) ? path.resolve(path.dirname(file), first) : first;
    const { specifier = '', members = [] } = originOf(setting) ?? {};
    if (/^ts-jest(?:\/|$)/.test(specifier))
      return members.at(-1) === 'transform' ? { ts: 'ts-jest' } : { transform: { ts: 'ts-jest' } };
    const found = isRelative(specifier) ? this.#project.resolver.resolve(file, specifier, 'source') : undefined;
    if (found?.kind !== 'file' || (callee !== undefined && callee !== 'require')) return setting.path();
    this.sources.add(found.path);
    return members.reduce<Json>((value, name) => objectOf(value)[name] ?? UNKNOWN, this.read(found.path, depth));
  }
}

function merged(parts: Json[]): JsonObject {
  return Object.assign({}, ...parts.map((part) => (isJsonObject(part) ? part : { [UNKNOWN]: UNKNOWN }))) as JsonObject;
}
