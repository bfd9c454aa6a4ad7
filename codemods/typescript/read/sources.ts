// All of the project's TypeScript, read, with who loads whom.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../../src/core/collections.js';
import { stronglyConnected } from '../../../src/core/graph/strongly-connected.js';
import type { Progress } from '../../plan/plan.js';
import type { Load, Source } from '../source.js';
import type { Workspace } from '../workspace.js';

import { readSource } from './read-source.js';
import { Types } from './types.js';
import { bindingsOf } from './uses.js';

export class Sources {
  readonly workspace: Workspace;
  readonly types: Types;
  readonly byPath = new Map<string, Source>();
  readonly #loadsByTarget = new Map<string, Load[]>();
  readonly #knots = new Map<Source, Set<Source>>();

  constructor(workspace: Workspace, report: (progress: Progress) => void) {
    this.workspace = workspace;
    this.types = new Types(workspace);
    const files = [...workspace.filesByPackage.values()].flat();
    for (const [done, file] of files.entries()) {
      report({ stage: 'read', done, total: files.length });
      const [group, emit] = [workspace.groupOf(file), workspace.emitOf(file)];
      if (group && emit) this.byPath.set(file, readSource(workspace, file, group, emit));
    }
    for (const load of [...this.byPath.values()].flatMap(({ loads }) => loads)) {
      if (load.source.emit === 'commonjs' && load.timing === 'load' && this.#namesOnlyTypes(load))
        load.timing = 'never';
      appendTo(this.#loadsByTarget, keyOf(load), load);
    }
    for (const component of stronglyConnected(this.byPath.values(), (source) => this.dependenciesOf(source))) {
      const knot = new Set(component);
      if (knot.size > 1) for (const source of component) this.#knots.set(source, knot);
    }
  }

  /** `export { Options } from './options'` loads nothing. */
  #namesOnlyTypes(load: Load): boolean {
    const { source, node } = load;
    let names;
    if (load.form === 'import')
      names = bindingsOf(load).flatMap(({ isValue, variable }) => (isValue ? variable.identifiers : []));
    else if (node.type === T.ExportNamedDeclaration) names = node.specifiers.map(({ exported }) => exported);
    return (
      names !== undefined &&
      names.length > 0 &&
      names.every((name) => this.types.isType(source, name) || this.types.isInlined(source, name))
    );
  }

  sourceOf({ target }: Load): Source | undefined {
    return target.kind === 'source' ? this.byPath.get(target.path) : undefined;
  }

  /** Every load of the same module as this one, or of this file. */
  loadsOf(module: Load | string): Load[] {
    return this.#loadsByTarget.get(typeof module === 'string' ? module : keyOf(module)) ?? [];
  }

  /** The sources that are loaded along with it, in order. */
  dependenciesOf(source: Source): Source[] {
    return source.loads.flatMap((load) =>
      load.timing === 'load' || load.timing === 'conditional' ? (this.sourceOf(load) ?? []) : [],
    );
  }

  /** The sources that it lies on a cycle with. */
  knotOf(source: Source): ReadonlySet<Source> | undefined {
    return this.#knots.get(source);
  }
}

function keyOf({ target, specifier }: Load): string {
  return 'path' in target ? path.normalize(target.path) : specifier.replace(/^node:/, '');
}
