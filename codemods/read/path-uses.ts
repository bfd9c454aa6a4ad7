// Finds where code names a file or a folder other than to load it statically, and what it does with the name.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { UNKNOWN } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { isReassigned, readsOf, soleValueOf } from '../../src/core/syntax/bindings.js';
import {
  callOf,
  dottedName,
  isFunction,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import { evaluatePath, type PathContext, pathFunctionOf, type PathValue } from '../../src/core/syntax/path-values.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { TOOLS } from '../../src/tools/index.js';

import { loaderCalledAs, stubKeyBases } from './stub-calls.js';

export type PathPurpose = 'load' | 'read' | 'write' | 'list' | 'run' | 'probe' | 'serve' | 'mock' | 'other';

export interface PathUse extends PathValue {
  node: Node;
  purpose: PathPurpose;
  /** The name of the function that is given the path: empty if it has none, and undefined if the path is no argument. */
  callee?: string;
  /** The file that a specifier is resolved from, where that is another one. */
  importer?: string;
}

const MOCK_CALLS = TOOLS.flatMap((tool) => tool.mockCalls ?? []);

const PURPOSES: [RegExp, PathPurpose][] = [
  [/^(?:readFile|createReadStream|open|copyFile|cp|sendFile)(?:Sync)?$/, 'read'],
  [/^(?:writeFile|createWriteStream|appendFile|outputFile)(?:Sync)?$/, 'write'],
  [/^(?:readdir|opendir|glob|globby|context)(?:Sync)?$/, 'list'],
  [/^(?:fork|Worker|spawn|exec|execFile|execa|execaNode)(?:Sync)?$/, 'run'],
  [/^(?:exists|stat|lstat|access|chmod|log|relative|basename|extname|chdir|mkdir)(?:Sync)?$/, 'probe'],
  [/^(?:static|serveStatic)$/, 'serve'],
  [/^require$/, 'load'],
];

function isPartOfPath(node: Node, context: PathContext): boolean {
  const { parent } = node;
  if (parent?.type === T.BinaryExpression) return parent.operator === '+';
  return (
    parent !== undefined && (parent.type === T.TemplateLiteral || pathFunctionOf(parent, context.syntax) !== undefined)
  );
}

function calleeGiven(syntax: Syntax, node: Node): string | undefined {
  // `spawn(node, [script])` names the script inside an array.
  const holder = node.parent?.type === T.ArrayExpression ? node.parent.parent : node.parent;
  if (holder?.type === T.ImportExpression) return 'require';
  if (holder?.type !== T.CallExpression && holder?.type !== T.NewExpression) return undefined;
  const { callee } = holder;
  if (MOCK_CALLS.includes(dottedName(callee) ?? '')) return dottedName(callee);
  const [loader] = loaderCalledAs(syntax, callee)?.mockCalls ?? [];
  return (
    loader ?? lastName(callee.type === T.MemberExpression && lastName(callee) === 'sync' ? callee.object : callee) ?? ''
  );
}

function purposeOf(callee: string | undefined): PathPurpose {
  if (MOCK_CALLS.includes(callee ?? '')) return 'mock';
  return PURPOSES.find(([pattern]) => pattern.test(callee ?? ''))?.[1] ?? 'other';
}

/** The folder that a glob is given, as in `glob.sync('*.js', { cwd: folder })`. */
function folderOptionOf(call: Node | undefined): Node | undefined {
  const options = call?.type === T.CallExpression ? call.arguments[1] : undefined;
  const properties = options?.type === T.ObjectExpression ? options.properties : [];
  return properties.flatMap((each) =>
    each.type === T.Property && propertyName(each) === 'cwd' ? [each.value] : [],
  )[0];
}

function patternOfFolderOption(node: Node): Node | undefined {
  const call = node.parent?.parent?.parent;
  return call?.type === T.CallExpression && folderOptionOf(call) === node ? call.arguments[0] : undefined;
}

/** A setting such as `coveragePathIgnorePatterns` loads nothing. */
function isInFilter(node: Node): boolean {
  const holder = node.parent?.type === T.ArrayExpression ? node.parent.parent : undefined;
  const isPlainName = !staticString(node)?.includes('*');
  return (
    isPlainName &&
    holder?.type === T.Property &&
    /ignore|exclude|coverage/i.test(propertyName(holder) ?? '') &&
    !/reporter/i.test(propertyName(holder) ?? '')
  );
}

function seedsOf({ syntax }: PathContext): Node[] {
  const looksLikePath = (node: Node, text: string): boolean => {
    if (
      text.length > 300 ||
      text.includes('\n') ||
      node.parent?.type.startsWith('TS') ||
      (node.parent && 'source' in node.parent && node.parent.type !== T.ImportExpression)
    )
      return false;
    if (/^\.\.?(?:\/|$)|\.[cm]?jsx?(?:\s|$)|\*\.[{@+(].*js/.test(text)) return true;
    const callee = calleeGiven(syntax, node);
    return callee !== undefined && /^(?:join|resolve|static|fork|readdir(?:Sync)?)$/.test(callee);
  };
  return [
    ...['__dirname', '__filename'].flatMap((name) => syntax.bindings.freeIdentifiers(name)),
    ...syntax.all(T.MetaProperty).flatMap((node) => memberOf(node) ?? []),
    ...syntax.all(T.Literal).filter((node) => typeof node.value === 'string' && looksLikePath(node, node.value)),
    ...syntax
      .all(T.TemplateLiteral)
      .filter((node) => looksLikePath(node, node.quasis.map(({ value }) => value.raw).join('*'))),
  ];
}

/** Whether the node is given to a function of this file that resolves it as a specifier, and at most also requires it. */
function isResolvedByHelper({ syntax: { bindings } }: PathContext, node: Node): boolean {
  const call = node.parent;
  const helper = call?.type === T.CallExpression ? soleValueOf(bindings.variableOf(call.callee)) : undefined;
  if (call?.type !== T.CallExpression || !isFunction(helper)) return false;
  const parameter = helper.params[call.arguments.findIndex((argument) => argument === node)];
  const variable = parameter && bindings.variableOf(parameter);
  const callees = (variable && !isReassigned(variable) ? readsOf(variable) : []).map(({ parent }) =>
    parent?.type === T.CallExpression ? dottedName(parent.callee) : undefined,
  );
  return (
    callees.includes('require.resolve') && callees.every((name) => name === 'require.resolve' || name === 'require')
  );
}

/** A key that names different files for different calls cannot follow a rename, and so has no `tail`. */
function asStubKey(context: PathContext, node: Node): PathUse[] | undefined {
  const key = staticString(node) ?? '';
  const bases = isRelative(key) ? stubKeyBases(context, node) : [];
  const uses = bases.map((importer) => ({ importer, text: path.resolve(path.dirname(importer), key) }));
  const isAmbiguous = new Set(uses.flatMap(({ text }) => context.resolve(text) ?? [])).size > 1;
  const tail = isAmbiguous ? undefined : node;
  return bases.length > 0 ? uses.map((use) => ({ ...use, node, tail, purpose: 'mock' })) : undefined;
}

/** `requires` are the references to Node's own `require`, whose plain calls are read as loads. */
export function readPathUses(context: PathContext, requires: Node[]): PathUse[] {
  const { bindings } = context.syntax;
  const uses: PathUse[] = [];
  const specifiers = new Set<Node | undefined>(requires.map((reference) => callOf(reference)?.arguments[0]));
  const pending = new Set(seedsOf(context));
  for (const node of pending) {
    const { parent } = node;
    if (parent && isPartOfPath(node, context)) {
      pending.add(parent);
      continue;
    }
    const variable = parent?.type === T.VariableDeclarator ? bindings.variableOf(parent.id) : undefined;
    if (variable && soleValueOf(variable) === node && variable.references.length > 1) {
      for (const read of readsOf(variable)) pending.add(read);
      continue;
    }
    const keys = asStubKey(context, node);
    uses.push(...(keys ?? []));
    if (keys) continue;
    const callee = calleeGiven(context.syntax, node);
    const purpose = callee === undefined && isInFilter(node) ? 'probe' : purposeOf(callee);
    if ((specifiers.has(node) || parent?.type === T.ImportExpression) && staticString(node) !== undefined) continue;
    if (/\*.*js$/.test(staticString(patternOfFolderOption(node)) ?? '')) continue;
    const value = evaluatePath(context, node);
    const folder = value.text.includes('*') && !path.isAbsolute(value.text) ? folderOptionOf(parent) : undefined;
    const base = folder && evaluatePath(context, folder).text;
    if (base !== undefined && !base.includes(UNKNOWN)) value.text = path.resolve(context.cwd, base, value.text);
    if (node.type === T.Literal && isResolvedByHelper(context, node)) value.isResolved = true;
    if (!value.text.startsWith(UNKNOWN) || purpose === 'run') uses.push({ ...value, node, purpose, callee });
  }
  return uses;
}
