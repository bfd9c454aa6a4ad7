// In a cycle, CommonJS read `undefined` from a module that had yet to run. An ES module throws.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import { ts } from 'ts-morph';

import { memoize } from '../../../src/core/collections.js';
import { LoadTimeCode } from '../../../src/core/graph/load-time-code.js';
import { isDiscarded, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { analyzeScopes } from '../../../src/core/syntax/parse.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { reasonAt } from '../../plan/reasons.js';
import { bindingsOf, isMetadata, referencesTo } from '../read/uses.js';
import { Blocker } from '../retreat.js';
import type { Source } from '../source.js';

import type { Setting } from './setting.js';

interface EarlyRead {
  reference: Node;
  declaredIn: string;
  isMetadata: boolean;
}

/** The order in which modules run, starting at `entry`. */
export function evaluationOrder<Module>(entry: Module, dependenciesOf: (module: Module) => Module[]): Module[] {
  const order: Module[] = [];
  const seen = new Set([entry]);
  const stack = [{ module: entry, rest: dependenciesOf(entry).values() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      order.push(top.module);
      stack.pop();
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      stack.push({ module: next.value, rest: dependenciesOf(next.value).values() });
    }
  }
  return order;
}

function earlyReadsIn({ sources }: Setting, source: Source): EarlyRead[] {
  const { program } = source.syntax;
  const atLoad = new LoadTimeCode(program.body, analyzeScopes(program, 'module'));
  const isReadAtLoad = (reference: Node): boolean =>
    reference.parent?.type !== T.ExportSpecifier && atLoad.includes(reference) && !isErased(reference);
  return source.loads.flatMap((load) => {
    const loaded = sources.sourceOf(load);
    if (!loaded || load.timing !== 'load' || !sources.knotOf(source)?.has(loaded)) return [];
    if (load.form === 'require')
      return loaded.wholeExport && !isDiscarded(load.node)
        ? [{ reference: load.node, declaredIn: loaded.path, isMetadata: false }]
        : [];
    if (load.form !== 'import' && load.form !== 'equals') return [];
    return bindingsOf(load).flatMap(({ variable, imported, isValue }) =>
      referencesTo(variable).flatMap((reference): EarlyRead[] => {
        const inMetadata = isValue && isMetadata(source, reference);
        if (!inMetadata && !isReadAtLoad(reference)) return [];
        if (loaded.wholeExport) return [{ reference, declaredIn: loaded.path, isMetadata: inMetadata }];
        const member =
          reference.parent?.type === T.TSQualifiedName ? reference.parent.right : memberOf(reference)?.property;
        const meaning = sources.types.meaningAt(source, imported === undefined ? (member ?? reference) : reference);
        const declaration = meaning?.valueDeclaration;
        // Functions are ready before their module runs, and enums and `var` are undefined as they were.
        const throws = ts.SymbolFlags.Class | ts.SymbolFlags.BlockScopedVariable | ts.SymbolFlags.Property;
        if (!declaration || !(meaning.flags & throws)) return [];
        return [{ reference, declaredIn: path.resolve(declaration.getSourceFile().fileName), isMetadata: inMetadata }];
      }),
    );
  });
}

/** Gives the type annotations whose decorator metadata would read a class too early, and throws for any other such read. */
export function findEarlyMetadata(setting: Setting, members: Source[]): Set<Node> {
  const { sources, outside } = setting;
  const found = new Set<Node>();
  const knotted = new Set(members.filter((source) => sources.knotOf(source)));
  if (knotted.size === 0) return found;
  const readsIn = memoize((source: Source) => earlyReadsIn(setting, source));
  if (![...knotted].some((source) => readsIn(source).length > 0)) return found;

  const isEntry = (source: Source): boolean => {
    const loads = sources.loadsOf(source.path).filter(({ timing }) => timing !== 'never');
    return outside.loaded.has(source.path) || loads.length === 0 || loads.some(({ timing }) => timing === 'lazy');
  };
  const orders = [...sources.byPath.values()]
    .filter(isEntry)
    .map((entry) => evaluationOrder(entry, (source) => sources.dependenciesOf(source)));
  // A knot that nothing is seen to enter, such as entities found by a glob, may be entered anywhere.
  const entered = new Set(orders.flat());
  for (const source of knotted)
    if (!entered.has(source)) orders.push(evaluationOrder(source, (each) => sources.dependenciesOf(each)));

  for (const order of orders) {
    const pending = new Set(order.map((source) => source.path));
    for (const source of order) {
      pending.delete(source.path);
      for (const { reference, declaredIn, isMetadata: inMetadata } of knotted.has(source) ? readsIn(source) : []) {
        if (!pending.has(declaredIn)) continue;
        if (inMetadata) found.add(reference);
        // Extending `undefined` threw as well, so the program never loads in this order.
        else if (!(reference.parent && 'superClass' in reference.parent && reference.parent.superClass === reference)) {
          const message = `It reads \`${source.syntax.text.slice(...reference.range)}\` before ${setting.project.nameOf(declaredIn)} has run, which throws in an ES module.`;
          throw new Blocker(source.path, reasonAt('load-cycle', reference, message));
        }
      }
    }
  }
  return found;
}
