// A script as the decisions see it: repaired, unwrapped, and with all its uses of globals.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { type Opener, openerAt } from '../../../src/core/patterns/iife.js';
import { isReassigned, soleValueOf } from '../../../src/core/syntax/bindings.js';
import { contains, type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { readSyntax, type Syntax } from '../../../src/core/syntax/syntax.js';
import type { SourceFormat } from '../../plan/plan.js';
import type { Reason } from '../../plan/reasons.js';
import { RepairedSource } from '../../read/repairs/repaired-source.js';
import { formatOf } from '../project/formats.js';
import { baseNameOf, type Script } from '../project/model.js';

import type { GlobalFacts } from './global-facts.js';
import { type Access, type Reach, readReach } from './global-uses.js';
import { topLevelNames } from './names.js';
import { prepareScript } from './prepare-script.js';
import { type Unwrapped, unwrapScript } from './unwrap.js';

/** A private variable that holds what the global of the same name holds. */
export interface Twin {
  /** `window.Store = Store` publishes it, `var App = window.App = …` does so as it is declared, and `var App = window.App` takes it. */
  kind: 'publishes' | 'chained' | 'takes';
  access: Access;
}

export interface Unit extends Reach, Unwrapped {
  script: Script;
  format: SourceFormat;
  revision: RepairedSource;
  openers: Opener[];
  twins: Map<string, Twin>;
  /** Why it cannot be a module, at an offset in the script as written. */
  obstacle?: Reason;
}

/** Also where the declaration comes first and the value later, as CoffeeScript has it. */
function isSetOnce(variable: Variable): boolean {
  const value = soleValueOf(variable);
  return value !== undefined && (!isReassigned(variable) || value.parent?.parent?.parent?.type === T.Program);
}

function twinOf(syntax: Syntax, name: string, accesses: Access[]): Twin | undefined {
  const variable = syntax.bindings.top.set.get(name);
  const declaration = variable?.defs[0]?.node;
  if (
    !variable ||
    !declaration ||
    !isSetOnce(variable) ||
    topLevelStatement(declaration) !== (declaration.type === T.VariableDeclarator ? declaration.parent : declaration)
  )
    return undefined;
  const [write, secondWrite] = accesses.filter(({ kind }) => kind === 'write');
  const isAlone =
    declaration.type === T.VariableDeclarator &&
    declaration.parent.declarations.length === 1 &&
    declaration.id.type === T.Identifier;
  const value: Node | null | undefined = isAlone ? declaration.init : undefined;
  const taken = accesses.find(({ node }) => node === value);
  if (taken) return { kind: 'takes', access: taken };
  const assignment = write?.node.parent;
  if (!write || secondWrite || assignment?.type !== T.AssignmentExpression || assignment.operator !== '=')
    return undefined;
  if (value && (assignment === value || (contains(value, assignment) && openerAt(topLevelStatement(value)))))
    return { kind: 'chained', access: write };
  const isStatement =
    assignment.parent === topLevelStatement(assignment) && assignment.parent.type === T.ExpressionStatement;
  return isStatement && syntax.bindings.variableOf(assignment.right) === variable
    ? { kind: 'publishes', access: write }
    : undefined;
}

export function unitOf(script: Script, format: SourceFormat, revision: RepairedSource, globals: Set<string>): Unit {
  const { syntax } = revision;
  const reach = readReach(syntax, globals);
  const twins = new Map<string, Twin>();
  for (const [name, accesses] of reach.accesses) {
    const twin = globals.has(name) ? undefined : twinOf(syntax, name, accesses);
    if (twin) twins.set(name, twin);
  }
  const openers = syntax.program.body
    .flatMap((statement) => openerAt(statement) ?? [])
    .filter(({ name, statement }) =>
      reach.accesses.get(name)?.some(({ kind, node }) => kind !== 'read' && contains(statement, node)),
    );
  return { script, format, revision, globals, revealed: new Set(), ...reach, openers, twins };
}

export function encodingObstacle({ inline, encoding, text, syntax }: Script): Reason | undefined {
  if (inline || encoding.startsWith('utf8')) return undefined;
  const accents = [...text.matchAll(/[^\0-\x7F]/g)].map(({ index }) => index);
  const offset =
    encoding === 'latin1'
      ? accents.find((at) => !syntax?.comments.some(({ start, end }) => start <= at && at < end))
      : 0;
  const form = encoding === 'latin1' ? 'Latin-1' : 'UTF-16';
  const message = `It is saved as ${form}, and a browser would read a module as UTF-8.`;
  return offset === undefined ? undefined : { code: 'script-encoding', offset, message };
}

/** A script that is only looked at. */
export function readAsItIs(script: Script): Unit {
  const syntax = script.syntax ?? (readSyntax('', ['commonjs']) as Syntax);
  const globals =
    script.role === 'module' || syntax.sourceType === 'module' ? new Set<string>() : topLevelNames(syntax);
  const unit = unitOf(script, formatOf(syntax), new RepairedSource(syntax), globals);
  if (!script.syntax && script.role !== 'third-party') unit.looseCode.push(script.text);
  return unit;
}

export function readScript(script: Script, syntax: Syntax, facts: GlobalFacts): Unit {
  const { revision, obstacle } = prepareScript(syntax, 'page');
  const { globals, revealed } = unwrapScript(revision, { fileName: baseNameOf(script), ...facts });
  return {
    ...unitOf(script, formatOf(syntax), revision, globals),
    revealed,
    obstacle: encodingObstacle(script) ?? obstacle,
  };
}

/** The globals that it declares or assigns to. */
export function definedBy(unit: Unit): string[] {
  return [...unit.accesses.keys()].filter((name) => definitionsIn(unit, name).length > 0);
}

/** Whether the script has a top-level variable of that name which is not the global. */
export function hasPrivate({ revision, globals }: Unit, name: string): boolean {
  return revision.syntax.bindings.top.set.has(name) && !globals.has(name);
}

/** Whether one of its top-level variables is the global, or is published as it. */
export function declares({ globals, twins }: Unit, name: string): boolean {
  return globals.has(name) || (twins.get(name)?.kind ?? 'takes') !== 'takes';
}

export function definitionsIn(unit: Unit, name: string): Access[] {
  return unit.accesses.get(name)?.filter(({ kind }) => kind !== 'read') ?? [];
}
