// What rules out "type": "module" for a package, before any of it is rewritten.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { ts } from 'ts-morph';

import { dependsOn, isJsonObject } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { isFunction, isWritten, lastName, type Node } from '../../../src/core/syntax/nodes.js';
import { type Reason, reasonAt, type ReasonCode } from '../../plan/reasons.js';
import { usesWebpack } from '../../project/bundlers.js';
import type { Package, Project } from '../../project/discover.js';
import { isTestPath } from '../../project/file-roles.js';
import { scriptsOf } from '../../project/tools.js';
import { hasTypeScript, outFileOf } from '../configs.js';
import { eagerNodesOf } from '../decide/load-time.js';
import type { Sources } from '../read/sources.js';
import { Blocker } from '../retreat.js';
import type { Load, Source } from '../source.js';

import { otherBuildOf } from './builds.js';
import { isJestConfig } from './runners.js';

const COMMONJS_HOSTS = [
  'react-native',
  'expo',
  'electron',
  '@angular/core',
  'hardhat',
  'aws-cdk-lib',
  'serverless',
  '@oclif/core',
  '@strapi/strapi',
  '@adonisjs/core',
];
const LOADER_HOOKS =
  /^(?:proxyquire|rewire|rewiremock|mock-require|mockery|ts-mock-imports|testdouble|ts-node\b.*|require-(?:all|dir|directory)|import-fresh|decache)$/;
/** Their tools compile them by themselves, whatever the package's "type". */
const SELF_COMPILED =
  /^(?:vite|vitest|jest|playwright|eslint|tailwind|drizzle|tsup|prisma|cypress|commitlint|prettier|nuxt|astro)\./;

function tickBesidePromise({ syntax }: Source): Node | undefined {
  const calls = syntax.text.includes('nextTick')
    ? syntax.program.body.flatMap(eagerNodesOf).filter((node) => node.type === T.CallExpression)
    : [];
  const hasPromise = calls.some(
    ({ callee }) => /^(?:then|queueMicrotask)$/.test(lastName(callee) ?? '') || (isFunction(callee) && callee.async),
  );
  return hasPromise ? calls.find(({ callee }) => lastName(callee) === 'nextTick') : undefined;
}

function obstacleInLoad(project: Project, load: Load): Reason | undefined {
  const { source, specifier, target, timing, node, form } = load;
  if (timing === 'never') return undefined;
  if (isJestConfig(source) && target.kind === 'source')
    return reasonAt(
      'typescript-runner',
      node,
      'Jest loads its settings as CommonJS, and would not find this module by its new name.',
    );
  if (LOADER_HOOKS.test(specifier))
    return reasonAt(
      'loader-hook',
      node,
      `${specifier} works through the CommonJS loader, which ES modules do not use.`,
    );
  const name = splitPackageSpecifier(specifier)?.name ?? '';
  const { dependencies } = source.owner.manifest;
  const isNeeded = dependsOn({ dependencies }, name) && !isTestPath(project.nameOf(source.path));
  const takesNames = form === 'export' || (form === 'import' && node.specifiers.length > 0);
  if (target.kind !== 'missing' || !isNeeded || !takesNames) return undefined;
  const message = `${name} is not installed, and only its files tell how an ES module has to import it.`;
  return reasonAt('needs-install', node, message);
}

function isConfigUnderTsNode({ owner, path: file }: Source): boolean {
  const { dir, base } = path.parse(file);
  const isConfig = dir === owner.folder && /^(?:.+\.conf(?:ig)?|\w+file|ormconfig)\.ts$/.test(base);
  return isConfig && dependsOn(owner.manifest, 'ts-node') && !SELF_COMPILED.test(base);
}

function obstacleIn(project: Project, source: Source): Reason | undefined {
  if (isConfigUnderTsNode(source)) {
    const message = 'Its tool loads it through ts-node’s hook on `require`, which does not work for ES modules.';
    return reasonAt('typescript-runner', undefined, message);
  }
  const tick = tickBesidePromise(source);
  if (tick) {
    const message = 'As an ES module, it would run its promise callbacks before this `nextTick`, and not after.';
    return reasonAt('tick-order', tick, message);
  }
  const hook = source.loader.requireApi.find(
    ({ node, member }) => member === 'cache' || (member === 'extensions' && isWritten(node.parent?.parent ?? node)),
  );
  if (hook) {
    const message = `It uses \`require.${hook.member ?? ''}\`, which has no effect on ES modules.`;
    return reasonAt('loader-hook', hook.node, message);
  }
  return source.loads.flatMap((load) => obstacleInLoad(project, load) ?? [])[0];
}

/** Throws if the package cannot become "type": "module". */
export function checkPackage(sources: Sources, owner: Package, members: Source[]): void {
  const { project, configs } = sources.workspace;
  const file = path.join(owner.folder, 'package.json');
  const block = (code: ReasonCode, message: string, word = ''): never => {
    throw new Blocker(file, { code, message, offset: Math.max(readText(file).indexOf(word), 0) });
  };
  for (const { path: config, problem } of new Set([
    ...configs.filter((each) => each.owner === owner),
    ...members.map(({ group }) => group.config),
  ])) {
    if (problem) throw new Blocker(config, problem);
  }
  if (!hasTypeScript(owner, '4.7'))
    block('old-typescript', 'TypeScript before 4.7 cannot compile for Node’s ES modules.', '"typescript"');

  const scripts = scriptsOf(owner).join('\n');
  const build =
    otherBuildOf(owner) ??
    (usesWebpack(project, owner) && !/\btsc\b(?!.*--noEmit)/.test(scripts) ? 'webpack' : undefined);
  if (build)
    block(
      'compiled-to-commonjs',
      `${build} builds the package, and "type": "module" would change how its input or output is read.`,
      build,
    );
  if (/\\?"type\\?"\s*:\s*\\?"commonjs|\.cjs\b.*\b(?:mv|rename)|\b(?:mv|rename)\b.*\.[cm]js\b|fixup/.test(scripts)) {
    block(
      'compiled-to-commonjs',
      'A script marks part of the compiler’s output as CommonJS, so the sources have to compile to both formats.',
      '"scripts"',
    );
  }
  const host =
    isJsonObject(owner.manifest.engines) && owner.manifest.engines.vscode !== undefined
      ? 'vscode'
      : COMMONJS_HOSTS.find((name) => dependsOn(owner.manifest, name));
  if (host)
    block(
      'compiled-to-commonjs',
      `${host} loads the compiled files itself, and may need them to be CommonJS.`,
      `"${host}"`,
    );

  for (const source of members) {
    const { options, path: config } = source.group.config;

    if (
      outFileOf(source.group.config) !== undefined ||
      /^(?:AMD|UMD|System)$/.test(ts.ModuleKind[options.module ?? ts.ModuleKind.CommonJS])
    ) {
      throw new Blocker(
        config,
        reasonAt(
          'compiled-to-commonjs',
          undefined,
          'It compiles for a module loader of its own, which would not load ES modules.',
        ),
      );
    }
    const obstacle = obstacleIn(project, source);
    if (obstacle) throw new Blocker(source.path, obstacle);
  }
}
