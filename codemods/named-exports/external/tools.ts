// Files that a tool loads, by a path that it is given or by their names.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isJsonObject } from '../../../src/core/packages/manifest.js';
import { toPosix, UNKNOWN } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import { dottedName, memberOf } from '../../../src/core/syntax/nodes.js';
import { evaluatePath } from '../../../src/core/syntax/path-values.js';
import { type EsModule, type EsModules, stemOf } from '../modules.js';

import { externalUse, type ExternalUse, pathContextOf } from './external-use.js';

const SETTINGS = /^(?!tsconfig|jsconfig|\.eslintrc|.*lock).*(?:\.(?:jsonc?|ya?ml|toml|sh)|rc)$/;
const LARGEST_SETTINGS = 200_000;

/** A path in a string is for something else to load: a worker pool, a test runner's set-up, a list of plugins. */
export function* pathsInCode(modules: EsModules, module: EsModule): Generator<ExternalUse> {
  for (const node of module.syntax.all(T.Literal)) {
    const { value, parent } = node;
    if (
      typeof value !== 'string' ||
      !/^(?:\.\.?|<rootDir>)\/[^\s*]*\w$|^[\w./-]+\.[cm]?[jt]sx?$/.test(value) ||
      'source' in parent ||
      parent.type === T.TSExternalModuleReference
    )
      continue;
    const callee = parent.type === T.CallExpression ? (dottedName(parent.callee) ?? '') : '';
    if (/^require$|mock|^(?:describe|it|test|console)\b|readFile/i.test(callee) || memberOf(node)) continue;
    const context = pathContextOf(modules, module);
    const whole = /join|resolve/.test(callee) ? evaluatePath(context, parent).text : value.replace('<rootDir>', '.');
    const places = whole.includes(UNKNOWN)
      ? []
      : [path.dirname(module.path), context.cwd].map((base) => path.resolve(base, whole));
    const targets = places.map((place) => modules.at(place)).filter((target) => target !== module);
    yield externalUse(
      targets,
      'loaded-by-tool',
      `${modules.nameOf(module)} has its path in a string, so a tool may load it.`,
    );
  }
}

/** A mock, or a variant such as `a.ios.js`, has to export the same names as the file that it replaces. */
export function* variants(modules: EsModules, module: EsModule): Generator<ExternalUse> {
  const { dir, base } = path.parse(module.path);
  if (path.basename(dir) === '__mocks__') {
    yield externalUse(
      [module, modules.at(path.join(dir, '..', stemOf(base)))],
      'mock-factory',
      `${modules.nameOf(module)} is a mock, which has to export what the module does.`,
    );
  }
  const [, stem] = /^(.+)\.(?:ios|android|native|web)\.\w+$/.exec(base) ?? [];
  if (stem !== undefined)
    yield externalUse(
      [module, modules.at(path.join(dir, stem))],
      'loaded-by-tool',
      `The bundler chooses between the builds of ${stem} for each platform.`,
    );
}

/** The parts of a package.json that hand a file to a tool. */
function toolSettingsIn(modules: EsModules, manifestFile: string): string {
  const { scripts, imports, browser, ...rest } = modules.project.scopeOf(manifestFile).manifest;
  const settings = Object.entries(rest).filter(
    ([field]) => !/^(?:main|module|types|typings|source|exports|bin|files|sideEffects)$/.test(field),
  );
  const flags = JSON.stringify(scripts ?? '').match(
    /--(?:config|reporter|format|plugin|parser|loader|transform|test-reporter)[\w-]*[\s=]+\S+|\b(?:wrangler \w+|k6 run|jscodeshift -t|bun(?: run)?)\s+\S+/g,
  );
  const conditional = Object.values(isJsonObject(imports) ? imports : {}).filter(isJsonObject);
  return JSON.stringify([settings, flags, conditional, isJsonObject(browser) ? browser : '']);
}

export function* pathsInSettings(modules: EsModules): Generator<ExternalUse> {
  const { project } = modules;
  for (const file of project.files.filter((each) => SETTINGS.test(path.basename(each)))) {
    const text = path.basename(file) === 'package.json' ? toolSettingsIn(modules, file) : readText(file);
    const words = text.length > LARGEST_SETTINGS ? [] : (text.match(/[\w@./-]+/g) ?? []);
    for (const word of new Set(words.filter((each) => /\.[cm]?[jt]sx?$|^\.\/.*\w$|\.default$/.test(each)))) {
      const places = [path.dirname(file), project.packageOf(file).folder].map((base) =>
        path.join(base, word.replace(/\.default$/, '')),
      );
      const targets = places.filter((place) => !project.packages.has(place)).map((place) => modules.at(place));
      yield externalUse(targets, 'loaded-by-tool', `${project.nameOf(file)} names it, for a tool to load.`);
    }
    if (/^(?:vercel\.json|netlify\.toml)$/.test(path.basename(file))) {
      const functions = modules.all.filter((module) =>
        /^(?:api|netlify\/(?:edge-)?functions)\//.test(toPosix(path.relative(path.dirname(file), module.path))),
      );
      yield externalUse(functions, 'loaded-by-tool', 'The host loads it as a function, by its default export.');
    }
  }
}
