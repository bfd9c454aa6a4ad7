// Code that reaches into the CommonJS loader to stub, reload or look into a module, which works on no ES module.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize, reachable } from '../../src/core/collections.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { readsOf } from '../../src/core/syntax/bindings.js';
import {
  ancestorsOf,
  contains,
  dottedName,
  isTested,
  isWritten,
  lastName,
  memberOf,
  type Node,
} from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { reasonAt } from '../plan/reasons.js';
import { hasVersion } from '../project/tools.js';
import type { Module } from '../read/module.js';
import { detectJestMocks } from '../tools/jest/mocks.js';
import { detectVitest } from '../tools/vitest.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';
import type { CodeMention } from './path-uses.js';

/** These take the path of the one module that they load their own way. */
const LOADERS =
  /^(?:proxyquire|rewire|sandboxed-module|import-fresh|require-uncached|require-inject|really-need|rewiremock(?:\/node)?)$/;
/** These change what `require` gives to every module that is loaded afterwards. */
const INTERCEPTORS =
  /^(?:mock-require|mockery|testdouble|quibble|decache|clear-module|clear-require|stealthy-require)$/;
/** These work out which file calls them. */
const READS_CALLER = /^(?:caller|caller-path|caller-callsite|callsites?|get-caller-file|parent-module|stack-trace)$/;
const LOADING_METHODS = /^(?:mock|mockRequire)$/;
const MOST_PARTS_READ = 12;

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

class LoaderHooks {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #referrer: Module;
  readonly #mentions: CodeMention[];
  readonly #name: string;
  readonly #packageNeedsMain: (entry: string) => boolean;

  constructor(
    graph: ProjectGraph,
    constraints: Constraints,
    referrer: Module,
    mentions: CodeMention[],
    packageNeedsMain: (entry: string) => boolean,
  ) {
    this.#packageNeedsMain = packageNeedsMain;
    this.#graph = graph;
    this.#constraints = constraints;
    this.#referrer = referrer;
    this.#mentions = mentions;
    this.#name = graph.project.nameOf(referrer.path);
  }

