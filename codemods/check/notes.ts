// What the owner should review, though it made no file step down.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isRelative } from '../../src/core/resolution/specifier.js';
import { lastName, memberOf, type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { TOOLS } from '../../src/tools/index.js';
import type { Conversion } from '../decide/decide.js';
import { typeIn } from '../decide/renames.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import type { Module } from '../read/module.js';
import type { RewriteContext } from '../rewrite/context.js';

type Note = Reason & { file: string };

/** Where the module takes file names from a stack trace, if it does. */
function stackPathUse({ syntax, loader }: Module): Node | undefined {
  if (!/\.stack\b|getFileName/.test(syntax.text)) return undefined;
  const takesApart = (member: Node): boolean =>
    loader.paths.length > 0 &&
    /^(?:split|match|replace|indexOf|includes)$/.test(lastName(memberOf(member) ?? member) ?? '');
  return syntax.all(T.MemberExpression).find((member) => {
    const name = propertyName(member);
    return name === 'getFileName' || (name === 'stack' && takesApart(member));
  });
}

function* notesOnModule(module: Module, { loads }: Conversion, reported: Set<string>): Generator<Reason> {
  const { repaired } = module;
  const [repair] = repaired?.notes ?? [];
  if (repaired && repair) yield { ...repair, offset: repair.offset && repaired.offsetRepaired(repair.offset) };
  const stackUse = stackPathUse(module);
  if (stackUse)
    yield reasonAt(
      'stack-paths',
      stackUse,
      'It takes file names from a stack trace, where those of ES modules are URLs.',
    );
  for (const [{ target, specifier, node, form }, { kind }] of loads) {
    if (target.kind !== 'missing' || kind === 'require' || isRelative(specifier) || reported.has(specifier)) continue;
    reported.add(specifier);
    const result =
      form === 'require'
        ? 'it is imported by its default export, which every CommonJS package has'
        : 'nothing shows that Node can import the same names from it';
    yield reasonAt('not-installed', node, `${specifier} is not installed, so ${result}.`);
  }
}

/** Each note is at the script that runs the tool. */
function notesOnTools({ tools }: Project, owner: Package): Note[] {
  return TOOLS.flatMap((tool): Note[] => {
    const use = tool.note === undefined ? undefined : tools.useOf(tool, owner);
    const [run] = use?.runs ?? [];
    const message = use && run && (typeof tool.note === 'function' ? tool.note(use) : tool.note);
    return run && message ? [{ ...reasonAt('commonjs-tool', run.program, message), file: run.command.file }] : [];
  });
}

export function reviewNotes({ analysis, decisions: { conversions, paths } }: RewriteContext): Note[] {
  const uninstalled = new Set<string>();
  const owners = new Set([...conversions.keys()].map((module) => module.package));
  return [
    ...[...conversions].flatMap(([module, conversion]) =>
      [...notesOnModule(module, conversion, uninstalled)].map((note) => ({ ...note, file: module.path })),
    ),
    ...[...owners].flatMap((owner) => notesOnTools(analysis.project, owner)),
    ...analysis.constraints.templates
      .filter(({ folder }) => typeIn(paths.types, folder) === 'module')
      .map(({ module, node, folder }) => ({
        ...reasonAt(
          'commonjs-template',
          node,
          `It writes new files as CommonJS, and ${analysis.project.nameOf(folder)} now holds ES modules.`,
        ),
        file: module.path,
      })),
  ];
}
