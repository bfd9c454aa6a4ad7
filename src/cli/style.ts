import { styleText } from 'node:util';

import type { Output } from './host.js';

export type Color = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
export type Style = (color: Color, text: string) => string;

export const plain: Style = (_color, text) => text;
const colored: Style = (color, text) => styleText(color, text, { validateStream: false });

export function isTerminal(output: Output, env: NodeJS.ProcessEnv): boolean {
  return output.isTTY === true && env.TERM !== 'dumb';
}

/** As in Node itself, FORCE_COLOR outranks NO_COLOR. */
export function styleFor(output: Output, env: NodeJS.ProcessEnv): Style {
  if (env.FORCE_COLOR !== undefined) return ['0', 'false'].includes(env.FORCE_COLOR) ? plain : colored;
  return !env.NO_COLOR && isTerminal(output, env) ? colored : plain;
}
