// Code that reaches into the CommonJS loader to stub, reload or look into a module, which works on no ES module.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { groupBy, memoize, reachable } from '../../src/core/collections.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { readsOf, soleValueOf } from '../../src/core/syntax/bindings.js';
import {
  ancestorsOf,
  contains,
  dottedName,
  enclosingFunction,
  isTested,
  isWritten,
  lastName,
  memberOf,
  type Node,
} from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { TOOLS } from '../../src/tools/index.js';
import { packagesOf, type Tool } from '../../src/tools/tool.js';
import { reasonAt } from '../plan/reasons.js';
import { type Load, loadsUnnamed, type Module } from '../read/module.js';
import { loaderCalledAs } from '../read/stub-calls.js';

import type { AnalysisContext } from './analyze.js';
import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';
import { mainPathsOf } from './main-module.js';
import type { CodeMention } from './path-uses.js';
import { loaderPatchIn } from './require-hooks.js';
import { keepStubbedTarget } from './stubbed-targets.js';

const HOOKING_TOOLS = TOOLS.filter((tool) => tool.loaderHook);
const FOLDER_LOADERS = TOOLS.flatMap((tool) => tool.folderLoaders ?? []);
const WORK_WITHOUT_MAIN = TOOLS.filter((tool) => tool.worksWithoutMain).flatMap(packagesOf);
const MOST_PARTS_READ = 12;
const MAIN = String.raw`(?:require\.main|process\.mainModule)`;
/** Outside a comment, code reads a member of the main module or keeps that module in a variable. */
const READS_MAIN = new RegExp(
  String.raw`^(?!\s*(?://|/?\*)).*(?:\b${MAIN}\??\.\w+(?!\w|\s*[!=]=)|(?<![=!])=\s*${MAIN}\s*(?:[);,]|$))`,
  'm',
);

/** The module's load of a tool that reaches into the loader in this way. */
function hookLoadedBy(
  { requires }: Module,
  reaches: 'target' | 'all' | 'caller',
  byCalls = false,
): { load: Load; tool: Tool } | undefined {
  for (const load of requires) {
    const name = splitPackageSpecifier(load.specifier)?.name ?? '';
    const tool = HOOKING_TOOLS.find((each) => packagesOf(each).includes(name));
    if (tool?.loaderHook?.reaches === reaches && byCalls === (tool.loaderHook.calls !== undefined))
      return { load, tool };
  }
  return undefined;
}

/** Whether the object is only tested, listed or read, also through a variable. That changes nothing for other modules. */
function isOnlyLookedInto(syntax: Syntax, node: Node, depth = 0): boolean {
  const { parent } = node;
  const member = memberOf(node);
  if (isWritten(node) || depth > 8) return false;
  if (member) return isOnlyLookedInto(syntax, member, depth + 1);
  const alias = parent?.type === T.VariableDeclarator ? syntax.bindings.variableOf(parent.id) : undefined;
  if (alias) return readsOf(alias).every((read) => isOnlyLookedInto(syntax, read, depth + 1));
  const isListed = parent?.type === T.CallExpression && dottedName(parent.callee) === 'Object.keys';
  return isListed || isTested(node) || parent?.type === T.BinaryExpression || parent?.type === T.UnaryExpression;
}

/** `require.resolve('a-package')`, also through a variable. */
function isKeyOfPackage({ bindings }: Syntax, key: Node): boolean {
  const value = soleValueOf(bindings.variableOf(key)) ?? key;
  const isResolved = value.type === T.CallExpression && dottedName(value.callee) === 'require.resolve';
  const specifier = isResolved ? staticString(value.arguments[0]) : undefined;
  return specifier !== undefined && /^@?\w/.test(specifier);
}

class LoaderHooks {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #referrer: Module;
  readonly #mentions: CodeMention[];
  readonly #mentionsIn: (module: Module) => CodeMention[];
  readonly #name: string;
  readonly #packageNeedsMain: (entry: string) => boolean;

  constructor(
    graph: ProjectGraph,
    constraints: Constraints,
    referrer: Module,
    mentionsIn: (module: Module) => CodeMention[],
    packageNeedsMain: (entry: string) => boolean,
  ) {
    this.#packageNeedsMain = packageNeedsMain;
    this.#graph = graph;
    this.#constraints = constraints;
    this.#referrer = referrer;
    this.#mentions = mentionsIn(referrer);
    this.#mentionsIn = mentionsIn;
    this.#name = graph.project.nameOf(referrer.path);
  }

