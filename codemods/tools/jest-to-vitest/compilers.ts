// Vite compiles the code in place of Babel or ts-jest. It knows TypeScript and JSX, and no plugin of theirs.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { babel } from '../../../src/tools/babel.js';
import { tsc } from '../../../src/tools/tsc.js';

import type { JestConfig } from './jest-configs.js';
import type { Versions } from './move.js';
import { difference, Obstacle } from './obstacle.js';
import type { Options } from './print-config.js';
import { listOf, objectOf } from './read-settings.js';
import type { MoveContext } from './test-editor.js';

const PLAIN_TRANSFORMS =
  /(?:^|\/)(?:babel-jest|ts-jest|@swc\/jest|esbuild-jest|jest-esbuild|@sucrase\/jest-plugin)(?:\/|$)/;
/** They only turn standard syntax into older syntax. */
const PLAIN_PLUGINS =
  /^@babel\/(?:plugin-)?(?:transform|syntax|proposal)-(?!decorators|export-default|do-|pipeline)|^(?:babel-plugin-)?(?:istanbul|dynamic-import-node|transform-import-meta)$/;

export function checkTransforms(context: MoveContext, { file, settings }: JestConfig): void {
  const names = Object.values(objectOf(settings.transform)).flatMap((value) => listOf(value).slice(0, 1));
  const [preset] = listOf(settings.preset);
  const other = [...names, ...listOf(preset)].find((name) => !PLAIN_TRANSFORMS.test(name));
  if (other !== undefined)
    throw new Obstacle(file, `Vitest cannot use ${other === preset ? 'the preset' : 'the transform'} ${other}.`);
  const checksTypes = [...names, preset].some((name) => name?.includes('ts-jest'));
  const note = difference(
    path.join(context.move.owner.folder, 'package.json'),
    'ts-jest checked the types of the tests, and Vitest does not. `tsc --noEmit` does.',
  );
  if (checksTypes && !context.notes.some(({ message }) => message === note.message)) context.notes.push(note);
}

export function checkSyntax({ analysis, move, modules, loaded }: MoveContext, versions: Versions): void {
  const { tools } = analysis.project;
  for (const list of tools.useOf(babel, move.owner).settings('plugins')) {
    const names = list.children.map((each) => each.strings()[0] ?? 'that is computed');
    const other = names.find((name) => !PLAIN_PLUGINS.test(name));
    if (other !== undefined)
      throw new Obstacle(list.file, `Vitest does not run Babel, which has the plugin ${other}.`, list.range[0]);
  }
  const hasMetadata = tools
    .useOf(tsc, move.owner)
    .settings('emitDecoratorMetadata')
    .some(({ value }) => value === true);
  for (const file of loaded) {
    const { hasFlowTypes, all } = modules.syntaxOf(file);
    const [jsx] = file.endsWith('x') ? [] : [...all(T.JSXElement), ...all(T.JSXFragment)];
    const [decorator] = hasMetadata && versions.vite < 8 ? all(T.Decorator) : [];
    const offset = modules.offsetOnDisk(file, jsx ?? decorator);
    if (hasFlowTypes) throw new Obstacle(file, 'Vitest cannot read Flow types.');
    if (jsx) throw new Obstacle(file, 'Vitest reads JSX only in .jsx and .tsx files.', offset);
    if (decorator)
      throw new Obstacle(
        file,
        'Vite emits the metadata of decorators only from version 8, which needs Node 20.19.',
        offset,
      );
  }
}

/** Vite's settings for what Babel's React preset did. For TypeScript it reads the tsconfig. */
export function jsxOptions({ analysis, move, loaded }: MoveContext, { vite }: Versions): Options {
  if (!loaded.some((file) => file.endsWith('.jsx'))) return {};
  const { settings } = analysis.project.tools.useOf(babel, move.owner);
  const [runtime = 'classic', importSource, pragma, pragmaFrag] = [
    'runtime',
    'importSource',
    'pragma',
    'pragmaFrag',
  ].map((key) => settings(key)[0]?.strings()[0]);
  if (vite >= 8) return { oxc: { jsx: { runtime, importSource, pragma, pragmaFrag } } };
  const jsx = runtime === 'classic' ? 'transform' : runtime;
  return { esbuild: { jsx, jsxImportSource: importSource, jsxFactory: pragma, jsxFragment: pragmaFrag } };
}
