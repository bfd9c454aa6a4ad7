// Repairs a classic script so that it does the same in strict mode.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { amdDefinitions, umdProbe } from '../../../src/core/patterns/amd.js';
import { RESERVED_IN_MODULES } from '../../../src/core/syntax/identifiers.js';
import { dottedName, isWritten, lastName } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import { type Environment, foldGuards } from '../../read/repairs/fold-guards.js';
import { type RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';
import { sloppyModeObstacles } from '../../read/repairs/sloppy-mode.js';
import { isSloppy } from '../../read/repairs/sloppy-this.js';
import {
  exposeBlockFunctions,
  modernizeOctals,
  nameGlobalThis,
  renameReservedWords,
} from '../../read/repairs/strict-mode.js';

import { scopedEvals } from './evals.js';
import { inlineFactory } from './inline-factory.js';
import { nameWindow } from './name-window.js';
import { topLevelNames } from './names.js';

/** What runs the script. Under a `loader`, a UMD wrapper takes its AMD branch. */
export type ScriptRunner = 'page' | 'loader';

const IN_PAGE: Environment = new Map([
  ['window', 'object'],
  ...['module', 'exports', 'require', 'define', 'define.amd'].map((name) => [name, 'undefined'] as const),
]);
const UNDER_LOADER: Environment = new Map([
  ...IN_PAGE,
  ['require', 'function'],
  ['define', 'function'],
  ['define.amd', 'object'],
]);

const READ_ONLY_IN_BROWSERS =
  /^(?:window\.)?(?:top|closed|history|navigator|document|navigator\.\w+)$|\.(?:(?:offset|client)(?:Width|Height|Top|Left)|scroll(?:Width|Height)|dataset|tagName|parentNode)$/;

const READ_ONLY_ON_EVENTS =
  /^(?:e|ev|evt|event)\.(?:target|srcElement|currentTarget|which|keyCode|charCode|(?:page|client|offset)[XY]|type|relatedTarget)$/;

/** Removes the `<!--` and `//-->` that hid scripts from very old browsers. `<!--` is a syntax error in a module. */
function removeHtmlComments({ syntax, editor }: RepairContext): void {
  if (!/^\s*<!--/.test(syntax.text)) return;
  for (const { start, end } of syntax.comments)
    if (/^(?:<!--|(?:\/\/\s*)?-->)/.test(syntax.text.slice(start, end))) editor.removeStatement([start, end]);
}

function* browserObstacles(syntax: Syntax, runner: ScriptRunner): Generator<Reason> {
  for (const call of scopedEvals(syntax)) {
    if (isSloppy(syntax, call))
      yield reasonAt(
        'direct-eval',
        call,
        'The code that `eval` runs may rely on sloppy mode, which a module does not have.',
      );
    else if (runner === 'loader')
      yield reasonAt(
        'direct-eval',
        call,
        'The code that `eval` runs may use the factory’s parameters, which would be removed.',
      );
  }
  // The events that jQuery hands out are plain objects.
  const hasNativeEvents = !/\$[(.]|\bjQuery\b/.test(syntax.text);
  for (const { left } of syntax.all(T.AssignmentExpression)) {
    const name = dottedName(left) ?? '';
    const isOwn = name.startsWith('this.') || (!name.includes('.') && syntax.bindings.variableOf(left) !== undefined);
    if (
      !isOwn &&
      isWritten(left) &&
      (READ_ONLY_IN_BROWSERS.test(name) || (hasNativeEvents && READ_ONLY_ON_EVENTS.test(name))) &&
      isSloppy(syntax, left)
    )
      yield reasonAt(
        'silent-write',
        left,
        `\`${lastName(left) ?? name}\` is read-only in browsers. Sloppy mode ignores this write, and a module would throw.`,
      );
  }
  for (const reason of sloppyModeObstacles(syntax)) if (reason.code !== 'direct-eval') yield reason;
}

export interface PreparedScript {
  repaired: RepairedSource;
  /** At an offset in the script as written. */
  obstacle?: Reason;
}

export function prepareScript(asWritten: Syntax, runner: ScriptRunner): PreparedScript {
  const repaired = new RepairedSource(asWritten);
  const { bindings } = asWritten;
  repaired.applyAll([removeHtmlComments, nameWindow]);
  if (umdProbe(bindings) && amdDefinitions(bindings).length === 0) {
    const fold = (context: RepairContext): void => {
      foldGuards(context, runner === 'page' ? IN_PAGE : UNDER_LOADER);
    };
    repaired.applyAll([fold, inlineFactory, nameWindow]);
  }
  // A global such as `package` cannot be renamed, since other scripts use that name.
  const hasReservedGlobal = [...topLevelNames(asWritten)].some((name) => RESERVED_IN_MODULES.has(name));
  repaired.applyAll([
    modernizeOctals,
    ...(hasReservedGlobal ? [] : [renameReservedWords]),
    exposeBlockFunctions,
    nameGlobalThis,
  ]);
  const [obstacle] = browserObstacles(repaired.syntax, runner);
  return { repaired, obstacle: obstacle && { ...obstacle, offset: repaired.offsetAsWritten(obstacle.offset) } };
}
