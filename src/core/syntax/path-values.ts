// Works out, without running anything, which path an expression builds.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { UNKNOWN } from '../project/paths.js';

import { soleValueOf } from './bindings.js';
import { dottedName, lastName, type Node } from './nodes.js';
import { staticString } from './static-string.js';
import type { Syntax } from './syntax.js';

export interface PathValue {
  text: string;
  /** The literal that supplies the end of the path. */
  tail?: Node;
  /** It went through `require.resolve`, so `tail` may lack the extension. */
  isResolved?: boolean;
}

export interface PathContext {
  file: string;
  /** What the working directory is taken to be. */
  cwd: string;
  syntax: Syntax;
  resolve: (specifier: string) => string | undefined;
}

const PATH_FUNCTIONS = /^(?:join|resolve|normalize|dirname|fileURLToPath|pathToFileURL|realpathSync|URL)$/;
const DEEPEST = 24;

/** The name of the path function that a node calls. `list.join` and `Promise.resolve` are none. */
export function pathFunctionOf(node: Node, { text }: Syntax): string | undefined {
  if (node.type !== T.CallExpression && node.type !== T.NewExpression) return undefined;
  const { callee } = node;
  const name = lastName(callee) ?? '';
  if (!PATH_FUNCTIONS.test(name)) return undefined;
  const owner = callee.type === T.MemberExpression ? text.slice(...callee.object.range) : undefined;
  if (owner === 'require' || owner === 'import.meta') return 'require.resolve';
  if (name !== 'join' && name !== 'resolve') return name;
  if (owner !== undefined) return /path|^p$/i.test(owner) ? name : undefined;
  return name === 'join' || /\bresolve\b[^;\n]*['"](?:node:)?path['"]|path['"]\)\.resolve/.test(text)
    ? name
    : undefined;
}

function concatenate(parts: PathValue[]): PathValue {
  return { ...parts.findLast(({ text }) => text !== ''), text: parts.map(({ text }) => text).join('') };
}

/** A `..` does not make an unknown start known. */
function join(texts: string[]): string {
  const joined = path.join(...texts);
  return texts[0]?.startsWith(UNKNOWN) && !joined.startsWith(UNKNOWN) ? UNKNOWN + path.sep + joined : joined;
}

function evaluateCall(
  context: PathContext,
  call: TSESTree.CallExpression | TSESTree.NewExpression,
  depth: number,
): PathValue {
  if (dottedName(call.callee) === 'process.cwd') return { text: context.cwd };
  const name = pathFunctionOf(call, context.syntax);
  const values = name ? call.arguments.map((argument) => evaluatePath(context, argument, depth)) : [];
  const [first, second] = values;
  if (!first) return { text: UNKNOWN };
  const texts = values.map(({ text }) => text);
  switch (name) {
    case 'join':
      return { ...values.at(-1), text: join(texts) };
    case 'resolve':
      return {
        ...values.at(-1),
        text: first.text.startsWith(UNKNOWN) ? join(texts) : path.resolve(context.cwd, ...texts),
      };
    case 'dirname':
      return { text: first.text.endsWith(UNKNOWN) ? UNKNOWN : path.dirname(first.text) };
    case 'URL':
      return second ? { ...first, text: path.join(path.dirname(second.text), first.text) } : first;
    case 'require.resolve':
      return first.text.includes(UNKNOWN)
        ? first
        : { ...first, text: context.resolve(first.text) ?? UNKNOWN, isResolved: true };
    default:
      return first;
  }
}

export function evaluatePath(context: PathContext, node: Node, depth = 0): PathValue {
  const next = (part: Node): PathValue => evaluatePath(context, part, depth + 1);
  if (depth > DEEPEST) return { text: UNKNOWN };
  switch (node.type) {
    case T.Literal:
      return { text: staticString(node) ?? UNKNOWN, tail: node };
    case T.TemplateLiteral:
      return concatenate(
        node.quasis.flatMap((quasi, index) => {
          const expression = node.expressions[index];
          return [{ text: quasi.value.cooked ?? UNKNOWN, tail: node }, ...(expression ? [next(expression)] : [])];
        }),
      );
    case T.BinaryExpression:
      return node.operator === '+' ? concatenate([next(node.left), next(node.right)]) : { text: UNKNOWN };
    case T.CallExpression:
    case T.NewExpression:
      return evaluateCall(context, node, depth + 1);
    case T.MemberExpression: {
      const name = node.object.type === T.MetaProperty ? lastName(node) : undefined;
      if (name === 'dirname') return { text: path.dirname(context.file) };
      return { text: name === 'url' || name === 'filename' ? context.file : UNKNOWN };
    }
    case T.Identifier: {
      const variable = context.syntax.bindings.variableOf(node);
      if (!variable && node.name === '__dirname') return { text: path.dirname(context.file) };
      if (!variable && node.name === '__filename') return { text: context.file };
      const value = soleValueOf(variable);
      return value ? next(value) : { text: UNKNOWN };
    }
    default:
      return { text: UNKNOWN };
  }
}
