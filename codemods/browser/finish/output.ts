import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { lastName } from '../../../src/core/syntax/nodes.js';
import { findSyntaxProblems } from '../../../src/core/syntax/parse.js';
import type { RepairedSource } from '../../read/repairs/repaired-source.js';
import type { Script } from '../model.js';
import { parsesAsModule } from '../prepare/unwrap.js';

import { canSpread, exportedObject, onlyReadsMembers, spread } from './named-exports.js';

/** A script on its way to its final text. */
export interface Output {
  script: Script;
  revision: RepairedSource;
  /** The script that each of its specifiers leads to. */
  targets: Map<string, Script>;
}

function importedName(specifier: TSESTree.ImportClause): string | undefined {
  if (specifier.type === T.ImportSpecifier) return lastName(specifier.imported);
  return specifier.type === T.ImportDefaultSpecifier ? 'default' : undefined;
}

function importsFrom({ revision, targets }: Output, script: Script, name: string): TSESTree.ImportClause[] {
  const declarations = revision.syntax
    .all(T.ImportDeclaration)
    .filter(({ source }) => targets.get(source.value) === script);
  return declarations.flatMap(({ specifiers }) => specifiers).filter((specifier) => importedName(specifier) === name);
}

/** Gives a module named exports in place of one exported object, if it and its importers allow. */
export function spreadExport(output: Output, name: string, importers: Output[]): boolean {
  const { script, revision } = output;
  const object = exportedObject(revision.syntax, name);
  const hasOtherExports = revision.syntax.program.body.some(
    (each) => each !== object?.statement && each.type.startsWith('Export'),
  );
  if (!object || hasOtherExports || importers.includes(output) || !canSpread(revision.syntax, object)) return false;
  const names = object.members.map((member) => member.name);
  const isAllowed = importers.every((importer) => {
    const { syntax } = importer.revision;
    return importsFrom(importer, script, name).every((specifier) =>
      syntax.bindings.declaredBy(specifier).every((variable) => onlyReadsMembers(syntax, variable, names)),
    );
  });
  if (
    !isAllowed ||
    !revision.apply((context) => {
      spread(context, object);
    }, parsesAsModule)
  )
    return false;
  for (const importer of importers) {
    importer.revision.apply(({ editor }) => {
      for (const { parent, local } of importsFrom(importer, script, name))
        if (parent.source) editor.replace([parent.range[0], parent.source.range[0]], `import * as ${local.name} from `);
    });
  }
  return true;
}

function exportedNames({ revision: { syntax } }: Output): Set<string> | undefined {
  if (syntax.all(T.ExportAllDeclaration).length > 0) return undefined;
  const named = syntax
    .all(T.ExportNamedDeclaration)
    .flatMap(({ declaration, specifiers }) => [
      ...(declaration ? syntax.bindings.declaredBy(declaration).map(({ name }) => name) : []),
      ...specifiers.map(({ exported }) => (exported.type === T.Identifier ? exported.name : exported.value)),
    ]);
  return new Set([...named, ...syntax.all(T.ExportDefaultDeclaration).map(() => 'default')]);
}

/** What is wrong with a finished module, which would be our own mistake. */
export function problemIn(output: Output, outputs: ReadonlyMap<Script, Output>): string | undefined {
  const { syntax } = output.revision;
  const [problem] = findSyntaxProblems(syntax.text, { language: 'jsx', sourceType: 'module', earlyErrors: true });
  if (problem) return `does not parse: ${problem.message}`;
  for (const { source, specifiers } of syntax.all(T.ImportDeclaration)) {
    const target = output.targets.get(source.value);
    const converted = target && outputs.get(target);
    if (target && !converted) return `imports '${source.value}', which is no module`;
    const names = converted && exportedNames(converted);
    const missing = specifiers.map(importedName).find((name) => name !== undefined && names?.has(name) === false);
    if (missing !== undefined) return `imports \`${missing}\`, which '${source.value}' does not export`;
    const written = specifiers
      .flatMap((each) => syntax.bindings.declaredBy(each))
      .find(({ references }) => references.some((reference) => reference.isWrite()));
    if (written) return `assigns to the import \`${written.name}\``;
  }
  return undefined;
}
