// All that the phases need of the TypeScript compiler. Only a project that has TypeScript loads this.

import { remember } from '../../src/core/project/remember.js';
import type { Analysis, AnalysisContext, ToolAnalysis } from '../analyze/analyze.js';
import type { Constraint } from '../analyze/constraints.js';
import type { CompilerRules } from '../decide/compiler-rules.js';
import type { ReportProgress } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import type { Reason } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import type { SourceCompiler } from '../read/read-module.js';
import { type CompilerRewrites, finalPathOf, type RewriteContext, type ToolRewrite } from '../rewrite/context.js';

import { checkTypes } from './check.js';
import { assignTypeScriptRuntimes, constrainTypeScript } from './constraints.js';
import { keepDefaultImport } from './default-import.js';
import { joinGlobalScripts } from './global-scripts/join-scripts.js';
import { rewriteImportSyntax } from './rewrite/import-syntax.js';
import { TypeScriptRules } from './rules.js';
import { WorkspaceCompiler } from './source-compiler.js';
import { newSpecifier } from './specifiers.js';
import { followStubbedOutputs } from './stubbed-outputs.js';
import { Types } from './types.js';
import { updateBuilds } from './update-builds.js';
import { Workspace } from './workspace.js';

export class TypeScriptMigration implements ToolAnalysis, ToolRewrite {
  readonly #original: Workspace;
  /** The packages whose global scripts are read as the modules that they will be. */
  #joined = new Set<Package>();
  readonly #kept = new Map<Package, Reason>();
  readonly #firstErrors = new Map<string, string>();
  #workspace: Workspace;
  #types: Types;

  constructor(project: Project) {
    this.#original = this.#workspace = new Workspace(project, new PlannedFiles(project.root));
    this.#types = new Types(this.#workspace);
  }

  /** Global scripts are made modules first, and then read like any other. */
  read(): { files: PlannedFiles; compiler: SourceCompiler } {
    const { files, packages } = joinGlobalScripts(this.#original, this.#kept);
    this.#joined = packages;
    this.#workspace = packages.size > 0 ? new Workspace(this.#original.project, files, this.#original) : this.#original;
    this.#types = new Types(this.#workspace);
    return { files: this.#workspace.files, compiler: new WorkspaceCompiler(this.#workspace, this.#types) };
  }

  /** Tells whether the project has to be read again, since a package whose scripts were joined is kept after all. */
  restoreKeptScripts(failures: readonly Constraint[]): boolean {
    const kept = failures.flatMap((each) => (each.kind === 'keep-package' && this.#joined.has(each.on) ? [each] : []));
    for (const { on, reason } of kept) remember(this.#kept, on, () => reason);
    return kept.length > 0;
  }

  readonly assignRuntimes = assignTypeScriptRuntimes;

  readonly constrain = (context: AnalysisContext): void => {
    for (const [on, reason] of this.#kept) context.constraints.add({ kind: 'keep-package', on, reason });
    constrainTypeScript(context, this.#workspace);
  };

  rulesFor(analysis: Analysis): CompilerRules & CompilerRewrites {
    const rules = new TypeScriptRules(analysis, this.#workspace, this.#types);
    const rewrites: CompilerRewrites = {
      specifierOf: (context, load, forRequire) =>
        newSpecifier(analysis, this.#workspace, load, (file) => finalPathOf(context, file), forRequire),
      rewriteImportSyntax: (context, edits, conversion) => rewriteImportSyntax(context, rules, edits, conversion),
      rewriteExports: (context, edits) => {
        keepDefaultImport(context, this.#workspace.configOf(edits.module), edits);
        followStubbedOutputs(context, this.#workspace, edits);
      },
    };
    return Object.assign(rules, rewrites);
  }

  readonly rewrite = (context: RewriteContext): void => {
    // What keeps a package may have been found only by the analysis, after its scripts were joined.
    for (const [on, reason] of context.analysis.constraints.keptPackages)
      if (this.#joined.has(on)) context.failures.push({ kind: 'keep-package', on, reason });
    updateBuilds(context, this.#workspace);
  };

  check(context: RewriteContext, report: ReportProgress): Constraint[] {
    return checkTypes(context, this.#workspace, this.#firstErrors, report);
  }
}
