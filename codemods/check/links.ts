// Checks the result in memory. Whatever fails here is our own mistake.

import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

import { parse as lexModule } from 'es-module-lexer';

import { memoize } from '../../src/core/collections.js';
import { MODULE_VARIABLES } from '../../src/core/commonjs/module-variables.js';
import { compiledFile } from '../../src/core/project/file-kinds.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { blankFlowTypes } from '../../src/core/syntax/flow.js';
import { problemAsModule } from '../../src/core/syntax/parse.js';
import { readSyntax } from '../../src/core/syntax/syntax.js';
import type { Constraint } from '../analyze/constraints.js';
import type { ReportProgress } from '../plan/plan.js';
import type { Module } from '../read/module.js';
import { failedCheck, finalPathOf, type RewriteContext } from '../rewrite/context.js';

// Only a file with one of these is worth the time that scopes take.
const MAY_USE_COMMONJS =
  /^(?!\s*(?:\/?\*|\/\/)).*?(?<![\w$.'"`-])(?:require\s*[(.]|module\s*[.[]\W*exports|exports\s*[.[=]|__dirname|__filename)/m;

// Comments, strings, and templates with no substitution.
const NOT_CODE = /\/\*[^]*?\*\/|\/\/.*|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`(?:[^`\\$]|\\.)*`/g;

function importedNames(statement: string): string[] {
  const code = statement.replaceAll(/\/\*[^]*?\*\/|\/\/.*\n/g, '');
  const [, clause = ''] = /^(?:import|export)\s*([^'"]*?)\s*from\s*['"]/.exec(code) ?? [];
  const [, list = ''] = /\{([^]*)\}/.exec(clause) ?? [];
  const names = list.split(',').flatMap((specifier) => /^\s*([^\s]+)/.exec(specifier)?.[1] ?? []);
  return /^[^{*]/.test(clause) ? ['default', ...names] : names;
}

class Checker {
  readonly #context: RewriteContext;
  readonly #byFinalPath = new Map<string, Module>();

  constructor(context: RewriteContext) {
    this.#context = context;
    for (const module of context.analysis.modules.values())
      for (const file of [module.path, ...module.outputs].map((each) => finalPathOf(context, each)))
        this.#byFinalPath.set(file, module).set(compiledFile(file, false), module);
  }

  readonly #textOf = memoize(
    ({ path: file }: Module): string => this.#context.files.text(finalPathOf(this.#context, file)) ?? '',
  );

  readonly #lexed = memoize((module: Module) => {
    try {
      const text = this.#textOf(module);
      // An import of types is never resolved.
      return lexModule(module.syntax.hasFlowTypes ? (blankFlowTypes(text) ?? text) : text);
    } catch {
      return undefined; // JSX, which the parser has checked.
    }
  });

  #syntaxProblem(module: Module, text: string, isBridged: boolean): string | undefined {
    const problem = module.syntax.hasFlowTypes ? undefined : problemAsModule(text);
    if (problem) return `does not parse: ${problem.message}`;
    const mayUseCommonJs = (code: string): boolean =>
      MAY_USE_COMMONJS.test(isBridged ? code.replaceAll('require', '') : code);
    if (!module.syntax.hasFlowTypes && !(mayUseCommonJs(text) && mayUseCommonJs(text.replaceAll(NOT_CODE, "''"))))
      return undefined;
    const syntax = readSyntax(text, ['module']);
    if (!('program' in syntax)) return `does not parse: ${syntax.message}`;
    const unbound = MODULE_VARIABLES.find((name) => syntax.bindings.free.has(name));
    return unbound && `still uses \`${unbound}\``;
  }

  #importProblem(module: Module, text: string): string | undefined {
    const { analysis, decisions } = this.#context;
    const url = pathToFileURL(module.path).href;
    for (const each of this.#lexed(module)?.[0] ?? []) {
      const { specifier } = each;
      const isOwn = module.imports.some((load) => load.specifier === specifier && load.target.kind !== 'module');
      if (typeof specifier !== 'string' || !isRelative(specifier) || isOwn || (each.type === 'dynamic' && each.glob))
        continue;
      const file = fileURLToPath(new URL(specifier, url));
      const target = this.#byFinalPath.get(file);
      if (!target && (analysis.moduleAt(file) || !this.#context.files.exists(file)))
        return `imports '${specifier}', which would not be there`;
      const exports =
        target?.language === 'js' && decisions.conversions.has(target) && each.type === 'static'
          ? this.#lexed(target)?.[1]
          : undefined;
      const missing =
        exports &&
        importedNames(text.slice(each.importStart, each.importEnd)).find(
          (name) => !exports.some((one) => one.type === 'reexport-all' || one.name === name),
        );
      if (missing !== undefined && !module.syntax.hasFlowTypes)
        return `imports \`${missing}\`, which ${path.basename(file)} would not export`;
    }
    return undefined;
  }

  /** What is wrong with a converted module, if anything. */
  problemIn(module: Module, isBridged: boolean): string | undefined {
    const text = this.#textOf(module);
    return this.#syntaxProblem(module, text, isBridged) ?? this.#importProblem(module, text);
  }
}

/** Checks the converted JavaScript. The compiler does the same for TypeScript. */
export function checkLinks(context: RewriteContext, report: ReportProgress): Constraint[] {
  const checker = new Checker(context);
  const scripts = [...context.decisions.conversions].filter(([{ language }]) => language === 'js');
  return scripts.flatMap(([module, { bridged }], done) => {
    report({ stage: 'check', done, total: scripts.length });
    const problem = checker.problemIn(module, bridged.length > 0);
    return problem === undefined ? [] : [failedCheck(module, problem)];
  });
}
