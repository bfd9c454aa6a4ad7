// What a file does as it loads. The compiler left each `require` in its place, and an import runs before all else.

import { DefinitionType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../../src/core/collections.js';
import {
  dottedName,
  immediateCallOf,
  isFunction,
  isWritten,
  type Node,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { withoutAssertions } from '../../read/module-syntax.js';
import type { Sources } from '../read/sources.js';
import type { Load, Source } from '../source.js';

const PURE_GLOBALS =
  /^(?:require|Symbol|Object|Array|String|Number|Boolean|BigInt|Math|JSON|RegExp|URL|(?:Weak)?(?:Map|Set)|\w*Error|\w+Array|Text(?:En|De)coder|parseInt|parseFloat)$/;
const PURE_BUILTINS = /^(?:node:)?(?:path|url|util|os)\b/;
const PROCESS_STATE = /^(?:process|globalThis|global|window)$/;
/** Code that prepares the process for the packages that load after it. */
const SETS_UP =
  /\b(?:process|globalThis|global|window)\b[^;\n]*[^=!<>]=(?![=>])|\b(?:config|chdir|install|register|init|instrument|patch|start|addAlias(?:es)?|loadEnv\w*|load)\s*\(/;

/** The nodes of a statement that run when it does. */
export function eagerNodesOf(statement: Node): Node[] {
  const nodes: Node[] = [];
  walk(statement, (node) => {
    if (node.type === T.ImportDeclaration || node.type === T.TSTypeAnnotation || node.type === T.ExportSpecifier)
      return false;
    const isInstanceValue =
      node.parent?.type === T.PropertyDefinition && !node.parent.static && node.parent.value === node;
    if (isInstanceValue) return false;
    if (isFunction(node) && !immediateCallOf(node)) {
      for (const parameter of node.params)
        nodes.push(...('decorators' in parameter ? parameter.decorators : []).flatMap(eagerNodesOf));
      return false;
    }
    return nodes.push(node);
  });
  return nodes;
}

/** The `a` of `a.b().c`. */
function rootOf(node: Node): Node {
  const bare = withoutAssertions(node);
  if (bare.type === T.MemberExpression) return rootOf(bare.object);
  return bare.type === T.CallExpression && dottedName(bare.callee) !== 'require' ? rootOf(bare.callee) : bare;
}

/** The load whose value an expression is, or names. */
function loadBehind(source: Source, root: Node): Load | undefined {
  const [definition] = source.syntax.bindings.variableOf(root)?.defs ?? [];
  const holder = definition?.type === DefinitionType.ImportBinding ? definition.parent : definition?.node;
  const init = holder?.type === T.VariableDeclarator && holder.init ? rootOf(holder.init) : undefined;
  return source.loads.find(
    ({ node }) => node === root || node === holder || node === init || node === definition?.node,
  );
}

type Effect = 'none' | 'foreign-call' | 'any';

function effectOf(source: Source, node: Node): Effect {
  if (node.type === T.Decorator) return 'foreign-call';
  if (node.type === T.MemberExpression && isWritten(node)) {
    const root = rootOf(node);
    const isOwn =
      source.syntax.bindings.variableOf(root) !== undefined || /^(?:module|exports)$/.test(dottedName(root) ?? '');
    return (isOwn || root.type === T.ThisExpression) && !loadBehind(source, root) ? 'none' : 'any';
  }
  if (node.type !== T.CallExpression && node.type !== T.NewExpression) return 'none';
  const root = rootOf(node.callee);
  const load = loadBehind(source, root);
  if (load) {
    if (PURE_BUILTINS.test(load.specifier) && load.target.kind === 'builtin') return 'none';
    return load.target.kind === 'source' || load.target.kind === 'javascript' ? 'any' : 'foreign-call';
  }
  if (root.type !== T.Identifier) return 'none';
  const isPure =
    !source.syntax.bindings.variableOf(root) &&
    PURE_GLOBALS.test(root.name) &&
    !/\.(?:assign|define|setP)/.test(dottedName(node.callee) ?? '');
  return isPure ? 'none' : 'any';
}

/** Whether running the statement does more than declare things. */
function acts(source: Source, statement: Node): boolean {
  return eagerNodesOf(statement).some((node) => effectOf(source, node) !== 'none');
}

export class LoadOrder {
  readonly #sources: Sources;

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  /** Making a value with a package, as `const app = express()` does, changes nothing that another module sees. */
  readonly #disturbancesIn = memoize((source: Source): Node[] =>
    source.syntax.program.body.filter((statement) => {
      const declared = 'declaration' in statement ? (statement.declaration ?? statement) : statement;
      const isDeclaration = declared.type === T.VariableDeclaration || declared.type === T.ClassDeclaration;
      const code = source.syntax.text.slice(...statement.range);
      // These are lifted above the imports by the test runner.
      if (/^(?:vi|jest)\.(?:un)?mock\(/.test(code)) return false;
      const effects = eagerNodesOf(statement).map((node) => effectOf(source, node));
      return (
        effects.includes('any') ||
        (effects.includes('foreign-call') &&
          (!isDeclaration || (declared.type === T.VariableDeclaration && SETS_UP.test(code))))
      );
    }),
  );

  /** Whether loading the file neither does anything nor looks at anything that could have changed. */
  readonly #isQuiet = memoize((source: Source): boolean => {
    const { program, bindings } = source.syntax;
    const observes = (node: Node): boolean => {
      if (node.type !== T.Identifier || !bindings.isReference(node) || isErased(node)) return false;
      if (!bindings.variableOf(node)) return PROCESS_STATE.test(node.name);
      const isBase = 'superClass' in node.parent && node.parent.superClass === node;
      return !isBase && loadBehind(source, node)?.target.kind === 'source';
    };
    return !program.body.some((statement) => acts(source, statement) || eagerNodesOf(statement).some(observes));
  });

  #closureOf(loads: Load[], except: ReadonlySet<Source> = new Set()): Set<Source> {
    const fresh = (sources: Source[]): Source[] => sources.filter((source) => !except.has(source));
    return reachable(fresh(loads.flatMap((load) => this.#sources.sourceOf(load) ?? [])), (source) =>
      fresh(this.#sources.dependenciesOf(source)),
    );
  }

  /** Whether the module can be loaded at any time, or needlessly, and nobody could tell. */
  isInert(load: Load): boolean {
    if (load.target.kind === 'builtin') return true;
    const closure = [...this.#closureOf([load])];
    const isSelfContained = ({ loads }: Source): boolean =>
      loads.every(({ target, timing }) => timing === 'never' || target.kind === 'source' || target.kind === 'builtin');
    return (
      closure.length > 0 &&
      !closure.includes(load.source) &&
      closure.every((source) => this.#isQuiet(source) && isSelfContained(source))
    );
  }

  /** The earlier statement that a load cannot be moved past, if there is one. `stays` tells which earlier loads are not moved. */
  obstacleTo(load: Load, stays: (earlier: Load) => boolean): Node | undefined {
    const { source, target } = load;
    if (target.kind === 'builtin' || target.kind === 'json') return undefined;
    const [start] = topLevelStatement(load.node).range;
    const earlierLoads = source.loads.filter(
      ({ node, timing }) => node.range[1] <= start && (timing === 'load' || timing === 'conditional'),
    );
    const isEffect = (each: Load): boolean =>
      each.timing === 'conditional' ||
      each.target.kind === 'source' ||
      each.node.parent.type === T.ExpressionStatement ||
      (each.form === 'import' && each.node.specifiers.length === 0);
    const earlier = [
      ...this.#disturbancesIn(source).filter(({ range }) => range[1] <= start),
      ...earlierLoads
        .filter((each) => stays(each) && isEffect(each) && !this.isInert(each))
        .map(({ node }) => topLevelStatement(node)),
    ];
    const moved = earlierLoads.filter((each) => !stays(each));
    if (earlier.length === 0 || moved.some(({ specifier }) => specifier === load.specifier)) return undefined;

    const setUp = earlier.find(({ range }) => SETS_UP.test(source.syntax.text.slice(...range)));
    const closure = [...this.#closureOf([load], this.#closureOf(moved))];
    if (closure.some((each) => !this.#isQuiet(each))) return setUp ?? earlier[0];
    const foreign = [load, ...closure.flatMap(({ loads }) => loads)].filter(
      (each) => each.timing === 'load' && !/^(?:source|builtin|json)$/.test(each.target.kind),
    );
    if (foreign.some((each) => each.target.kind === 'javascript' || isEffect(each))) return setUp ?? earlier[0];
    return foreign.length > 0 ? setUp : undefined;
  }
}
