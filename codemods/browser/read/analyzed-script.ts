// A script after its repairs and with its wrappers removed, and all its uses of globals.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { type NamespaceInitializer, namespaceInitializerAt } from '../../../src/core/patterns/iife.js';
import { isReassigned, soleValueOf } from '../../../src/core/syntax/bindings.js';
import { contains, type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { readSyntax, type Syntax } from '../../../src/core/syntax/syntax.js';
import type { SourceFormat } from '../../plan/plan.js';
import type { Reason } from '../../plan/reasons.js';
import { RepairedSource } from '../../read/repairs/repaired-source.js';
import { formatOf } from '../project/formats.js';
import { baseNameOf, type Script } from '../project/model.js';

import type { GlobalFacts } from './global-facts.js';
import { type GlobalReference, type GlobalUses, readGlobalUses } from './global-uses.js';
import { topLevelNames } from './names.js';
import { prepareScript } from './prepare-script.js';
import { type Unwrapped, unwrapScript } from './unwrap.js';

/** A private top-level variable that holds the same value as the global of that name. */
export interface GlobalAlias {
  /** In order: `window.App = App`, `var App = window.App = …` and `var App = window.App`. */
  kind: 'publishes' | 'chained' | 'takes';
  reference: GlobalReference;
}

export interface AnalyzedScript extends GlobalUses, Unwrapped {
  raw: Script;
  format: SourceFormat;
  repaired: RepairedSource;
  initializers: NamespaceInitializer[];
  aliases: Map<string, GlobalAlias>;
  /** Why it cannot be a module, at an offset in the script as written. */
  obstacle?: Reason;
}

/** This includes `var a; a = 1`, which CoffeeScript emits. */
function isSetOnce(variable: Variable): boolean {
  const value = soleValueOf(variable);
  return value !== undefined && (!isReassigned(variable) || value.parent?.parent?.parent?.type === T.Program);
}

function aliasOf(syntax: Syntax, name: string, references: GlobalReference[]): GlobalAlias | undefined {
  const variable = syntax.bindings.top.set.get(name);
  const declaration = variable?.defs[0]?.node;
  if (
    !variable ||
    !declaration ||
    !isSetOnce(variable) ||
    topLevelStatement(declaration) !== (declaration.type === T.VariableDeclarator ? declaration.parent : declaration)
  )
    return undefined;
  const [write, secondWrite] = references.filter(({ kind }) => kind === 'write');
  const isAlone =
    declaration.type === T.VariableDeclarator &&
    declaration.parent.declarations.length === 1 &&
    declaration.id.type === T.Identifier;
  const value: Node | null | undefined = isAlone ? declaration.init : undefined;
  const taken = references.find(({ node }) => node === value);
  if (taken) return { kind: 'takes', reference: taken };
  const assignment = write?.node.parent;
  if (!write || secondWrite || assignment?.type !== T.AssignmentExpression || assignment.operator !== '=')
    return undefined;
  if (
    value &&
    (assignment === value || (contains(value, assignment) && namespaceInitializerAt(topLevelStatement(value))))
  )
    return { kind: 'chained', reference: write };
  const isStatement =
    assignment.parent === topLevelStatement(assignment) && assignment.parent.type === T.ExpressionStatement;
  return isStatement && syntax.bindings.variableOf(assignment.right) === variable
    ? { kind: 'publishes', reference: write }
    : undefined;
}

export function analyzeScript(
  script: Script,
  format: SourceFormat,
  repaired: RepairedSource,
  globals: Set<string>,
): AnalyzedScript {
  const { syntax } = repaired;
  const uses = readGlobalUses(syntax, globals);
  const aliases = new Map<string, GlobalAlias>();
  for (const [name, references] of uses.references) {
    const alias = globals.has(name) ? undefined : aliasOf(syntax, name, references);
    if (alias) aliases.set(name, alias);
  }
  const initializers = syntax.program.body
    .flatMap((statement) => namespaceInitializerAt(statement) ?? [])
    .filter(({ name, statement }) =>
      uses.references.get(name)?.some(({ kind, node }) => kind !== 'read' && contains(statement, node)),
    );
  return { raw: script, format, repaired, globals, revealed: new Set(), ...uses, initializers, aliases };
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

/** Analyzes a script that will not be converted, with no repairs. */
export function readUnchanged(raw: Script): AnalyzedScript {
  const syntax = raw.syntax ?? (readSyntax('', ['commonjs']) as Syntax);
  const globals = raw.role === 'module' || syntax.sourceType === 'module' ? new Set<string>() : topLevelNames(syntax);
  const script = analyzeScript(raw, formatOf(syntax), new RepairedSource(syntax), globals);
  if (!raw.syntax && raw.role !== 'third-party') script.unparsedCode.push(raw.text);
  return script;
}

export function readScript(script: Script, syntax: Syntax, facts: GlobalFacts): AnalyzedScript {
  const { repaired, obstacle } = prepareScript(syntax, 'page');
  const { globals, revealed } = unwrapScript(repaired, { fileName: baseNameOf(script), ...facts });
  return {
    ...analyzeScript(script, formatOf(syntax), repaired, globals),
    revealed,
    obstacle: encodingObstacle(script) ?? obstacle,
  };
}

/** The globals that it declares or assigns to. */
export function definedBy(script: AnalyzedScript): string[] {
  return [...script.references.keys()].filter((name) => defines(script, name));
}

/** Whether the script has a top-level variable of that name which is not the global. */
export function hasPrivate({ repaired, globals }: AnalyzedScript, name: string): boolean {
  return repaired.syntax.bindings.top.set.has(name) && !globals.has(name);
}

/** Whether one of its top-level variables is the global, or is published as it. */
export function declares({ globals, aliases }: AnalyzedScript, name: string): boolean {
  return globals.has(name) || (aliases.get(name)?.kind ?? 'takes') !== 'takes';
}

/** Whether it has such a variable, and that variable is not an alias of the global. */
export function hidesGlobal(script: AnalyzedScript, name: string): boolean {
  return hasPrivate(script, name) && !script.aliases.has(name);
}

export function referencesTo({ references }: AnalyzedScript, name: string): GlobalReference[] {
  return references.get(name) ?? [];
}

export function definitionsIn(script: AnalyzedScript, name: string): GlobalReference[] {
  return referencesTo(script, name).filter(({ kind }) => kind !== 'read');
}

export function defines(script: AnalyzedScript, name: string): boolean {
  return definitionsIn(script, name).length > 0;
}

/** Whether it reads the global for more than to check that it exists. */
export function readsValue(script: AnalyzedScript, name: string): boolean {
  return referencesTo(script, name).some(({ kind, testsExistence }) => kind === 'read' && !testsExistence);
}
