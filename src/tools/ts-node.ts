import type { Tool } from './tool.js';

export const tsNode: Tool = {
  name: 'ts-node',
  docs: 'https://typestrong.org/ts-node/docs/imports',
  commands: ['ts-node', 'ts-node-script', 'ts-node-transpile-only', 'ts-node-esm', 'ts-node-dev', 'tsnd'],
  settings: { files: /^tsconfig\b.*\.json$/ },
  compilesTypeScript: true,
  requireHooks: {
    typeScript: ['ts-node/register', 'ts-node/register/transpile-only', 'ts-node/register/files', 'ts-mocha'],
  },
  transpiles: ({ allRuns, preloads, settings }) =>
    preloads.some((name) => name.endsWith('transpile-only')) ||
    allRuns.some(
      ({ program, hasFlag }) =>
        program.value.endsWith('transpile-only') || hasFlag('-T', '--transpile-only', '--transpileOnly'),
    ) ||
    settings('transpileOnly', 'swc').some(({ value }) => value === true),
};
