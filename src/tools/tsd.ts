import type { Tool } from './tool.js';

export const tsd: Tool = { name: 'tsd', docs: 'https://github.com/tsdjs/tsd' };
