// Calls that load modules which they do not plainly name: computed imports, globs and mocks.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import picomatch from 'picomatch';

import { wildcardPattern } from '../../../src/core/project/globs.js';
import { isWithin, toPosix, UNKNOWN } from '../../../src/core/project/paths.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { dottedName, lastName, type Node } from '../../../src/core/syntax/nodes.js';
import { evaluatePath } from '../../../src/core/syntax/path-values.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { isTestPath } from '../../project/file-roles.js';
import { requireReferences } from '../../read/loads.js';
import { readPathUses } from '../../read/path-uses.js';
import { type EsModule, type EsModules, stemOf } from '../modules.js';

import { externalUse, type ExternalUse, pathContextOf } from './external-use.js';

const MOCKS_WITH_FACTORY =
  /^(?:(?:jest|vi|vitest)\.(?:mock|doMock|unstable_mockModule|setMock)|(?:\w+\.)?mock\.module|td\.replaceEsm|quibble\.esm)$/;

export function* globImports(modules: EsModules, file: string, globs: string[]): Generator<ExternalUse> {
  const { folder } = modules.project.packageOf(file);
  const fromRoot = (place: string): string => modules.project.nameOf(place);
  const globFromRoot = (glob: string): string =>
    fromRoot(
      isRelative(glob)
        ? path.resolve(file, '..', glob)
        : path.join(folder, '**', glob.replace(/^(?:[@~$#][^/]*)?\//, '')),
    );
  const matches = picomatch(globs.filter((glob) => !glob.startsWith('!')).map(globFromRoot), { dot: true });
  yield externalUse(
    modules.all.filter((module) => matches(fromRoot(module.path))),
    'glob-import',
    `A glob import in ${fromRoot(file)} matches it.`,
  );
}

function* computedImports(modules: EsModules, module: EsModule, argument: Node): Generator<ExternalUse> {
  const { project } = modules;
  const context = pathContextOf(modules, module);
  // `pathToFileURL(file).href`
  const { text } = evaluatePath(
    context,
    argument.type === T.MemberExpression && lastName(argument) === 'href' ? argument.object : argument,
  );
  const message = `A computed import in ${modules.nameOf(module)} may load it.`;
  if (isRelative(text) || path.isAbsolute(text) || /^[@~]\//.test(text)) {
    const place = toPosix(
      /^[@~]/.test(text) ? context.cwd + UNKNOWN + text.slice(1) : path.resolve(module.path, '..', text),
    );
    const pattern = new RegExp(`^${wildcardPattern(stemOf(place), UNKNOWN, '.*')}(?:/index)?$`);
    yield externalUse(
      modules.all.filter((each) => each !== module && pattern.test(stemOf(each.path))),
      'computed-import',
      message,
    );
  } else if (text.startsWith(UNKNOWN)) {
    // A wholly computed name may load any module that nothing imports, or that is in a folder which this file lists.
    const listed = readPathUses(context, requireReferences(module.syntax)).flatMap((use) =>
      use.purpose === 'list' ? [path.resolve(context.cwd, use.text.split(/[\0*]/)[0] ?? '')] : [],
    );
    const isUnloaded = (each: EsModule): boolean =>
      modules.linksTo(each).every(({ from }) => isTestPath(modules.nameOf(from)));
    const isNear = (each: EsModule): boolean =>
      project.packageOf(each.path) === project.packageOf(module.path) &&
      (!isTestPath(modules.nameOf(module)) || isTestPath(modules.nameOf(each)));
    const targets = modules.all.filter(
      (each) => listed.some((folder) => isWithin(folder, each.path)) || (isNear(each) && isUnloaded(each)),
    );
    yield externalUse(targets, 'computed-import', message);
  }
}

export function* loadingCalls(modules: EsModules, module: EsModule): Generator<ExternalUse> {
  const { syntax, path: file } = module;
  const resolve = (node: Node): EsModule | undefined => {
    const specifier = staticString(node.type === T.ImportExpression ? node.source : node);
    return specifier === undefined ? undefined : modules.resolve(file, specifier);
  };
  const requires = requireReferences(syntax);
  const mocked = `${modules.nameOf(module)} mocks it with a factory, which supplies the default.`;
  for (const { source } of syntax.all(T.ImportExpression))
    if (staticString(source) === undefined) yield* computedImports(modules, module, source);
  for (const call of syntax.all(T.CallExpression)) {
    const [first, second] = call.arguments;
    if (!first) continue;
    const callee =
      call.callee.type === T.MemberExpression && call.callee.object.type === T.MetaProperty
        ? `import.meta.${lastName(call.callee) ?? ''}`
        : (dottedName(call.callee) ?? '');
    if (requires.includes(call.callee) && staticString(first) === undefined) {
      yield* computedImports(modules, module, first);
    } else if (callee.startsWith('import.meta.glob')) {
      yield* globImports(
        modules,
        file,
        (first.type === T.ArrayExpression ? first.elements : [first]).flatMap((each) => staticString(each) ?? []),
      );
    } else if (callee === 'require.context' || callee === 'import.meta.webpackContext') {
      yield* globImports(modules, file, [`${staticString(first) ?? '.'}/**`]);
    } else if (MOCKS_WITH_FACTORY.test(callee) && second) {
      yield externalUse([resolve(first)], 'mock-factory', mocked);
    } else if (/^(?:esmock|proxyquire)\b/.test(callee)) {
      const subject = resolve(first);
      const keys = call.arguments
        .flatMap((each) => (each.type === T.ObjectExpression ? each.properties : []))
        .flatMap((each) => (each.type === T.Property ? (staticString(each.key) ?? []) : []));
      yield externalUse(
        [subject, ...keys.flatMap((key) => [file, subject?.path ?? file].map((from) => modules.resolve(from, key)))],
        'mock-factory',
        mocked,
      );
    } else if (/\.(?:requireActual|importActual|requireMock|importMock|createMockFromModule)$/.test(callee)) {
      yield externalUse([resolve(first)], 'mock-factory', `${modules.nameOf(module)} loads it through ${callee}.`);
    }
  }
}
