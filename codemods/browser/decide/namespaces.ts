// Decides where a namespace lives that several scripts initialize with `var App = App || {}`.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { NamespaceInitializer } from '../../../src/core/patterns/iife.js';
import { contains } from '../../../src/core/syntax/nodes.js';
import type { SiteContext } from '../analyze/site-context.js';
import { type AnalyzedScript, definitionsIn, hidesGlobal, referencesTo } from '../read/analyzed-script.js';
import type { GlobalReference } from '../read/global-uses.js';
import { literalPattern } from '../read/names.js';

import { definingStatement, type Global } from './global.js';

/** Returns undefined if the global is not such a namespace. */
export function planNamespace(
  { scopes, effects }: SiteContext,
  canImport: (user: AnalyzedScript, owner: AnalyzedScript) => boolean,
  name: string,
  users: AnalyzedScript[],
  definers: AnalyzedScript[],
): Global | undefined {
  const initializersIn = (script: AnalyzedScript): NamespaceInitializer[] =>
    script.initializers.filter((initializer) => initializer.name === name);
  const isBare = ({ node: { parent } }: GlobalReference): boolean =>
    parent?.type === T.VariableDeclarator &&
    !parent.init &&
    parent.parent.declarations.length === 1 &&
    parent.parent.parent.type === T.Program;
  const onlyInitializes = (script: AnalyzedScript): boolean =>
    initializersIn(script).length > 0 &&
    definitionsIn(script, name).every(
      (reference) =>
        isBare(reference) || initializersIn(script).some(({ statement }) => contains(statement, reference.node)),
    );
  const isFirst = (script: AnalyzedScript): boolean =>
    scopes.of(script).every(({ scripts }) => scripts.find((each) => definers.includes(each)) === script);
  const resets = (script: AnalyzedScript): boolean =>
    initializersIn(script).some(({ isGuarded }, index) => !isGuarded && (index > 0 || !isFirst(script)));
  const [realDefiner, secondDefiner] = definers.filter((script) => !onlyInitializes(script));
  if (definers.every((script) => initializersIn(script).length === 0) || (realDefiner && definers.length === 1))
    return undefined;

  const onWindow: Global = { kind: 'window', name, users };

  const readsFirst = (script: AnalyzedScript): boolean => {
    const [initializer] = initializersIn(script);
    const isEarly = ({ node, fn, kind }: GlobalReference): boolean =>
      kind === 'read' &&
      effects.of(script).functions.has(fn) &&
      initializer !== undefined &&
      node.range[0] < initializer.statement.range[0];
    return referencesTo(script, name).some(isEarly);
  };
  if (
    secondDefiner ||
    definers.some(resets) ||
    definers.some(readsFirst) ||
    users.some((script) => script.raw.tags.length === 0 || hidesGlobal(script, name))
  )
    return onWindow;
  const hasFittingName = (script: AnalyzedScript): boolean =>
    new RegExp(String.raw`[\\/](?:${literalPattern(name)}|namespaces?|globals?|core)\.js$`, 'i').test(script.raw.path);
  const owner = realDefiner ?? definers.find((script) => definers.length === 1 || hasFittingName(script));
  const others = users.filter((script) => script !== owner);
  if (
    owner &&
    others.every((user) => (!definers.includes(user) || scopes.precedes(owner, user)) && canImport(user, owner))
  ) {
    const [first, second] = definitionsIn(owner, name);
    return realDefiner && (second || !first || !definingStatement(first))
      ? onWindow
      : { kind: 'variable', name, users, owner, importers: others, isExposed: false };
  }
  const isInitializedFirst = (script: AnalyzedScript): boolean =>
    scopes
      .of(script)
      .every(({ scripts }) =>
        scripts.some(
          (each) =>
            definers.includes(each) &&
            (!effects.usesAtLoad(script, name) || scripts.indexOf(each) <= scripts.indexOf(script)),
        ),
      );
  return realDefiner || !users.every((script) => isInitializedFirst(script) && script.raw.mount === '')
    ? onWindow
    : { kind: 'namespace', name, users };
}
