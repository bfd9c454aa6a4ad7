// Follows a reason to the one that it comes from, so that a report can show that one in place of all its effects.

import path from 'node:path';

import { memoize } from '../../src/core/collections.js';
import { foldersUpFrom, isWithin } from '../../src/core/project/paths.js';
import { typeIn } from '../decide/renames.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import type { Module } from '../read/module.js';
import type { RewriteContext } from '../rewrite/context.js';

export type PlacedReason = Reason & { file: string };

const FILES_NAMED = 3;

export class Causes {
  readonly #context: RewriteContext;

  constructor(context: RewriteContext) {
    this.#context = context;
  }

  #whyKept(module: Module | undefined): PlacedReason | undefined {
    const decision = module && this.#context.decisions.of(module);
    const [reason] = decision?.outcome === 'kept' ? decision.reasons : [];
    return module && reason && { ...reason, file: reason.file ?? module.path };
  }

  /** The files that are kept for reasons of their own and cannot become `.cjs`. Fixtures come last. */
  readonly #pinnedIn = memoize((owner: Package): Module[] => {
    const { scripts, constraints } = this.#context.analysis;
    const isFixture = (module: Module): number => Number(this.#whyKept(module)?.code === 'fixture');
    return scripts
      .filter((module) => module.package === owner && module.path.endsWith('.js'))
      .filter((module) => (this.#whyKept(module)?.code ?? 'fixed-name') !== 'fixed-name')
      .filter((module) => constraints.whyNotRenamed(module, '.cjs') !== undefined)
      .sort((a, b) => isFixture(a) - isFixture(b));
  });

  readonly #whyNoType = memoize((owner: Package): PlacedReason | undefined => {
    const { project, constraints, modules } = this.#context.analysis;
    const because = (code: ReasonCode, why: string): PlacedReason => ({
      ...reasonAt(code, undefined, `The package cannot have "type": "module", since ${why}.`),
      file: path.join(owner.folder, 'package.json'),
    });
    if (!project.isSelected(owner.folder)) return because('part-of-package', 'only a part of it is migrated');
    if (constraints.commonJsBuilds.has(owner)) {
      const build = [...modules.values()]
        .flatMap((module) => (module.package === owner && this.#whyKept(module)) || [])
        .find(({ code }) => code === 'compiled-to-commonjs');
      return build ?? because('compiled-to-commonjs', 'its build needs .js files to be CommonJS');
    }
    const names = this.#pinnedIn(owner).map((module) => project.nameOf(module.path));
    const more = names.length > FILES_NAMED ? ` and ${names.length - FILES_NAMED} more` : '';
    const list = names.slice(0, FILES_NAMED).join(', ') + more;
    return list === '' ? undefined : because('fixed-name', `${list} must stay CommonJS under the same name`);
  });

  /** Why the file's folder is not under "type": "module". Otherwise its name would not matter. */
  #whyCommonJsFolder({ path: file, package: owner }: Module): PlacedReason | undefined {
    const { types } = this.#context.decisions.paths;
    const folder = path.dirname(file);
    if (owner.manifest.type === 'module' || typeIn(types, folder) === 'module') return undefined;
    const pinned = this.#pinnedIn(owner);
    const beside = pinned.find((each) => path.dirname(each.path) === folder);
    if (![...types.keys()].some((each) => isWithin(owner.folder, each)))
      return this.#whyNoType(owner) ?? this.#whyKept(beside);
    const marked = foldersUpFrom(folder).find((each) => types.has(each)) ?? folder;
    return this.#whyKept(beside ?? pinned.find((each) => isWithin(marked, each.path)));
  }

  #causeOf({ code, cause, file }: PlacedReason): PlacedReason | undefined {
    const { modules } = this.#context.analysis;
    if (typeof cause === 'string') return this.#whyKept(modules.get(cause));
    if (cause) return { ...cause, file: cause.file ?? file };
    const module = code === 'fixed-name' ? modules.get(file) : undefined;
    return module?.language === 'js' ? this.#whyCommonJsFolder(module) : undefined;
  }

  /** The reason at the start of the chain, or undefined for a reason that follows from no other. */
  rootOf(reason: PlacedReason): PlacedReason | undefined {
    const chain = [reason];
    for (let next = this.#causeOf(reason); next; next = this.#causeOf(next)) {
      const { file, code, offset } = next;
      if (chain.some((each) => each.file === file && each.code === code && each.offset === offset)) break;
      chain.push(next);
    }
    return chain.length > 1 ? chain.at(-1) : undefined;
  }
}
