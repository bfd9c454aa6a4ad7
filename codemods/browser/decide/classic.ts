// Decides which scripts stay classic: those that must, and those that one of these needs to have run first.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { soleValueOf } from '../../../src/core/syntax/bindings.js';
import { callOf, dottedName, isWritten, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { type Reason, reasonAt, type ReasonCode } from '../../plan/reasons.js';
import { globalThisIn, isSloppy } from '../../read/repairs/sloppy-this.js';
import type { GlobalScope } from '../analyze/global-scopes.js';
import { calledWhileParsing, dependsOnParsing } from '../analyze/page-parsing.js';
import type { SiteContext } from '../analyze/site-context.js';
import { allowsImports, allowsInline } from '../project/content-policy.js';
import { attributeOf, type Script } from '../project/model.js';
import { type AnalyzedScript, definedBy, referencesTo } from '../read/analyzed-script.js';
import { type GlobalReference, valueGivenBy } from '../read/global-uses.js';
import { isPlatform } from '../read/names.js';

import { neededInPlace, type Timing } from './timing.js';

function reasonIn({ repaired }: AnalyzedScript, code: ReasonCode, node: Node | undefined, message: string): Reason {
  return { code, message, offset: node ? repaired.offsetAsWritten(node.range[0]) : 0 };
}

/** Reliance on sloppy mode that shows only in other scripts, such as a write to an object that another one froze. */
function* sloppyAcrossScripts({ scopes }: SiteContext, script: AnalyzedScript): Generator<Reason> {
  const { syntax } = script.repaired;
  const usesOf = (name: string): GlobalReference[] =>
    scopes.sharingWith(script).flatMap((user) => referencesTo(user, name));
  for (const name of script.globals) {
    const use = globalThisIn(syntax, soleValueOf(syntax.bindings.top.set.get(name)));
    if (use && usesOf(name).some(({ node }) => callOf(node)))
      yield reasonIn(
        script,
        'sloppy-this',
        use,
        'Another script calls this function with no receiver, so `this` would change from `window` to undefined.',
      );
  }
  for (const node of syntax.all(T.FunctionDeclaration)) {
    const variable = node.id && syntax.bindings.variableOf(node.id);
    const isGlobal =
      variable &&
      variable.scope !== syntax.bindings.top &&
      variable.scope.variableScope === syntax.bindings.top &&
      script.format === 'globals';
    if (isGlobal && isSloppy(syntax, node) && usesOf(variable.name).length > 0)
      yield reasonIn(
        script,
        'sloppy-syntax',
        node,
        `\`${variable.name}\` is used outside its block, where strict mode hides it.`,
      );
  }
  for (const [name, references] of script.references) {
    const write = references
      .map(({ node }) => memberOf(node))
      .find((member) => member && isWritten(member) && isSloppy(syntax, member));
    const isFrozen = (use: GlobalReference): boolean => {
      const value = valueGivenBy(use);
      return value?.type === T.CallExpression && dottedName(value.callee) === 'Object.freeze';
    };
    if (write && usesOf(name).some(isFrozen))
      yield reasonIn(
        script,
        'silent-write',
        write,
        'Sloppy mode ignores this write, since the object is frozen, and a module would throw.',
      );
  }
}

function* ownObstacles(context: SiteContext, script: AnalyzedScript): Generator<Reason> {
  const { project, effects } = context;
  const { tags, kept, inline } = script.raw;
  if (kept) yield kept;
  for (const tag of tags.length > 0 ? tags : [undefined]) {
    for (const place of effects.of(script).steps) {
      const bound = dependsOnParsing(place.node, tag);
      if (bound) yield reasonIn(script, bound[0], place.script === script ? place.node : undefined, bound[1]);
    }
  }
  if (script.obstacle) yield script.obstacle;
  yield* sloppyAcrossScripts(context, script);
  for (const tag of tags) {
    const page = project.nameOf(tag.page.path);
    if (tags.some((other) => other !== tag && other.page === tag.page))
      yield reasonAt('runs-twice', undefined, `${page} has two tags for it.`);
    if (!allowsImports(tag) || (inline && !allowsInline(tag)))
      yield reasonAt(
        'content-policy',
        undefined,
        `The Content-Security-Policy of ${page} would block it, or what it imports.`,
      );
    const name = calledWhileParsing(script, tag);
    if (name !== undefined)
      yield reasonAt('needed-by-classic', undefined, `${page} may call \`${name}\` while it is still being parsed.`);
  }
}

/** The converted scripts that a classic one needs to have run first, each with a sentence that says so. */
function* neededByClassic(context: Timing, { page, scripts }: GlobalScope): Generator<[AnalyzedScript, string]> {
  const { nameOf } = context.project;
  if (page) {
    for (const { script, later, why } of neededInPlace(context, page)) {
      const name = attributeOf(later, 'src') ?? 'An inline script';
      yield [script, `${name} follows it in ${nameOf(page.path)}, stays classic, and ${why}.`];
    }
    return;
  }
  for (const classic of scripts.filter((script) => !context.converted.has(script))) {
    for (const script of scripts.filter((each) => context.converted.has(each))) {
      const name = definedBy(script).find((each) => !isPlatform(each) && classic.references.has(each));
      if (name !== undefined) yield [script, `${nameOf(classic.raw.path)} stays classic, and uses \`${name}\`.`];
    }
  }
}
/** The candidates that stay classic, each with its reason. */
export function decideClassic(
  context: SiteContext,
  candidates: ReadonlySet<AnalyzedScript>,
  forced: ReadonlyMap<Script, Reason>,
): Map<AnalyzedScript, Reason> {
  const kept = new Map<AnalyzedScript, Reason>();
  for (const [done, script] of [...candidates].entries()) {
    context.report?.({ stage: 'decide', done, total: candidates.size });
    const [reason = forced.get(script.raw)] = ownObstacles(context, script);
    if (reason) kept.set(script, reason);
  }
  const converted = new Set([...candidates].filter((script) => !kept.has(script)));
  for (let before = -1; before < kept.size;) {
    before = kept.size;
    for (const scope of context.scopes.all) {
      for (const [script, message] of neededByClassic({ ...context, converted, classic: kept }, scope)) {
        kept.set(script, reasonAt('needed-by-classic', undefined, message));
        converted.delete(script);
      }
    }
  }
  return kept;
}
