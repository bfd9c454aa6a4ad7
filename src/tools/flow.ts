import type { Tool } from './tool.js';

export const flowRemoveTypes: Tool = {
  name: 'flow-remove-types',
  docs: 'https://github.com/facebook/flow/blob/main/packages/flow-remove-types/README.md',
  requireHooks: { javaScript: ['flow-remove-types/register', 'flow-node'] },
};
