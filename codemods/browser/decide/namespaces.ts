// Finds a home for an object that several scripts open.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains } from '../../../src/core/syntax/nodes.js';
import type { Scene } from '../analyze/site-context.js';
import { definitionsIn, hasPrivate, type Unit } from '../read/analyzed-script.js';
import type { Access } from '../read/global-uses.js';
import { literalPattern } from '../read/names.js';

import { type Global, definingStatement } from './global.js';

/** Undefined unless some script only makes sure that the object is there. */
export function planNamespace(
  { stages, loadTime }: Scene,
  canImport: (user: Unit, owner: Unit) => boolean,
  name: string,
  users: Unit[],
  definers: Unit[],
): Global | undefined {
  const openersIn = (unit: Unit): Unit['openers'] => unit.openers.filter((opener) => opener.name === name);
  const isBare = ({ node: { parent } }: Access): boolean =>
    parent?.type === T.VariableDeclarator &&
    !parent.init &&
    parent.parent.declarations.length === 1 &&
    parent.parent.parent.type === T.Program;
  const onlyOpens = (unit: Unit): boolean =>
    openersIn(unit).length > 0 &&
    definitionsIn(unit, name).every(
      (access) => isBare(access) || openersIn(unit).some(({ statement }) => contains(statement, access.node)),
    );
  const isFirst = (unit: Unit): boolean =>
    stages.of(unit).every(({ units }) => units.find((each) => definers.includes(each)) === unit);
  const resets = (unit: Unit): boolean =>
    openersIn(unit).some(({ isGuarded }, index) => !isGuarded && (index > 0 || !isFirst(unit)));
  const [real, secondReal] = definers.filter((unit) => !onlyOpens(unit));
  if (definers.every((unit) => openersIn(unit).length === 0) || (real && definers.length === 1)) return undefined;

  const onWindow: Global = { kind: 'window', name, users };
  const isShadowed = (unit: Unit): boolean => hasPrivate(unit, name) && !unit.twins.has(name);
  const looksFirst = (unit: Unit): boolean => {
    const [opener] = openersIn(unit);
    const isEarly = ({ node, fn, kind }: Access): boolean =>
      kind === 'read' &&
      loadTime.of(unit).functions.has(fn) &&
      opener !== undefined &&
      node.range[0] < opener.statement.range[0];
    return (unit.accesses.get(name) ?? []).some(isEarly);
  };
  if (
    secondReal ||
    definers.some(resets) ||
    definers.some(looksFirst) ||
    users.some((unit) => unit.script.tags.length === 0 || isShadowed(unit))
  )
    return onWindow;
  const isHome = (unit: Unit): boolean =>
    new RegExp(String.raw`[\\/](?:${literalPattern(name)}|namespaces?|globals?|core)\.js$`, 'i').test(unit.script.path);
  const owner = real ?? definers.find((unit) => definers.length === 1 || isHome(unit));
  const others = users.filter((unit) => unit !== owner);
  if (
    owner &&
    others.every((unit) => (definers.includes(unit) ? stages.precedes(owner, unit) : true) && canImport(unit, owner))
  ) {
    const [first, second] = definitionsIn(owner, name);
    return real && (second || !first || !definingStatement(first))
      ? onWindow
      : { kind: 'binding', name, users, owner, importers: others, isExposed: false };
  }
  const isOpenedFirst = (unit: Unit): boolean =>
    stages
      .of(unit)
      .every(({ units }) =>
        units.some(
          (each) =>
            definers.includes(each) && (!loadTime.usesAtLoad(unit, name) || units.indexOf(each) <= units.indexOf(unit)),
        ),
      );
  return real || !users.every((unit) => isOpenedFirst(unit) && unit.script.mount === '')
    ? onWindow
    : { kind: 'namespace', name, users };
}
