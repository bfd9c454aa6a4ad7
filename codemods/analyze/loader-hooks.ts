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
import { surveyJestMocks } from '../tools/jest/mocks.js';
import { surveyVitest } from '../tools/vitest.js';

import type { Standings } from './constraints.js';
import type { Sources } from './graph.js';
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

class HookSurvey {
  readonly #sources: Sources;
  readonly #standings: Standings;
  readonly #holder: Module;
  readonly #mentions: CodeMention[];
  readonly #name: string;
  readonly #packageNeedsMain: (entry: string) => boolean;

  constructor(
    sources: Sources,
    standings: Standings,
    holder: Module,
    mentions: CodeMention[],
    packageNeedsMain: (entry: string) => boolean,
  ) {
    this.#packageNeedsMain = packageNeedsMain;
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
    const { loader, requires, syntax } = this.#holder;
    for (const { node, member } of loader.requireApi) {
      if (member !== 'cache' || isOnlyLookedInto(syntax, memberOf(node) ?? node)) continue;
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
    if (readsParent && /\bmodule\.parent\.(?:exports|children|id|parent)\b/.test(this.#holder.syntax.text)) {
      for (const { module } of this.#sources.requirersOf(this.#holder))
        this.#keep(module, 'reaches it through `module.parent`');
    }
    const needy = this.#holder.requires.find(
      ({ target }) => target.kind === 'package' && this.#packageNeedsMain(target.path),
    );
    if (!readsMain && !needy) return;
    const what = needy
      ? `loads ${needy.specifier}, and that looks into \`require.main\``
      : 'looks into `require.main` or `process.mainModule`';
    for (const user of reachable([this.#holder], (module) =>
      this.#sources.requirersOf(module).map((site) => site.module),
    )) {
      if (this.#sources.requirersOf(user).length === 0 || this.#standings.of(user).isRun)
        this.#keep(user, what, needy?.call);
    }
  }

  /** In a stack trace, the name of an ES module is a URL. */
  callerPaths(): void {
    const { requires, syntax, path: file } = this.#holder;
    const site = requires.find(({ specifier }) => READS_CALLER.test(specifier));
    if (site) this.#keep(this.#holder, `has ${site.specifier} find its path in the stack`, site.call);
    if (!syntax.text.includes('commandDir')) return;
    for (const call of syntax.all(T.CallExpression).filter(({ callee }) => lastName(callee) === 'commandDir')) {
      this.#keep(this.#holder, 'calls `commandDir`', call);
      const name = staticString(call.arguments[0]);
      if (name === undefined) continue;
      const folder = path.resolve(path.dirname(file), name);
      for (const module of this.#sources.modules.values()) {
        if (isWithin(folder, module.path))
          this.#standings.requireUnseen(module, `${this.#name} has its folder loaded.`);
      }
    }
  }
}

/** Whether a package's entry file, or a file that it requires, counts on `require.main` being set. */
function looksIntoMain({ project }: Sources, entry: string): boolean {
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

export function surveyLoaderHooks(sources: Sources, standings: Standings, mentions: CodeMention[]): void {
  const byHolder = new Map<Module, CodeMention[]>();
  for (const mention of mentions) appendTo(byHolder, mention.holder, mention);
  const packageNeedsMain = memoize((entry: string) => looksIntoMain(sources, entry));
  const definesAmd = [...sources.modules.values()].find(({ syntax }) =>
    /\b(?:global|globalThis)\.define\s*=[^=]/.test(syntax.text),
  );

  for (const holder of sources.modules.values()) {
    const hooks = new HookSurvey(sources, standings, holder, byHolder.get(holder) ?? [], packageNeedsMain);
    hooks.callerPaths();
    hooks.stubbingTools();
    hooks.cache();
    hooks.patchedLoader();
    hooks.moduleRelations();
    if (definesAmd && holder.repaired?.syntaxAsWritten.bindings.free.has('define')) {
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
