// Who reaches a global without being a script that we convert, and so needs it to stay on `window`.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { isFunction } from '../../../src/core/syntax/nodes.js';
import { definitionsIn, type Unit } from '../read/analyzed-script.js';
import { type Access, namesInCode, valueGivenBy } from '../read/global-uses.js';

import { type Stage, unseenScripts } from './global-scopes.js';
import type { Scene } from './site-context.js';

export interface OutsideUse {
  /** A sentence with no full stop. */
  why: string;
  mayWrite: boolean;
}

function usesIn(code: string[], why: string): Map<string, OutsideUse> {
  const uses = new Map<string, OutsideUse>();
  for (const [name, isWritten] of code.flatMap(namesInCode))
    uses.set(name, { why, mayWrite: isWritten || (uses.get(name)?.mayWrite ?? false) });
  return uses;
}

/** A variable with a plain value, or none, is there to be set. */
function isSetting({ node: { parent } }: Access): boolean {
  if (parent?.type === T.AssignmentExpression) return parent.right.type === T.Literal;
  return (
    parent?.type === T.VariableDeclarator &&
    parent.parent.kind !== 'const' &&
    (parent.init?.type ?? T.Literal) === T.Literal
  );
}

export class OutsideUsers {
  readonly #scene: Scene;
  readonly #isConverted: (unit: Unit) => boolean;
  readonly #anywhere: Map<string, OutsideUse>;

  /** `looseCode` is code that may run in any page: in partials, and in scripts that no tag names. */
  constructor(scene: Scene, isConverted: (unit: Unit) => boolean, looseCode: string[]) {
    this.#scene = scene;
    this.#isConverted = isConverted;
    const fromScripts = scene.stages.units
      .filter(({ script }) => script.role !== 'third-party')
      .flatMap((unit) => unit.looseCode);
    this.#anywhere = usesIn([...looseCode, ...fromScripts], 'Code in a string, a template or another frame uses it');
  }

  readonly #inPage = memoize(({ page }: Stage) => {
    const codeOf = (isName: boolean): string[] =>
      (page?.handlers ?? []).filter(({ kind }) => (kind === 'name') === isName).map(({ code }) => code);
    const name = page ? this.#scene.project.nameOf(page.path) : '';
    return {
      code: usesIn(codeOf(false), `A handler or a template in ${name} uses it`),
      names: usesIn(codeOf(true), `An attribute in ${name} names it`),
    };
  });

  readonly #wordsInStrings = memoize(({ units }: Stage) => {
    const literals = units
      .filter(({ script }) => script.role !== 'third-party')
      .flatMap(({ revision }) => revision.syntax.all(T.Literal));
    return new Set(literals.flatMap(({ value }) => (typeof value === 'string' ? value.split(/[^\w$]+/) : [])));
  });

  *#usesOn(stage: Stage, name: string, users: Unit[]): Generator<OutsideUse> {
    const { nameOf } = this.#scene.project;
    if (!stage.page)
      yield {
        why: 'Pages that we cannot see may use it',
        mayWrite: users.some((unit) => definitionsIn(unit, name).some(isSetting)),
      };
    const { code, names } = this.#inPage(stage);
    const isAFunction = users.some((unit) => definitionsIn(unit, name).map(valueGivenBy).some(isFunction));
    yield* [code.get(name), isAFunction ? names.get(name) : undefined].filter((use) => use !== undefined);
    for (const unit of stage.units) {
      const where = nameOf(unit.script.path);
      if (!this.#isConverted(unit) && unit.accesses.has(name))
        yield { why: `${where} uses it`, mayWrite: definitionsIn(unit, name).length > 0 };
      for (const { pattern, mayWrite } of unit.script.role === 'third-party' ? [] : unit.lookups) {
        const isSpelled = this.#wordsInStrings(stage).has(name);
        if (pattern.test(name) && (!mayWrite || isSpelled || pattern.source.length > '^.*$'.length))
          yield { why: `${where} looks globals up by name`, mayWrite };
      }
    }
    const unseen = unseenScripts(stage.page);
    const namesake = unseen.find(
      (url) =>
        name.length > 2 &&
        url
          .toLowerCase()
          .split(/[^a-z\d]+/)
          .includes(name.toLowerCase()),
    );
    if (namesake !== undefined && !stage.units.some(({ script }) => script.path.endsWith(namesake)))
      yield { why: `${namesake} may define it too`, mayWrite: true };
    const isRead = users.some((unit) =>
      unit.accesses.get(name)?.some(({ kind, isProbe }) => kind === 'read' && !isProbe),
    );
    const hasService =
      unseen.length > 0 || stage.units.some(({ script }) => script.inline && script.role === 'third-party');
    if (hasService && !isRead) yield { why: 'No script of the site reads it, so a remote one may', mayWrite: false };
  }

  /** `users` are the converted scripts that know the global. */
  of(name: string, users: Unit[]): OutsideUse | undefined {
    const stages = new Set(users.flatMap((unit) => this.#scene.stages.of(unit)));
    const uses = [
      ...[...stages].flatMap((stage) => [...this.#usesOn(stage, name, users)]),
      this.#anywhere.get(name) ?? [],
    ].flat();
    return uses.find(({ mayWrite }) => mayWrite) ?? uses[0];
  }
}
