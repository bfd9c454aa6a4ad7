// Finds unconverted code that uses a global, such as `onclick="save()"`. That global has to stay on `window`.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { isFunction } from '../../../src/core/syntax/nodes.js';
import { type AnalyzedScript, defines, definitionsIn, readsValue } from '../read/analyzed-script.js';
import { type GlobalReference, namesInCode, valueGivenBy } from '../read/global-uses.js';

import { type GlobalScope, unavailableScripts } from './global-scopes.js';
import type { SiteContext } from './site-context.js';

export interface ExternalGlobalUse {
  /** A sentence with no full stop. */
  why: string;
  mayWrite: boolean;
}

function usesIn(code: string[], why: string): Map<string, ExternalGlobalUse> {
  const uses = new Map<string, ExternalGlobalUse>();
  for (const [name, isWritten] of code.flatMap(namesInCode))
    uses.set(name, { why, mayWrite: isWritten || (uses.get(name)?.mayWrite ?? false) });
  return uses;
}

/** Whether the definition looks like an option that a page may set: `var debug = false` or `var debug`. */
function isSetting({ node: { parent } }: GlobalReference): boolean {
  if (parent?.type === T.AssignmentExpression) return parent.right.type === T.Literal;
  return (
    parent?.type === T.VariableDeclarator &&
    parent.parent.kind !== 'const' &&
    (parent.init?.type ?? T.Literal) === T.Literal
  );
}

export class ExternalUses {
  readonly #context: SiteContext;
  readonly #converted: ReadonlySet<AnalyzedScript>;
  readonly #anywhere: Map<string, ExternalGlobalUse>;

  /** `unparsedCode` is code that may run in any page: in partials, and in scripts that no tag names. */
  constructor(context: SiteContext, converted: ReadonlySet<AnalyzedScript>, unparsedCode: string[]) {
    this.#context = context;
    this.#converted = converted;
    const fromScripts = context.scopes.scripts
      .filter(({ raw }) => raw.role !== 'third-party')
      .flatMap((script) => script.unparsedCode);
    this.#anywhere = usesIn([...unparsedCode, ...fromScripts], 'Code in a string, a template or another frame uses it');
  }

  readonly #inPage = memoize(({ page }: GlobalScope) => {
    const codeOf = (isName: boolean): string[] =>
      (page?.handlers ?? []).filter(({ kind }) => (kind === 'name') === isName).map(({ code }) => code);
    const name = page ? this.#context.project.nameOf(page.path) : '';
    return {
      code: usesIn(codeOf(false), `A handler or a template in ${name} uses it`),
      names: usesIn(codeOf(true), `An attribute in ${name} names it`),
    };
  });

  readonly #wordsInStrings = memoize(({ scripts }: GlobalScope) => {
    const literals = scripts
      .filter(({ raw }) => raw.role !== 'third-party')
      .flatMap(({ repaired }) => repaired.syntax.all(T.Literal));
    return new Set(literals.flatMap(({ value }) => (typeof value === 'string' ? value.split(/[^\w$]+/) : [])));
  });

  *#usesOn(scope: GlobalScope, name: string, users: AnalyzedScript[]): Generator<ExternalGlobalUse> {
    const { nameOf } = this.#context.project;
    if (!scope.page)
      yield {
        why: 'Pages outside the project may use it',
        mayWrite: users.some((script) => definitionsIn(script, name).some(isSetting)),
      };
    const { code, names } = this.#inPage(scope);
    const isAFunction = users.some((script) => definitionsIn(script, name).map(valueGivenBy).some(isFunction));
    yield* [code.get(name), isAFunction ? names.get(name) : undefined].filter((use) => use !== undefined);
    for (const script of scope.scripts) {
      const where = nameOf(script.raw.path);
      if (!this.#converted.has(script) && script.references.has(name))
        yield { why: `${where} uses it`, mayWrite: defines(script, name) };
      for (const { pattern, mayWrite } of script.raw.role === 'third-party' ? [] : script.lookups) {
        const isInString = this.#wordsInStrings(scope).has(name);
        if (pattern.test(name) && (!mayWrite || isInString || pattern.source.length > '^.*$'.length))
          yield { why: `${where} looks globals up by name`, mayWrite };
      }
    }
    const unavailable = unavailableScripts(scope.page);
    const sameName = unavailable.find(
      (url) =>
        name.length > 2 &&
        url
          .toLowerCase()
          .split(/[^a-z\d]+/)
          .includes(name.toLowerCase()),
    );
    if (sameName !== undefined && !scope.scripts.some(({ raw }) => raw.path.endsWith(sameName)))
      yield { why: `${sameName} may define it too`, mayWrite: true };
    const isRead = users.some((script) => readsValue(script, name));
    const hasService =
      unavailable.length > 0 || scope.scripts.some(({ raw }) => raw.inline && raw.role === 'third-party');
    if (hasService && !isRead) yield { why: 'No script of the site reads it, so a remote one may', mayWrite: false };
  }

  /** `users` are the converted scripts that use the global. */
  of(name: string, users: AnalyzedScript[]): ExternalGlobalUse | undefined {
    const scopes = new Set(users.flatMap((script) => this.#context.scopes.of(script)));
    const uses = [
      ...[...scopes].flatMap((scope) => [...this.#usesOn(scope, name, users)]),
      this.#anywhere.get(name) ?? [],
    ].flat();
    return uses.find(({ mayWrite }) => mayWrite) ?? uses[0];
  }
}
