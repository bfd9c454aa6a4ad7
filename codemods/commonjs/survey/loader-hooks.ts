// Code that reaches into the CommonJS loader to stub, reload or look into a module, which works on no ES module.
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { ancestorsOf, contains, dottedName, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { reachable } from '../../collections.js';
import { hasVersion } from '../../project/tools.js';
import { reasonAt } from '../../reasons.js';
import type { Module } from '../module.js';
import type { Sources } from '../sources.js';
import type { Standings } from '../standing.js';

import { surveyJestMocks } from './jest-mocks.js';
import type { CodeMention } from './path-uses.js';
import { surveyVitest } from './vitest.js';

/** These take the path of the one module that they load their own way. */
const LOADERS =
  /^(?:proxyquire|rewire|sandboxed-module|import-fresh|require-uncached|require-inject|really-need|rewiremock(?:\/node)?)$/;
/** These change what `require` gives to every module that is loaded afterwards. */
const INTERCEPTORS =
  /^(?:mock-require|mockery|testdouble|quibble|decache|clear-module|clear-require|stealthy-require)$/;
const LOADING_METHODS = /^(?:mock|mockRequire)$/;

class HookSurvey {
  readonly #sources: Sources;
  readonly #standings: Standings;
  readonly #holder: Module;
  readonly #mentions: CodeMention[];
  readonly #name: string;

  constructor(sources: Sources, standings: Standings, holder: Module, mentions: CodeMention[]) {
    this.#sources = sources;
    this.#standings = standings;
    this.#holder = holder;
    this.#mentions = mentions;
    this.#name = sources.project.nameOf(holder.path);
  }

  #keep(module: Module, what: string, place?: Node): void {
    const isHolder = module === this.#holder;
    this.#standings.keep(
      module,
      reasonAt(
        'loader-hook',
        isHolder ? place : undefined,
        `${isHolder ? 'It' : this.#name} ${what}, which works only on CommonJS.`,
      ),
    );
  }

  #keepAllLoaded(what: string, place: Node): void {
    const roots = [this.#holder, ...this.#mentions.map(({ target }) => target)];
    for (const module of reachable(roots, this.#sources.dependenciesOf)) this.#keep(module, what, place);
  }

  stubbingTools(): void {
    const loader = this.#holder.requires.find(({ specifier }) => LOADERS.test(specifier));
    const interceptor = this.#holder.requires.find(({ specifier }) => INTERCEPTORS.test(specifier));
    if (interceptor) this.#keepAllLoaded(`uses ${interceptor.specifier}`, interceptor.call);
    if (loader && /['"]@(?:runtimeG|g)lobal['"]/.test(this.#holder.syntax.text))
      this.#keepAllLoaded('stubs a module for all that it loads', loader.call);
    const usesTap = this.#holder.requires.some(({ specifier }) => specifier === 'tap');
    for (const { use, target } of this.#mentions) {
      const isArgument = use.node.parent?.type === T.CallExpression;
      const tool = usesTap && LOADING_METHODS.test(use.callee ?? '') ? 'tap' : loader?.specifier;
      if (tool !== undefined && isArgument && use.purpose !== 'run') {
        this.#keep(target, `loads it through ${tool}`);
        // Stubs are matched to the specifiers exactly as they are written.
        this.#standings.of(target).isFrozen = true;
        const loadsAnyEnding =
          tool === 'proxyquire' || (tool === 'rewire' && hasVersion(target.package, tool, '>=9.0.1') === true);
        if (!loadsAnyEnding) this.#standings.fixName(target, `${this.#name} loads it through ${tool}.`);
      } else if (interceptor) {
        this.#standings.fixName(target, `${this.#name} stubs it by name.`);
      }
    }
  }

  cache(): void {
    const { loader, requires } = this.#holder;
    for (const { node, member } of loader.requireApi) {
      if (member !== 'cache') continue;
      const entry = memberOf(memberOf(node) ?? node);
      const named = this.#mentions.filter(({ use }) => entry && contains(entry, use.node)).map(({ target }) => target);
      // Otherwise the key may be that of anything that this file resolves or loads late.
      const suspects = [
        ...this.#mentions.filter(({ use }) => use.isResolved ?? use.purpose === 'load').map(({ target }) => target),
        ...requires
          .filter(({ timing }) => timing !== 'load')
          .flatMap((site) => this.#standings.candidates.get(site) ?? this.#sources.moduleOf(site.target) ?? []),
      ];
      const isSweep = !entry || [...ancestorsOf(entry)].some(({ type }) => type === T.ForInStatement);
      const swept = isSweep ? reachable([this.#holder, ...suspects], this.#sources.dependenciesOf) : suspects;
      for (const module of named.length > 0 ? named : swept) {
        this.#keep(
          module,
          module === this.#holder ? 'clears `require.cache`' : 'changes its entry in `require.cache`',
          node,
        );
        this.#standings.of(module).needsRequire = true;
      }
    }
  }

  patchedLoader(): void {
    const site = this.#holder.requires.find(({ target }) => target.kind === 'builtin' && target.name === 'module');
    if (!site && !this.#holder.syntax.text.includes('NODE_PATH')) return;
    const patch = this.#holder.syntax
      .all(T.AssignmentExpression)
      .find(({ left }) => /\.(?:_load|_resolveFilename|prototype\.(?:require|_compile))$/.test(dottedName(left) ?? ''));
    if (patch) this.#keepAllLoaded('patches the loader', patch);
  }

  moduleRelations(): void {
    const { readsParent, readsMain } = this.#holder.loader;
    if (readsParent) this.#standings.of(this.#holder).needsRequire = true;
    if (!readsMain) return;
    for (const user of reachable([this.#holder], (module) =>
      this.#sources.requirersOf(module).map((site) => site.module),
    )) {
      if (this.#sources.requirersOf(user).length === 0 || this.#standings.of(user).isRun)
        this.#keep(user, 'looks into `require.main`');
    }
  }
}

export function surveyLoaderHooks(sources: Sources, standings: Standings, mentions: CodeMention[]): void {
  const byHolder = new Map<Module, CodeMention[]>();
  for (const mention of mentions) byHolder.set(mention.holder, [...(byHolder.get(mention.holder) ?? []), mention]);
  const definesAmd = [...sources.modules.values()].find(({ syntax }) =>
    /\b(?:global|globalThis)\.define\s*=[^=]/.test(syntax.text),
  );

  for (const holder of sources.modules.values()) {
    const hooks = new HookSurvey(sources, standings, holder, byHolder.get(holder) ?? []);
    hooks.stubbingTools();
    hooks.cache();
    hooks.patchedLoader();
    hooks.moduleRelations();
    if (definesAmd && holder.repaired?.asWritten().syntax.bindings.free.has('define')) {
      standings.keep(
        holder,
        reasonAt(
          'loader-hook',
          undefined,
          `It looks for an AMD loader, and ${sources.project.nameOf(definesAmd.path)} sets one up.`,
        ),
      );
    }
  }
  surveyJestMocks(sources, standings, (holder) => byHolder.get(holder) ?? []);
  surveyVitest(sources, standings);
}
