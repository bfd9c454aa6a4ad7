import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isBindingName } from '../../../src/core/syntax/identifiers.js';
import { moduleName } from '../../../src/core/syntax/module-name.js';
import { aliased, exportedNamesOf } from '../../../src/core/syntax/module-syntax.js';
import { hasTypeScript } from '../../project/typescript-files.js';
import type { LoadOf } from '../../read/module.js';
import type { CompiledInterop } from '../interop.js';

import { fromCode, namesForModule, type Rewrite } from './context.js';

type ReExport = LoadOf<'export-from'>;

/** A compiler that sees one file at a time would keep the name, and Node would find no such export. */
export function markTypeExports(
  { context, types, module, edits }: Rewrite,
  node: TSESTree.ExportNamedDeclaration,
): void {
  if (
    !context.analysis.constraints.has(module, 'transpiles') ||
    node.exportKind === 'type' ||
    module.path.endsWith('.d.ts')
  )
    return;
  const isImported = ({ local }: TSESTree.ExportSpecifier): boolean =>
    node.source !== null || module.syntax.bindings.variableOf(local)?.defs[0]?.parent?.type === T.ImportDeclaration;
  const ofTypes = node.specifiers.filter(
    (each) => each.exportKind !== 'type' && isImported(each) && types.isType(module, each.exported),
  );
  if (ofTypes.length > 0 && ofTypes.length === node.specifiers.length)
    edits.editor.insertAfter(node.range[0] + 'export'.length, ' type');
  else if (hasTypeScript(module.package, '4.5'))
    for (const { range } of ofTypes) edits.editor.insertBefore(range[0], 'type ');
}

/** Exports members of the holder under their names. An alias carries a class's type along with its value. */
function exportsFromHolder(
  { edits }: Rewrite,
  holder: string,
  members: { member: string; name: string; isTypeToo: boolean; parameters?: [string, string] }[],
): string[] {
  const statements: string[] = [];
  const destructured: string[] = [];
  for (const { member, name, isTypeToo, parameters: [declared, passed] = ['', ''] } of members) {
    const code = `${holder}.${member}`;
    if (name === 'default') statements.push(`export default ${code}`);
    else if (!isBindingName(name) || !edits.tryClaim(name)) {
      const local = edits.claimOneOf([`${name}Export`], 'anywhere');
      statements.push(`const ${local} = ${code}`, `export { ${local} as ${name} }`);
    } else if (member === 'default') {
      statements.push(
        `export const ${name} = ${code}`,
        ...(isTypeToo ? [`export type ${name}${declared} = ${code}${passed}`] : []),
      );
    } else if (isTypeToo) statements.push(`export import ${name} = ${code}`);
    else destructured.push(member === name ? name : `${member}: ${name}`);
  }
  const model = destructured.join().length > 70 ? '{\n,}' : '';
  return [
    ...(destructured.length > 0 ? [`export const ${edits.bracedLike(destructured, model)} = ${holder}`] : []),
    ...statements,
  ];
}

function rewriteStar(
  rewrite: Rewrite,
  load: ReExport,
  node: TSESTree.ExportAllDeclaration,
  interop: CompiledInterop,
): void {
  const { edits, types, module } = rewrite;
  const own = exportedNamesOf(module.syntax);
  const isOpaque = interop.whole === 'default' && load.timing !== 'erased';
  const hidden = isOpaque
    ? types.valueExportsOf(load).filter((name) => name !== 'default' && !interop.hasName(name) && !own.includes(name))
    : [];
  if (hidden.length === 0) {
    edits.editor.replace(load.argument.range, fromCode(rewrite, load));
    return;
  }
  for (const name of node.exported ? [] : hidden) edits.avoid(name);
  const holder = edits.claimOneOf(
    [...(node.exported ? [node.exported.name] : []), ...namesForModule(load)],
    'anywhere',
  );
  const from = fromCode(rewrite, load);
  const exported = node.exported
    ? [`export { ${aliased(holder, node.exported.name)} }`]
    : [
        `export * from ${from}`,
        ...exportsFromHolder(
          rewrite,
          holder,
          hidden.map((name) => ({ member: name, name, isTypeToo: types.exportsType(load, name) })),
        ),
      ];
  edits.replaceStatement(node, [`import ${holder} from ${from}`, ...exported]);
}

export function rewriteReExport(rewrite: Rewrite, load: ReExport, interop: CompiledInterop): void {
  const { edits, types, module } = rewrite;

  const { node } = load;
  if (node.type === T.ExportAllDeclaration) {
    rewriteStar(rewrite, load, node, interop);
    return;
  }
  const isHidden = ({ local, exported, exportKind }: TSESTree.ExportSpecifier): boolean => {
    const name = moduleName(local);
    if (name === 'default') return interop.unwrapsDefault && !interop.hasName(name);
    const isType = exportKind === 'type' || node.exportKind === 'type' || types.isType(module, exported);
    return !interop.hasName(name) && (interop.hidesTypes === true || !isType);
  };
  const hidden = node.specifiers.filter(isHidden);
  if (hidden.length === 0) {
    markTypeExports(rewrite, node);
    edits.editor.replace(load.argument.range, fromCode(rewrite, load));
    return;
  }
  const from = fromCode(rewrite, load);
  const members = hidden.map(({ local, exported }) => ({
    member: moduleName(local),
    name: moduleName(exported),
    isTypeToo: types.isTypeToo(module, exported),
    parameters: types.typeParametersAt(module, exported),
  }));
  for (const { name } of members) edits.avoid(name);
  const holder = edits.claimOneOf(namesForModule(load), 'anywhere');
  const rest = node.specifiers
    .filter((each) => !hidden.includes(each))
    .map(
      (each) =>
        (each.exportKind !== 'type' && node.exportKind !== 'type' && types.isType(module, each.exported)
          ? 'type '
          : '') + edits.textOf(each),
    );
  edits.replaceStatement(node, [
    `import ${holder} from ${from}`,
    ...exportsFromHolder(rewrite, holder, members),
    ...(rest.length > 0
      ? [
          `export ${node.exportKind === 'type' ? 'type ' : ''}${edits.bracedLike(rest, edits.textOf(node))} from ${from}`,
        ]
      : []),
  ]);
}
