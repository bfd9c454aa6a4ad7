import { createRequire } from 'node:module';

interface BabelNode {
  type: string;
  start: number;
  end: number;
  [key: string]: unknown;
}

type BabelParser = () => { parse: (text: string) => { program: BabelNode } };

const TYPE_NODES =
  /^(?:TypeAnnotation|TypeParameter(?:Declaration|Instantiation)|Variance|(?:Inferred|Declared)Predicate)$/;
const TYPE_STATEMENTS = /^(?:TypeAlias|OpaqueType|InterfaceDeclaration|Declare[A-Z]\w*)$/;

function isNode(value: unknown): value is BabelNode {
  return typeof value === 'object' && value !== null && 'type' in value && 'start' in value;
}

/**
 * The text with its Flow syntax turned into spaces, so that every offset holds for the original.
 * Undefined if it is not valid Flow.
 */
export function blankFlowTypes(text: string): string | undefined {
  let program: BabelNode;
  try {
    const parser = createRequire(import.meta.url)('jscodeshift/parser/babylon') as BabelParser;
    program = parser().parse(text).program;
  } catch {
    return undefined;
  }

  const units = text.split('');
  const blank = (start: number, end: number): void => {
    units.fill(' ', start, end);
  };
  const blankToken = (from: number, pattern: RegExp): void => {
    const match = pattern.exec(text.slice(from, from + 200));
    if (match) blank(from + match.index, from + match.index + match[0].length);
  };

  const pending = [program];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const importsType = node.importKind === 'type' || node.importKind === 'typeof';
    if (TYPE_NODES.test(node.type) || TYPE_STATEMENTS.test(node.type) || importsType || node.exportKind === 'type') {
      blank(node.start, node.end);
      if (node.type === 'ImportSpecifier') blankToken(node.end, /^\s*,/);
      continue;
    }
    // `function (this: Stack, item)`
    const isThisParameter = node.type === 'Identifier' && node.name === 'this' && isNode(node.typeAnnotation);
    if (isThisParameter || (node.type === 'ClassProperty' && node.declare === true)) {
      blank(node.start, node.end);
      if (isThisParameter) blankToken(node.end, /^\s*,/);
      continue;
    }
    if (node.type === 'Identifier' && node.optional === true) blankToken(node.start, /\?/);
    const implemented: unknown[] = Array.isArray(node.implements) ? node.implements : [];
    const [first, last] = [implemented[0], implemented.at(-1)];
    if (isNode(first) && isNode(last)) blank(text.lastIndexOf('implements', first.start), last.end);
    for (const [key, value] of Object.entries(node)) {
      if (!key.endsWith('Comments')) pending.push(...[value].flat().filter(isNode));
    }
  }
  return units.join('');
}
