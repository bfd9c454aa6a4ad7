import path from 'node:path';

import { childOf } from './queries/entries.js';
import type { Entry, Tool, ToolUse } from './tool.js';

/** In the model with a function.json, the worker's rules for finding the function differ for an ES module. */
function findEntries({ configs, folder, manifest: { main } }: ToolUse): Entry[] {
  const described = configs
    .filter((config) => childOf(config, 'bindings'))
    .map((config): Entry => ({
      pattern: path.resolve(path.dirname(config.file), String(childOf(config, 'scriptFile')?.value ?? 'index.js')),
      loading: 'commonjs',
    }));
  // In the newer model it runs the files that "main" matches, which may be a glob.
  return typeof main === 'string' ? [...described, { pattern: path.join(folder, main), loading: 'run' }] : described;
}

export const azure: Tool = {
  name: 'Azure Functions',
  docs: 'https://learn.microsoft.com/azure/azure-functions/functions-reference-node',
  packages: ['@azure/functions'],
  commands: ['func'],
  settings: { files: /^function\.json$/, isNested: true },
  entries: findEntries,
};
