// A test may give a compiled file to rewire or the like. That file's source stays CommonJS, and the rest converts.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { withExtension } from '../../src/core/project/paths.js';
import type { Tool } from '../../src/tools/tool.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import { keepStubbedTarget } from '../analyze/stubbed-targets.js';
import type { Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';
import { loaderCalledAs } from '../read/stub-calls.js';
import { finalPathOf, type RewriteContext } from '../rewrite/context.js';
import type { ModuleEditor } from '../rewrite/module-editor.js';
import { requoted } from '../rewrite/specifiers.js';

import type { Workspace } from './workspace.js';

interface StubbedOutput {
  use: PathUse;
  call: TSESTree.CallExpression;
  tool: Tool;
  source: string;
}

/** Undefined unless each such call of the module names an output, for a tool that does not go by its specifiers. */
export function stubbedOutputsIn({ sourcesByOutput }: Workspace, module: Module): StubbedOutput[] | undefined {
  const { syntax, pathUses } = module;
  const found = pathUses.some(({ purpose }) => purpose === 'mock')
    ? syntax.all(T.CallExpression).flatMap((call): (StubbedOutput | undefined)[] => {
        const [{ callee }, [first]] = [call, call.arguments];
        const tool = first && loaderCalledAs(syntax, callee);
        if (!tool) return [];
        const use = pathUses.find(({ node }) => node === first && node.type === T.Literal);
        const source =
          use && sourcesByOutput.get(path.resolve(module.path, '..', use.text.replace(/(?:\.js)?$/, '.js')));
        const isOutput =
          use && source !== undefined && withExtension(source, '') !== path.resolve(module.path, '..', use.text);
        return [isOutput && tool.loaderHook?.ignoresSpecifiers ? { use, call, tool, source } : undefined];
      })
    : [];
  // The compiler names the variable of an import after its specifier, as in `words_1`.
  const namesImport = syntax.all(T.Literal).some(({ value }) => typeof value === 'string' && /^\w+_\d+\b/.test(value));
  return found.length > 0 && !namesImport && found.every((each) => each !== undefined) ? found : undefined;
}

export function keepStubbedOutputs(
  { graph, constraints }: AnalysisContext,
  workspace: Workspace,
  referrer: Module,
): void {
  for (const { source, tool, call } of stubbedOutputsIn(workspace, referrer) ?? []) {
    const target = graph.modules.get(source);
    if (target) keepStubbedTarget(graph, constraints, { referrer, target, tool, call });
  }
}

export function followStubbedOutputs(
  context: RewriteContext,
  workspace: Workspace,
  { module, editor }: ModuleEditor,
): void {
  for (const { use, source } of stubbedOutputsIn(workspace, module) ?? [])
    if (finalPathOf(context, source) !== source)
      editor.replace(use.node.range, requoted(editor.original, use.node, use.text.replace(/(?:\.js)?$/, '.cjs')));
}
