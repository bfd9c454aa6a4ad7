import type { Tool } from './tool.js';

export const flowRemoveTypes: Tool = {
  name: 'flow-remove-types',
  docs: 'https://flow.org/en/docs/tools/flow-remove-types/',
  requireHooks: { javaScript: ['flow-remove-types/register', 'flow-node'] },
};