  #keep(module: Module, what: string, place?: Node): void {
    const isReferrer = module === this.#referrer;
    this.#constraints.keepFormat(
      module,
      reasonAt(
        'loader-hook',
        isReferrer ? place : undefined,
        `${isReferrer ? 'It' : this.#name} ${what}, which works only on CommonJS.`,
      ),
    );
  }

  #keepAllLoaded(what: string, place: Node): void {
    const roots = [this.#referrer, ...this.#mentions.map(({ target }) => target)];
    for (const module of reachable(roots, this.#graph.dependenciesOf)) this.#keep(module, what, place);
  }

  stubbingTools(): void {
    const loader = this.#referrer.requires.find(({ specifier }) => LOADERS.test(specifier));
    const interceptor = this.#referrer.requires.find(({ specifier }) => INTERCEPTORS.test(specifier));
    if (interceptor) this.#keepAllLoaded(`uses ${interceptor.specifier}`, interceptor.call);
    if (loader && /['"]@(?:runtimeG|g)lobal['"]/.test(this.#referrer.syntax.text))
      this.#keepAllLoaded('stubs a module for all that it loads', loader.call);
    const usesTap = this.#referrer.requires.some(({ specifier }) => specifier === 'tap');
    for (const { use, target } of this.#mentions) {
      const isArgument = use.node.parent?.type === T.CallExpression;
      const tool = usesTap && LOADING_METHODS.test(use.callee ?? '') ? 'tap' : loader?.specifier;
      if (tool !== undefined && isArgument && use.purpose !== 'run') {
        this.#keep(target, `loads it through ${tool}`);
        // Stubs are matched to the specifiers exactly as they are written.
        this.#constraints.of(target).mustNotEdit = true;
        const loadsAnyEnding =
          tool === 'proxyquire' || (tool === 'rewire' && hasVersion(target.package, tool, '>=9.0.1') === true);
        if (!loadsAnyEnding) this.#constraints.keepName(target, `${this.#name} loads it through ${tool}.`);
      } else if (interceptor) {
        this.#constraints.keepName(target, `${this.#name} stubs it by name.`);
      }
    }
  }

  cache(): void {
    const { loader, requires, syntax } = this.#referrer;
    for (const { node, member } of loader.requireApi) {
      if (member !== 'cache' || isOnlyLookedInto(syntax, memberOf(node) ?? node)) continue;
      const entry = memberOf(memberOf(node) ?? node);
      const named = this.#mentions.filter(({ use }) => entry && contains(entry, use.node)).map(({ target }) => target);
      // Otherwise the key may be that of anything that this file resolves or loads late.
      const suspects = [
        ...this.#mentions.filter(({ use }) => use.isResolved ?? use.purpose === 'load').map(({ target }) => target),
        ...requires
          .filter(({ timing }) => timing !== 'load')
          .flatMap((site) => this.#constraints.candidates.get(site) ?? this.#graph.moduleOf(site.target) ?? []),
      ];
      const isSweep = !entry || [...ancestorsOf(entry)].some(({ type }) => type === T.ForInStatement);
      const swept = isSweep ? reachable([this.#referrer, ...suspects], this.#graph.dependenciesOf) : suspects;
      for (const module of named.length > 0 ? named : swept) {
        this.#keep(
          module,
          module === this.#referrer ? 'clears `require.cache`' : 'changes its entry in `require.cache`',
          node,
        );
        this.#constraints.of(module).needsRequire = true;
      }
    }
  }

  patchedLoader(): void {
    const site = this.#referrer.requires.find(({ target }) => target.kind === 'builtin' && target.name === 'module');
    if (!site && !this.#referrer.syntax.text.includes('NODE_PATH')) return;
    const patch = this.#referrer.syntax
      .all(T.AssignmentExpression)
      .find(({ left }) => /\.(?:_load|_resolveFilename|prototype\.(?:require|_compile))$/.test(dottedName(left) ?? ''));
    if (patch) this.#keepAllLoaded('patches the loader', patch);
  }

  moduleRelations(): void {
    const { readsParent, readsMain } = this.#referrer.loader;
    if (readsParent) this.#constraints.of(this.#referrer).needsRequire = true;
    if (readsParent && /\bmodule\.parent\.(?:exports|children|id|parent)\b/.test(this.#referrer.syntax.text)) {
      for (const { module } of this.#graph.requirersOf(this.#referrer))
        this.#keep(module, 'reaches it through `module.parent`');
    }
    const needy = this.#referrer.requires.find(
      ({ target }) => target.kind === 'package' && this.#packageNeedsMain(target.path),
    );
    if (!readsMain && !needy) return;
    const what = needy
      ? `loads ${needy.specifier}, and that looks into \`require.main\``
      : 'looks into `require.main` or `process.mainModule`';
    for (const user of reachable([this.#referrer], (module) =>
      this.#graph.requirersOf(module).map((site) => site.module),
    )) {
      if (this.#graph.requirersOf(user).length === 0 || this.#constraints.of(user).isRun)
        this.#keep(user, what, needy?.call);
    }
  }

  /** In a stack trace, the name of an ES module is a URL. */
  callerPaths(): void {
    const { requires, syntax, path: file } = this.#referrer;
    const site = requires.find(({ specifier }) => READS_CALLER.test(specifier));
    if (site) this.#keep(this.#referrer, `has ${site.specifier} find its path in the stack`, site.call);
    if (!syntax.text.includes('commandDir')) return;
    for (const call of syntax.all(T.CallExpression).filter(({ callee }) => lastName(callee) === 'commandDir')) {
      this.#keep(this.#referrer, 'calls `commandDir`', call);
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
  return [text, ...parts].some((code) =>
    /^(?!\s*(?:\/\/|\/?\*)).*\b(?:require\.main|process\.mainModule)\.\w+(?!\w|\s*[!=]=)/m.test(code),
  );
}

export function detectLoaderHooks(graph: ProjectGraph, constraints: Constraints, mentions: CodeMention[]): void {
  const byReferrer = new Map<Module, CodeMention[]>();
  for (const mention of mentions) appendTo(byReferrer, mention.referrer, mention);
  const packageNeedsMain = memoize((entry: string) => looksIntoMain(graph, entry));
  const definesAmd = [...graph.modules.values()].find(({ syntax }) =>
    /\b(?:global|globalThis)\.define\s*=[^=]/.test(syntax.text),
  );

  for (const referrer of graph.modules.values()) {
    const hooks = new LoaderHooks(graph, constraints, referrer, byReferrer.get(referrer) ?? [], packageNeedsMain);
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
  detectJestMocks(graph, constraints, (referrer) => byReferrer.get(referrer) ?? []);
  detectVitest(graph, constraints);
}
