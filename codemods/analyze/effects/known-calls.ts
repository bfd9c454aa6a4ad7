// What calls of builtins and packages are taken to do, by their names.

import { TOOLS } from '../../../src/tools/index.js';

import { ANY } from './resources.js';

export const SETS_UP =
  /^(?:config|load\w*|init\w*|register\w*|install|setup|start|enable|patch\w*|polyfill|shim|addAlias\w*)$/;
export const BUILTINS_WITH_NO_STATE =
  /^(?:path|url|util|events|assert|buffer|querystring|stream|string_decoder|crypto|zlib|punycode|module|vm|tty|constants)(?:\/|$)/;
export const ONLY_LOOKS = /^(?:read|exists|l?stat|access|realpath|is|get|create(?:Server|ReadStream|Interface))|^[A-Z]/;
/** What builtins take from the process without being handed it. */
export const READS_SETTING: [callee: RegExp, setting: string][] = [
  [/^path\.(?:resolve|relative)$/, 'process.cwd'],
  [/^util\.parseArgs$/, 'process.argv'],
  [/^os\.tmpdir$/, 'TMPDIR'],
  [/^os\.homedir$/, 'HOME'],
  [/^child_process\./, ANY],
];
export const STARTS_WORK = /^(?:listen|connect|start|run|pipe|end|send|watch)$/;

export const HOISTED_CALLS = TOOLS.flatMap((tool) => tool.hoistedCalls ?? []);
