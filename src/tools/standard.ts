// Linters that bring their own ESLint and its config.

import type { Tool } from './tool.js';

export const standard: Tool = { name: 'standard', docs: 'https://standardjs.com/' };

export const semistandard: Tool = { name: 'semistandard', docs: 'https://github.com/standard/semistandard' };

export const xo: Tool = { name: 'XO', docs: 'https://github.com/xojs/xo' };
