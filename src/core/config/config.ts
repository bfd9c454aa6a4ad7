// Reads a tool's settings from JSON, YAML or code, without running anything.

import { createRequire } from 'node:module';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import type * as Yaml from 'yaml';

import { UNKNOWN } from '../project/paths.js';
import { soleValueOf } from '../syntax/bindings.js';
import { readModuleSyntax, withoutAssertions } from '../syntax/module-syntax.js';
import { type Node, propertyName } from '../syntax/nodes.js';
import { evaluatePath, type PathContext } from '../syntax/path-values.js';
import { staticString } from '../syntax/static-string.js';
import type { Syntax } from '../syntax/syntax.js';
import { childrenOf } from '../syntax/walk.js';
import type { Range } from '../text/lines.js';

const yaml = (): typeof Yaml => createRequire(import.meta.url)('yaml') as typeof Yaml;

type SettingKind = 'object' | 'list' | 'scalar' | 'computed';

/** One value in a config, with all that it holds. */
export class Setting {
  readonly file: string;
  readonly kind: SettingKind;
  readonly range: Range;
  /** Set where it is the value of a property. */
  key?: { name: string; range: Range };
  /** For a scalar. A regular expression is given as its source. */
  value?: string | number | boolean | null;
  /** The path that it names or builds, with `UNKNOWN` for each part that only a run would tell. */
  path: () => string = () => (typeof this.value === 'string' ? this.value : UNKNOWN);
  /** A computed value has the literals that stand anywhere inside it. */
  children: Setting[] = [];
  /** Set in code and JSON. `read` gives the setting for any other node of the file. */
  code?: { node: Node; syntax: Syntax; read: (node: Node) => Setting };

  constructor(file: string, kind: SettingKind, range: Range) {
    this.file = file;
    this.kind = kind;
    this.range = range;
  }

  /** The value of one of an object's own keys. */
  get(key: string): Setting | undefined {
    return this.kind === 'object' ? this.children.findLast((child) => child.key?.name === key) : undefined;
  }

  /** Itself, and all below it. */
  all(): Setting[] {
    return [this, ...this.children.flatMap((child) => child.all())];
  }

  /** The values of these keys at any depth, since a config may merge objects or choose between them. */
  find(...keys: string[]): Setting[] {
    return this.all().filter(({ key }) => key !== undefined && keys.includes(key.name));
  }

  strings(): string[] {
    return this.all().flatMap(({ value }) => (typeof value === 'string' ? [value] : []));
  }
}

/** `shift` is how far the parsed text lies behind the file's. */
function settingsOfCode(context: PathContext, root: Node, shift: number): Setting {
  const rangeOf = ({ range: [start, end] }: Node): Range => [start - shift, end - shift];
  const literalsIn = (node: Node): Setting[] =>
    childrenOf(node).flatMap((child) => {
      const setting = read(child);
      return setting.kind === 'computed' && !setting.key ? setting.children : [setting];
    });
  const read = (wrapped: Node): Setting => {
    if (wrapped.type === T.Property) {
      const name = propertyName(wrapped) ?? UNKNOWN;
      return Object.assign(read(wrapped.value), { key: { name, range: rangeOf(wrapped.key) } });
    }
    const node = withoutAssertions(wrapped);
    const constant = soleValueOf(context.syntax.bindings.variableOf(node));
    const literal = [node, constant].find((each) => each?.type === T.Literal);
    const value = literal ? ('regex' in literal ? literal.regex.pattern : literal.value) : staticString(node);
    const kind = node.type === T.ObjectExpression ? 'object' : node.type === T.ArrayExpression ? 'list' : 'computed';
    const setting = new Setting(context.file, value === undefined ? kind : 'scalar', rangeOf(node));
    if (value !== undefined) setting.value = typeof value === 'bigint' ? Number(value) : value;
    else setting.children = kind === 'computed' ? literalsIn(node) : childrenOf(node).map(read);
    setting.path = () => evaluatePath(context, node).text;
    setting.code = { node, syntax: context.syntax, read };
    return setting;
  };
  return read(root);
}

function settingsOfYaml(file: string, node: unknown): Setting {
  const { isMap, isNode, isScalar, isSeq } = yaml();
  const rangeOf = (each: unknown): Range => (isNode(each) && each.range ? [each.range[0], each.range[1]] : [0, 0]);
  const kind = isMap(node) ? 'object' : isSeq(node) ? 'list' : 'scalar';
  const setting = new Setting(file, kind, rangeOf(node));
  if (isScalar(node)) setting.value = node.value as Setting['value'];
  if (isSeq(node)) setting.children = node.items.map((item) => settingsOfYaml(file, item));
  for (const { key, value } of isMap(node) ? node.items : []) {
    const child = settingsOfYaml(file, value);
    child.key = { name: String(key), range: rangeOf(key) };
    setting.children.push(child);
  }
  return setting;
}

/** A file that does not parse has no settings. `cwd` is the folder that its tool is run in. */
export function readConfig(file: string, text: string, cwd: string): Setting {
  const isCode = /\.[cm]?[jt]s$/.test(file);
  if (!isCode && !/^\s*(?:\{|\/[/*])/.test(text)) return settingsOfYaml(file, yaml().parseDocument(text).contents);
  // In parentheses, JSON with comments and JSON5 are code too.
  const syntax = isCode ? readModuleSyntax(file, text) : readModuleSyntax('_.js', `(${text}\n)`);
  if (!('program' in syntax)) return new Setting(file, 'computed', [0, 0]);
  const [first] = syntax.program.body;
  const root = !isCode && first?.type === T.ExpressionStatement ? first.expression : syntax.program;
  return settingsOfCode({ file, cwd, syntax, resolve: () => undefined }, root, isCode ? 0 : 1);
}