  #keep(module: Module, what: string, place?: Node): void {
    const own = reasonAt('loader-hook', place, `It ${what}, which works only on CommonJS.`);
    const other = reasonAt('loader-hook', undefined, `${this.#name} ${what}, which works only on CommonJS.`);
    // Without a place, `what` speaks of the kept module, and would make no sense in the referrer.
    const cause = place && { ...own, file: this.#referrer.path };
    this.#constraints.keepFormat(module, module === this.#referrer ? own : { ...other, cause });
  }

  #keepAllLoaded(what: string, place: Node): void {
    const roots = [this.#referrer, ...this.#mentions.map(({ target }) => target)];
    for (const module of reachable(roots, this.#graph.dependenciesOf)) this.#keep(module, what, place);
  }

  stubbingTools(): void {
    const referrer = this.#referrer;
    const [loader, interceptor] = [hookLoadedBy(referrer, 'target'), hookLoadedBy(referrer, 'all')];
    if (interceptor) this.#keepAllLoaded(`uses ${interceptor.tool.name}`, interceptor.load.node);
    const globalKeys = loader?.tool.loaderHook?.globalStubKeys ?? [];
    if (loader && referrer.syntax.all(T.Literal).some(({ value }) => globalKeys.includes(String(value))))
      this.#keepAllLoaded('stubs a module for all that it loads', loader.load.node);
    const runner = hookLoadedBy(referrer, 'target', true)?.tool;
    for (const { use, target } of this.#mentions) {
      const call = use.node.parent?.type === T.CallExpression && use.purpose !== 'run' ? use.node.parent : undefined;
      const isRunners = runner?.loaderHook?.calls?.includes(lastName(call?.callee ?? use.node) ?? '');
      const tool = (call && loaderCalledAs(referrer.syntax, call.callee)) ?? (isRunners ? runner : loader?.tool);
      // A call of the same name may be another tool's.
      if (call && tool && (loader ?? runner)) {
        keepStubbedTarget(this.#graph, this.#constraints, { referrer, target, tool, call });
      } else if (interceptor) {
        this.#constraints.keepName(target, `${this.#name} stubs it by name.`);
      }
    }
  }

  cache(): void {
    const { loader, requires, syntax } = this.#referrer;
    for (const { node, member } of loader.requireApi) {
      if (member !== 'cache' || isOnlyLookedInto(syntax, memberOf(node) ?? node)) continue;
      // Node has its own reference to the cache, which an assignment to this property does not reach.
      if (isWritten(memberOf(node) ?? node)) continue;
      const entry = memberOf(memberOf(node) ?? node);
      if (entry && isKeyOfPackage(syntax, entry.property)) continue;
      const named = this.#mentions.filter(({ use }) => entry && contains(entry, use.node)).map(({ target }) => target);
      // Otherwise the key may be that of anything that this file resolves or loads late.
      const suspects = [
        ...this.#mentions.filter(({ use }) => use.isResolved ?? use.purpose === 'load').map(({ target }) => target),
        // A helper gets its keys from the files that use it.
        ...(enclosingFunction(node) ? this.#graph.usersOf(this.#referrer) : [])
          .flatMap(this.#mentionsIn)
          .flatMap(({ use, target }) => (use.callee !== undefined && use.purpose === 'other' ? [target] : [])),
        ...requires
          .filter(({ timing }) => timing !== 'load')
          .flatMap((load) => this.#constraints.candidates.get(load) ?? this.#graph.moduleOf(load.target) ?? []),
      ];
      const isSweep = !entry || [...ancestorsOf(entry)].some(({ type }) => type === T.ForInStatement);
      const swept = isSweep ? reachable([this.#referrer, ...suspects], this.#graph.dependenciesOf) : suspects;
      for (const module of named.length > 0 ? named : swept) {
        this.#keep(module, 'changes `require.cache`', node);
        this.#constraints.add({ kind: 'keep-required', on: module });
      }
    }
  }

  patchedLoader(): void {
    const patch = loaderPatchIn(this.#referrer);
    const mayFollow = ({ node, target, timing }: Load): boolean =>
      target.kind !== 'builtin' &&
      (node.range[0] > (patch?.range[0] ?? 0) ||
        (timing === 'lazy' && enclosingFunction(node) !== (patch && enclosingFunction(patch))));
    // What it loads before the patch is not affected, and the calls in other files stay one by one.
    if (patch && (this.#mentions.length > 0 || this.#referrer.requires.some(mayFollow)))
      this.#keepAllLoaded('patches the loader', patch);
  }

  moduleRelations(): void {
    const { readsParent, readsMain } = this.#referrer.loader;
    if (readsParent) this.#constraints.add({ kind: 'keep-required', on: this.#referrer });
    if (readsParent && /\bmodule\.parent\.(?:exports|children|id|parent)\b/.test(this.#referrer.syntax.text)) {
      for (const { module } of this.#graph.requirersOf(this.#referrer))
        this.#keep(module, 'reaches it through `module.parent`');
    }
    const needy = this.#referrer.requires.find(
      ({ target }) =>
        target.kind === 'package' && !WORK_WITHOUT_MAIN.includes(target.name) && this.#packageNeedsMain(target.path),
    );
    if (!needy && (!readsMain || mainPathsOf(this.#graph, this.#constraints, this.#referrer).length > 0)) return;
    const what = needy
      ? `loads ${needy.specifier}, and that looks into \`require.main\``
      : 'looks into `require.main` or `process.mainModule`';
    for (const user of reachable([this.#referrer], (module) =>
      this.#graph.requirersOf(module).map((load) => load.module),
    )) {
      if (this.#graph.requirersOf(user).length === 0 || this.#constraints.of(user).isRun)
        this.#keep(user, what, needy?.node);
    }
  }

  /** In a stack trace, the name of an ES module is a URL. */
  callerPaths(): void {
    const { syntax, path: file } = this.#referrer;
    const hook = hookLoadedBy(this.#referrer, 'caller');
    // Names that are only logged may as well be URLs, which gets a note.
    const onlyLogs =
      syntax.text.includes('getFileName') &&
      !loadsUnnamed(this.#referrer) &&
      !this.#referrer.requires.some(
        ({ target }) => target.kind === 'builtin' && /^(?:path|fs|module)/.test(target.name),
      );
    if (hook && !onlyLogs)
      this.#keep(this.#referrer, `has ${hook.tool.name} find its path in the stack`, hook.load.node);
    // The tool need not be loaded here: it may be a parameter, or lie behind another package.
    for (const call of syntax
      .all(T.CallExpression)
      .filter(({ callee }) => FOLDER_LOADERS.includes(lastName(callee) ?? ''))) {
      this.#keep(this.#referrer, `calls \`${lastName(call.callee) ?? ''}\``, call);
      const name = staticString(call.arguments[0]);
      if (name === undefined) continue;
      const folder = path.resolve(path.dirname(file), name);
      for (const module of this.#graph.modules.values()) {
        if (isWithin(folder, module.path))
          this.#constraints.requiredExternally(module, `${this.#name} has its folder loaded.`);
      }
    }
  }
}

/** Whether a package's entry file, or a file that it requires, counts on `require.main` being set. */
function looksIntoMain({ project }: ProjectGraph, entry: string): boolean {
  const text = readText(entry);
  const parts = [...text.matchAll(/\brequire\(['"](\.[^'"\n]*)['"]\)/g)]
    .slice(0, MOST_PARTS_READ)
    .flatMap(([, specifier = '']) => {
      const part = project.resolver.resolve(entry, specifier, 'require');
      return part.kind === 'file' ? readText(part.path) : [];
    });
  return [text, ...parts].some((code) => READS_MAIN.test(code));
}

export function detectLoaderHooks({ graph, constraints, codeMentions }: AnalysisContext): void {
  const byReferrer = groupBy(codeMentions, ({ referrer }) => referrer);
  const packageNeedsMain = memoize((entry: string) => looksIntoMain(graph, entry));
  const definesAmd = [...graph.modules.values()].find(({ syntax }) =>
    /\b(?:global|globalThis)\.define\s*=[^=]/.test(syntax.text),
  );

  for (const referrer of graph.modules.values()) {
    const hooks = new LoaderHooks(graph, constraints, referrer, (each) => byReferrer.get(each) ?? [], packageNeedsMain);
    hooks.callerPaths();
    hooks.stubbingTools();
    hooks.cache();
    hooks.patchedLoader();
    hooks.moduleRelations();
    if (definesAmd && referrer.repaired?.syntaxAsWritten.bindings.free.has('define')) {
      constraints.keepFormat(
        referrer,
        reasonAt(
          'loader-hook',
          undefined,
          `It looks for an AMD loader, and ${graph.project.nameOf(definesAmd.path)} sets one up.`,
        ),
      );
    }
  }
}
