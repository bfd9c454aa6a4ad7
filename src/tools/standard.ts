// Linters that bring their own ESLint and its config.

import type { Tool } from './tool.js';

// https://standardjs.com/
export const standard: Tool = { name: 'standard' };

// https://github.com/standard/semistandard
export const semistandard: Tool = { name: 'semistandard' };

// https://github.com/xojs/xo
export const xo: Tool = { name: 'XO' };
