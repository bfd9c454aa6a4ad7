import path from 'node:path';

import { childOf } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** In the model with a function.json, the worker's rules for finding the function differ for an ES module. */
function findEntries({ configs }: ToolUse): Entry[] {
  return configs
    .filter((config) => childOf(config, 'bindings'))
    .map((config) => ({
      pattern: path.resolve(path.dirname(config.file), String(childOf(config, 'scriptFile')?.value ?? 'index.js')),
      loading: 'commonjs',
    }));
}

export const azure: Tool = {
  name: 'Azure Functions',
  docs: 'https://learn.microsoft.com/azure/azure-functions/functions-reference-node',
  packages: ['@azure/functions'],
  commands: ['func'],
  settings: { files: /^function\.json$/, isNested: true },
  entries: findEntries,
};
