// AWS Lambda, and the three usual ways to deploy to it. Its Node runs with `require` of ES modules switched off.

import path from 'node:path';

import type { Setting } from '../core/config/config.js';

import { childOf, entriesOf, pathsIn } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

const MATCHES_MANIFEST = /^!?(?:\.\/)?(?:\*\*\/)?(?:\*\*?|(?:package\*?|\*)\.json)$/;

/** `src/app.handler` names the export `handler` of `src/app.js`. */
function handlerAt(folder: string, handler: Setting | undefined, isBundled: boolean): Entry[] {
  const [, file, name] = /^(.*\/[^./]+|[^./]+)\.([\w$]+)/.exec(String(handler?.value ?? '')) ?? [];
  if (file === undefined || name === undefined) return [];
  const facts = { pattern: path.resolve(folder, file), names: [name] };
  return [
    isBundled
      ? { ...facts, loading: 'compiled' }
      : { ...facts, loading: 'import', lacksRequireEsm: true, deployedFolder: folder },
  ];
}

function holdersOf({ configs }: ToolUse, key: string): Setting[] {
  return configs.flatMap((config) => config.all()).filter((setting) => childOf(setting, key));
}

export const serverless: Tool = {
  name: 'Serverless',
  docs: 'https://www.serverless.com/framework/docs/providers/aws/guide/functions',
  commands: ['serverless', 'sls'],
  settings: { files: /^serverless\.(?:ya?ml|json|js)$/, isNested: true },
  scriptConfig: { name: /^serverless\.js$/, loading: 'fixed-name' },
  loadsOutput: true,
  entries: (use) => {
    const stringsAt = (...keys: string[]): string[] => use.settings(...keys).flatMap((setting) => setting.strings());
    const isBundled =
      stringsAt('plugins').some((name) => /^serverless-(?:webpack|esbuild|bundle)$/.test(name)) ||
      use.settings('build').some((build) => childOf(build, 'esbuild') && childOf(build, 'esbuild')?.value !== false);
    const entries = use
      .settings('handler')
      .flatMap((handler) => handlerAt(path.dirname(handler.file), handler, isBundled));
    // Without package.json in the archive, each .js file is CommonJS.
    const patterns = [...stringsAt('exclude').map((glob) => `!${glob}`), ...stringsAt('patterns', 'include')];
    const last = patterns.findLast((glob) => MATCHES_MANIFEST.test(glob));
    return !isBundled && last?.startsWith('!') ? entries.map((entry) => ({ ...entry, loading: 'commonjs' })) : entries;
  },
};

export const sam: Tool = {
  name: 'AWS SAM',
  docs: 'https://docs.aws.amazon.com/serverless-application-model/latest/developerguide/sam-resource-function.html',
  packages: [],
  commands: ['sam'],
  settings: { files: /^template\.(?:ya?ml|json)$/, isNested: true },
  entries: (use) => {
    const shared = (key: string): Setting | undefined =>
      use.settings('Globals').flatMap((globals) => globals.find(key))[0];
    return holdersOf(use, 'Properties').flatMap((resource) => {
      const properties = childOf(resource, 'Properties');
      const folder = (childOf(properties, 'CodeUri') ?? childOf(properties, 'Code') ?? shared('CodeUri'))?.value ?? '.';
      const isBundled = resource.find('BuildMethod').some(({ value }) => value === 'esbuild');
      return handlerAt(
        path.resolve(path.dirname(resource.file), String(folder)),
        childOf(properties, 'Handler') ?? shared('Handler'),
        isBundled,
      );
    });
  },
};

export const cdk: Tool = {
  name: 'AWS CDK',
  docs: 'https://docs.aws.amazon.com/cdk/api/v2/docs/aws-cdk-lib.aws_lambda-readme.html',
  packages: ['aws-cdk-lib'],
  commands: ['cdk'],
  markerFiles: ['cdk.json'],
  settings: { files: /(?:stack|construct)s?\.[cm]?[jt]s$/i, isNested: true },
  commandSetting: { file: 'cdk.json', key: 'app' },
  entries: (use) => [
    // `NodejsFunction` bundles its entry to CommonJS.
    ...entriesOf(pathsIn(use.settings('entry'), use.folder), { loading: 'compiled' }),
    ...holdersOf(use, 'code').flatMap((options) => {
      // The folder is the last string in `Code.fromAsset(…)`, which starts from the package or from the stack's file.
      const asset = childOf(options, 'code')?.strings().join('/') ?? '';
      return [use.folder, path.dirname(options.file)].flatMap((base) =>
        handlerAt(path.join(base, asset), childOf(options, 'handler'), false),
      );
    }),
  ],
};
