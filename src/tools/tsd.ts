import type { Tool } from './tool.js';

// https://github.com/tsdjs/tsd
export const tsd: Tool = { name: 'tsd' };
