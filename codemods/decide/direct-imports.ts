// An index hands out what it has loaded so far. As an ES module it runs last, so a file that it loads has to take such a
// value from the file that defines it: `class B extends nodes.A` gets `import A from './a.js'`.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { groupBy } from '../../src/core/collections.js';
import { withExtension } from '../../src/core/project/paths.js';
import { relativeSpecifier } from '../../src/core/resolution/specifier.js';
import { isReassigned, readsOf, soleValueOf } from '../../src/core/syntax/bindings.js';
import {
  callOf,
  isClass,
  isFunction,
  lastName,
  memberOf,
  type Node,
  ownThisExpressions,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import type { CycleTrace, EarlyLoad } from '../analyze/cycle-trace.js';
import { callerOf } from '../analyze/early-reads.js';
import { isPlainCommonJs } from '../analyze/load-cycles.js';
import { memberExportOf, settledVariable, wholeExportOf } from '../read/export-forms.js';
import { type Load, loadAt } from '../read/module.js';
import { declaratorOf } from '../read/usage.js';

import { gotFinalValue, loadTimeUsesOf, variablesOf } from './cycle-uses.js';
import type { Interops } from './interop.js';

/** A default import of a file that the index passes on. */
export interface DirectImport {
  /** The index's own load of that file. */
  source: Load;
  /** The same, as the file would have written it. */
  load: Load;
  name: string;
  /** The expressions that it replaces. Without any, `name` is a variable that the file has declared. */
  uses: Node[];
}

export interface DirectImports {
  imports: DirectImport[];
  /** The declaration that they replace, where nothing else is taken from the index. */
  replaced?: TSESTree.VariableDeclarator;
}

class DirectImportFinder {
  readonly #analysis: Analysis;
  readonly #interops: Interops;
  readonly #trace: CycleTrace;
  readonly #load: Load;
  readonly #early: EarlyLoad;

  constructor(analysis: Analysis, interops: Interops, trace: CycleTrace, load: Load, early: EarlyLoad) {
    this.#analysis = analysis;
    this.#interops = interops;
    this.#trace = trace;
    this.#load = load;
    this.#early = early;
  }

  /** For a value of the index that is all of another file, which has finished by then. */
  #importOf(value: Node | undefined, name: string, uses: Node[] = []): DirectImport | undefined {
    const { provider } = this.#early;
    const source = value && loadAt(provider, soleValueOf(settledVariable(provider, value)) ?? value);
    const defining = source && this.#analysis.moduleOf(source.target);
    if (defining?.package !== this.#load.module.package || !isPlainCommonJs(defining)) return undefined;
    // JavaScript names TypeScript by its output, which a load in TypeScript does not know.
    if (defining.language === 'ts' && provider.language !== this.#load.module.language) return undefined;
    if (!source?.usage.whole || this.#trace.earlyLoads.has(source)) return undefined;
    const specifier = relativeSpecifier(this.#load.module.path, withExtension(defining.path, ''));
    const load = { ...this.#load, target: source.target, specifier };
    return { source, load, name, uses };
  }

  #importOfMember(member: string | undefined, name: string, uses: Node[] = []): DirectImport | undefined {
    if (member === undefined || !this.#interops.isUnpatched(this.#load, member)) return undefined;
    const { provider } = this.#early;
    const value = gotFinalValue(this.#load, this.#early, [member])
      ? memberExportOf(provider, member)?.value
      : undefined;
    if (!value || !uses.some(callOf)) return this.#importOf(value, name, uses);
    // A method would lose its receiver.
    const { node: fn } = this.#analysis.loadTime.values.creationOf({ module: provider, node: value });
    return isFunction(fn) && ownThisExpressions(fn).length === 0 ? this.#importOf(value, name, uses) : undefined;
  }

  /** Whether the use gets by without what the index goes on to add to the value. */
  #needsNoAddition(use: Node): boolean {
    const { parent } = use;
    const member = memberOf(use);
    const added = this.#analysis.loadTime.values.namedIn(this.#early.provider).values;
    if (member) return propertyName(member) === 'prototype' && !added.has('prototype');
    if (parent?.type === T.CallExpression) return lastName(parent.callee) === 'inherits';
    return isClass(parent) && parent.superClass === use;
  }

  /** `const nodes = require('./')` */
  #forVariable(holder: TSESTree.VariableDeclarator, name: string): DirectImports | undefined {
    const { provider } = this.#early;
    const variables = variablesOf(this.#load);
    const early = loadTimeUsesOf(this.#analysis, this.#trace, variables).flatMap(({ reader, node }) =>
      this.#trace.runsBefore(provider, reader) ? [] : node,
    );
    const isWhole = early.length > 0 && early.every((use) => this.#needsNoAddition(use));
    const whole = isWhole ? this.#importOf(wholeExportOf(provider)?.value, name) : undefined;
    if (whole) return { imports: [whole], replaced: holder };

    // A function may run again later, when the member could have been replaced.
    const members = early.flatMap((use) => (callerOf(use) ? [] : (memberOf(use) ?? [])));
    const imports = [...groupBy(members, propertyName)].flatMap(
      ([member, uses]) => this.#importOfMember(member, member ?? '', uses) ?? [],
    );
    const isAll = imports.flatMap(({ uses }) => uses).length === variables.flatMap(readsOf).length;
    return imports.length > 0 ? { imports, replaced: isAll ? holder : undefined } : undefined;
  }

  find(): DirectImports | undefined {
    const { node } = this.#load;
    const member = memberOf(node);
    const holder = declaratorOf(member ?? node);
    if (holder?.parent.parent.type !== T.Program || variablesOf(this.#load).some(isReassigned)) return undefined;
    if (!gotFinalValue(this.#load, this.#early)) return undefined;
    const { id } = holder;
    if (id.type === T.Identifier && !member) return this.#forVariable(holder, id.name);

    const copy = (from: string | undefined, local: Node): DirectImport | undefined =>
      local.type === T.Identifier ? this.#importOfMember(from, local.name) : undefined;
    const copies =
      id.type === T.ObjectPattern && !member
        ? id.properties.map((each) => (each.type === T.Property ? copy(propertyName(each), each.value) : undefined))
        : [copy(member && propertyName(member), id)];
    return copies.length > 0 && copies.every((each) => each !== undefined)
      ? { imports: copies, replaced: holder }
      : undefined;
  }
}

/** Undefined unless the load always gets a module that is still loading, and takes from it what another file defines. */
export function directImportsOf(analysis: Analysis, interops: Interops, load: Load): DirectImports | undefined {
  const trace = analysis.loadCycles.plainTraceAround(load.module);
  const early = trace?.isAlwaysEarly(load) ? trace.earlyLoads.get(load) : undefined;
  return trace && early && new DirectImportFinder(analysis, interops, trace, load, early).find();
}
